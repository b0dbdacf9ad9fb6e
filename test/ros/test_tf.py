"""`pose_type: tf` on real /tf traffic."""

import importlib.util
import json
import math
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from ros.judging import least_distance
from ros.programs import wait_for, write_scenario

from safe_dist_cbf.cli.main import main
from safe_dist_cbf.recording.recording import PoseEvent, Recording
from safe_dist_cbf.ros.process.plan import Planner

pytest.importorskip("rclpy")

from geometry_msgs.msg import PoseStamped, Twist, Vector3
from ros.lab import stamp
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Bool

BURGER = {
    "model": "differential",
    "radius": 0.125,
    "max_speed": 0.22,
    "max_turn_rate": 1.5,
    "pose_error": 0.04,
    "heading_error": 0.05,
    "pose_type": "tf",
}


@pytest.fixture(scope="session")
def tf2_msgs_folder(tmp_path_factory):
    """Where the message is built, unless a ROS installation has it."""
    folder = tmp_path_factory.mktemp("tf2_msgs")
    if importlib.util.find_spec("tf2_msgs") is None:
        builder = Path(__file__).with_name("build_tf2_msgs.py")
        subprocess.run([sys.executable, builder, folder], check=True, timeout=240)
    return folder


@pytest.fixture
def tf(tf2_msgs_folder, monkeypatch):
    """The module `localised`, with tf2_msgs there for this process and all that it starts."""
    monkeypatch.syspath_prepend(tf2_msgs_folder)
    monkeypatch.setenv("PYTHONPATH", str(tf2_msgs_folder), prepend=os.pathsep)
    return importlib.import_module("ros.localised")


def goal(frame, x, y):
    message = PoseStamped()
    message.header.frame_id, message.pose.position.x, message.pose.position.y = frame, x, y
    return message


def test_a_robot_rounds_an_obstacle_on_odometry_that_drifts(tf, start, lab, tmp_path):
    origin, post, target = (2.0, -1.0, 1.2), (2.3, -0.2), (2.6, 0.6)
    barriers = [{"type": "obstacle", "center": list(post), "radius": 0.15}]
    robots = {"a": (list(origin), list(target))}
    scenario = write_scenario(tmp_path, robots, defaults=BURGER, barriers=barriers)
    base = tf.Localised(lab, "/a", origin)
    plan = Planner(str(scenario), [], tmp_path).robot("a", tmp_path / "bag")
    programs = [start("--ros-args", "-r", "__ns:=/a", command=each.command()) for each in plan[:2]]
    programs.append(start(command=plan[2].command()))
    lab.await_state("arrived", "a", seconds=120)
    for program in programs:
        program.process.terminate()
        assert program.wait() == 0

    gap = least_distance(base.path, [(0, *post)]) - 0.15 - 0.125
    travelled = complex(base.x - origin[0], base.y - origin[1]) * 1j ** (-origin[2] * 2 / math.pi)
    drift = abs(base.odometry[0] - travelled)
    assert 0 <= gap < 0.25
    assert drift > 0.2
    assert math.dist(base.position, target) <= 0.05 + BURGER["pose_error"]

    assert main(["report", str(tmp_path / "bag"), "--out", str(tmp_path / "report")]) == 0
    assert json.loads((tmp_path / "report" / "summary.json").read_text())["arrived"]
    assert main(["replay", str(tmp_path / "bag"), "--out", str(tmp_path / "replay")]) == 0
    poses = [e.pose for e in Recording(tmp_path / "bag").events() if isinstance(e, PoseEvent)]
    error = max(min(math.dist(pose[:2], point[1:]) for point in base.path) for pose in poses)
    print(f"least gap {gap:.3f} m, drift {drift:.3f} m, the bag is off by {error:.3f} m")
    assert error <= BURGER["pose_error"]
    assert math.dist(poses[0][:2], origin[:2]) < 0.001
    assert math.dist(poses[-1][:2], target) < 0.06


def test_on_a_shared_tf_a_missing_or_ceased_link_is_named(tf, start, lab, tmp_path):
    keys = BURGER | {"pose_topic": "/tf", "base_frame": "{name}/base_link", "model": "holonomic"}
    scenario = write_scenario(tmp_path, {"a": ([0, 0, 0], [50, 0])}, defaults=keys)
    tf.Localised(lab, "/b", (0, 9, 0), "/tf", "/b/")
    base = tf.Localised(lab, "/a", (0, 0, 0), "/tf", "/a/")
    base.correcting = False
    start("robot", scenario, "a")
    lab.await_words("a", "tf has no link map -> a/odom")
    assert base.position == (0, 0)

    base.correcting = True
    wait_for(lambda: base.x > 0.1)
    base.correcting = False
    ceased = time.time()
    lab.await_words("a", "correction map -> a/odom has not been renewed")
    assert lab.value("a", "state") in ("stale_pose", "active")
    wait_for(lambda: not base.moving)
    assert max(sent for sent, *twist in base.commands if any(twist)) < ceased + 2.5 + 0.3 + 0.25

    resumes = lab.node.create_publisher(Bool, "/a/stop", 1)
    lab.node.create_timer(0.3, lambda: resumes.publish(Bool(data=False)))  # As `topic pub` repeats.
    wait_for(resumes.get_subscription_count)
    base.correcting = True
    wait_for(lambda: base.moving)
    lab.publish("/a/goal_pose", goal("dock", 0.0, 0.0))
    lab.await_words("a", "tf has no frame dock")
    x = base.x
    base.fix(tf.link("map", "dock", 0, x + 0.3, -0.5, math.pi / 2))
    wait_for(
        lambda: (
            lab.publish("/a/goal_pose", goal("/dock", 0.6, 0.0))
            or "dock" not in lab.statuses["a"][-1].message
        )
    )
    lab.await_state("arrived", "a")
    assert math.dist(base.position, (x + 0.3, 0.1)) <= 0.05 + BURGER["pose_error"]


def test_a_scanner_is_mounted_as_tf_says(tf, start, lab, tmp_path):
    """It sits 0.1 m ahead, upside down and facing left, so the wall ahead is at +90 degrees.

    A second scanner sees nothing. tf never knows of it, and need not, since it has a sensor_pose.
    """
    barriers = [{"type": "scan"}, {"type": "scan", "topic": "high", "sensor_pose": [0, 0, 0]}]
    keys = {"task": {"type": "external"}, "barriers": barriers, "defaults": BURGER}
    base, wall = tf.Localised(lab, "/a", (0, 0, 0)), 0.6

    def scan(frame="laser", wall=wall):
        sines = [math.sin(math.radians(degrees)) for degrees in range(360)]
        ranges = [min((wall - base.x - 0.1) / max(sine, 1e-9), 8.0) for sine in sines]
        message = LaserScan(angle_increment=math.radians(1), range_max=9.0, ranges=ranges)
        message.header.frame_id, message.header.stamp = frame, stamp(time.time())
        return message

    lab.repeat("/a/scan", scan)
    lab.repeat("/a/high", lambda: scan("mast", math.inf))
    lab.repeat("/a/cmd_vel_nominal", lambda: Twist(linear=Vector3(x=0.2)))
    start("robot", write_scenario(tmp_path, {"a": ([0, 0, 0], None)}, **keys), "a")
    lab.await_words("a", "the scan's frame_id is laser, and tf has no frame laser")
    assert base.position == (0, 0)
    base.fix(tf.link("base_link", "laser", 0, 0.1, 0, math.pi / 2, upside_down=True))
    wait_for(lambda: base.x > wall - 0.125 - 0.08)
    time.sleep(1.5)
    assert max(x for _, x, _ in base.path) <= wall - 0.125


def test_the_built_in_world_rehearses_a_team_on_a_shared_tf(tf, start, tmp_path):
    keys = {"pose_type": "tf", "pose_topic": "/tf", "base_frame": "{name}/base_link"}
    robots = {"a": ([0, 0], [0.5, 0]), "b": ([0, 1], [0.5, 1])}
    scenario = write_scenario(tmp_path, robots, defaults=keys)
    assert start("run", scenario, "--out", tmp_path / "out", "--no-report").wait() == 0
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["arrived"]


@pytest.mark.parametrize("missing", [["tf2_msgs"], ["tf2_msgs", "rclpy"]])
def test_without_tf2_msgs_nothing_is_started(missing, tmp_path, monkeypatch, capsys):
    for package in missing:
        monkeypatch.setitem(sys.modules, package, None)
    scenario = write_scenario(tmp_path, {"a": ([0, 0], [1, 0])}, defaults=BURGER)
    assert main(["robot", str(scenario), "a"]) == 2
    output = capsys.readouterr()
    assert "tf2_msgs is not installed" in output.err
    assert not output.out
