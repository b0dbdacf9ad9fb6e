"""A death in the real Gazebo."""

import math
import os
import signal

from ros.judging import least_distance
from ros.programs import wait_for, write_scenario
from ros.swap_of_five import LIVING, SWAP, check_outlived

WHEELED = {"model": "differential", "max_turn_rate": 2, "max_accel": 1.5, "max_turn_accel": 8}


def test_four_arrive_untouched_after_the_fifth_is_killed_in_mid_swap(gazebo, lab, tmp_path):
    from nav_msgs.msg import Odometry

    poses = lab.listen(Odometry, "/r0/odom")
    facing = {name: ([x, y, math.atan2(-y, -x)], goal) for name, ((x, y), goal) in SWAP.items()}
    run = gazebo(write_scenario(tmp_path, facing, defaults=WHEELED | {"command_timeout": 0.3}))
    wait_for(lambda: poses and poses[-1].pose.pose.position.x < 0.6, 120)
    os.kill(run.program.children["r0 controller"], signal.SIGKILL)
    check_outlived(run.finish(), *run.path("r0")[-1, 1:3])
    assert least_distance(*(run.path(name)[:, :3] for name in SWAP)) > 0.3
    for name in LIVING:
        assert math.dist(run.path(name)[-1, 1:3], SWAP[name][1]) <= 0.06
