"""Deaths and restarts of real processes, over real DDS."""

import json
import math
import os
import signal
import time

import pytest
from ros.programs import wait_for, write_scenario
from ros.swap_of_five import LIVING, SWAP, check_outlived

pytest.importorskip("rclpy")

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from ros.lab import StandIn
from std_msgs.msg import Bool
from visualization_msgs.msg import MarkerArray


def test_four_arrive_after_the_fifth_is_killed_in_mid_swap(start, domain, lab, tmp_path):
    out, poses = tmp_path / "out", lab.listen(Odometry, "/r0/odom")
    run = start("run", write_scenario(tmp_path, SWAP), "--out", out, "--domain", domain)
    wait_for(lambda: poses and poses[-1].pose.pose.position.x < 0.6)
    os.kill(run.children["r0 controller"], signal.SIGKILL)
    wait_for(lambda: all(lab.value(name, "found_standing") == "r0" for name in LIVING))
    pictures = lab.listen(MarkerArray, "/markers")
    assert run.wait() == 0
    assert "the team goes on without it" in run.output
    position = poses[-1].pose.pose.position
    finding = check_outlived(json.loads((out / "summary.json").read_text()), position.x, position.y)
    disc, label = next(
        filter(None, ([m for m in picture.markers if m.ns == "standing"] for picture in pictures))
    )
    assert disc.scale.x / 2 == pytest.approx(finding["radius"], abs=0.1)
    assert label.text.startswith("r0:found_standing@")


def test_a_lone_robot_keeps_its_stop_and_its_goal_through_restarts(start, lab, tmp_path):
    words = "robot", write_scenario(tmp_path, {"a": ([0, 0], [500, 0])}), "a"
    base, robot = StandIn(lab, "/a", (0, 0)), start(*words)

    def restart():
        os.kill(robot.children["a controller"], signal.SIGKILL)
        robot.wait()
        lab.statuses.clear()
        return start(*words)

    wait_for(lambda: base.moving)
    goal = PoseStamped()
    goal.pose.position.y = 0.5
    lab.publish("/a/stop", Bool(data=True))
    lab.await_state("stopped", "a")
    lab.publish("/a/goal_pose", goal)
    (kept,) = (tmp_path / "safe_dist_cbf").glob("*.json")
    wait_for(lambda: json.loads(kept.read_text())[-1] == 0.5)
    place, robot = base.position, restart()
    lab.await_state("stopped", "a")
    time.sleep(1)
    assert base.position == place
    lab.publish("/a/stop", Bool(data=False))
    lab.await_state("arrived", "a")
    assert math.dist(base.position, (0, 0.5)) <= 0.051

    kept.write_text(kept.read_text()[:40])
    robot = restart()
    lab.await_state("stopped", "a")
    assert "since it may have been told to" in robot.output
