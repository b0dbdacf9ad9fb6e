"""The robots in Gazebo keep to their stated limits, and respond as the guarantee assumes."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ros.programs import wait_for, write_scenario

from safe_dist_cbf.gazebo.ramp import Ramp
from safe_dist_cbf.models.geometry import Pose, Twist
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.ros.process.plan import Planner
from safe_dist_cbf.ros.process.supervisor import Supervisor

ROBOT = Robot(name="a", start=Pose(0, 0, 0), max_speed=1, max_turn_rate=2, max_reverse_speed=0.3)
TWISTS = st.builds(Twist, *[st.floats(-5, 5)] * 3)


@given(TWISTS, TWISTS, st.floats(0.1, 10), st.floats(0.001, 1))
def test_a_ramp_heads_straight_for_a_command_within_the_limits(first, second, accel, duration):
    ramp = Ramp(replace(ROBOT, max_accel=accel))
    ramp.aim(first)
    ramp.advance(100.0)
    before = ramp.twist[:2]
    ramp.aim(second)
    ramp.advance(duration)
    after, target = ramp.twist[:2], ramp.target[:2]
    gap = math.dist(before, target)
    assert math.dist(before, after) == pytest.approx(min(gap, accel * duration), abs=1e-9)
    assert math.dist(before, after) + math.dist(after, target) == pytest.approx(gap, abs=1e-9)
    assert math.hypot(*after) <= 1 + 1e-9
    assert after[0] >= -0.3 - 1e-9
    assert ramp.twist.turn == pytest.approx(min(max(second.turn, -2), 2))


def test_bases_keep_their_limits_and_brake_in_a_straight_line(installation, lab, tmp_path):
    from gazebo.runs import row_of
    from geometry_msgs.msg import Twist, Vector3
    from nav_msgs.msg import Odometry

    wheeled = {"model": "differential", "max_turn_rate": 2}
    kinds = {
        "instant": {},
        "slow": {"max_accel": 0.5},
        "wheeled": wheeled,
        "slow_wheeled": wheeled | {"max_accel": 0.5},
    }
    robots = {name: ([0, 9 * i], [0, 9 * i], keys) for i, (name, keys) in enumerate(kinds.items())}
    planner = Planner(str(write_scenario(tmp_path, robots)), [], tmp_path, "gazebo")
    poses = {name: lab.listen(Odometry, f"/{name}/odom") for name in robots}

    def command(forward, left):
        for name in robots:
            lab.publish(f"/{name}/cmd_vel", Twist(linear=Vector3(x=forward, y=left)))
        began = row_of(poses["slow"][-1])[0]
        wait_for(lambda: row_of(poses["slow"][-1])[0] > began + 1.5)

    with Supervisor(planner.gazebo(window=False), {}):
        wait_for(lambda: all(poses.values()))
        command(0.0, 0.0)
        command(4.0, 3.0)
        command(0.0, 0.0)

    for name, keys in kinds.items():
        time, x, y, heading = np.transpose([row_of(message) for message in poses[name]])
        speeds = np.hypot(np.diff(x), np.diff(y)) / np.diff(time)
        assert speeds.max() == pytest.approx(0.5, rel=0.01), name
        sideways = y - y[0] - (0 if "model" in keys else 0.75 * x)
        assert abs(sideways).max() < 0.001, name
        assert abs(heading).max() < 0.001, name
        changing = np.diff(time)[(speeds > 0.005) & (speeds < 0.495)].sum()
        expected = 2 * 0.49 / keys.get("max_accel", math.inf)
        assert changing == pytest.approx(expected, abs=0.1), name
