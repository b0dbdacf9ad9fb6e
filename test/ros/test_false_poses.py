"""`safe-dist-cbf robot` on a TurtleBot whose poses are false, or whose commands come late."""

import math
import time

import pytest
from core import pose_rig
from ros.judging import least_distance
from ros.programs import wait_for, write_scenario

pytest.importorskip("rclpy")

from geometry_msgs.msg import TwistStamped
from ros.lab import StandIn
from std_msgs.msg import Bool

BURGER = pose_rig.BURGER | {
    "cmd_type": "twist_stamped",
}


@pytest.fixture
def drive(start, lab, tmp_path):
    """Starts the controller, and asks it for `speed()` towards a post at x = 0.8."""

    def request(speed):
        message = TwistStamped()
        message.twist.linear.x = speed()
        return message

    def begin(speed=lambda: 0.14, **keys):
        post = {"type": "obstacle", "center": [0.8, 0], "radius": 0.15}
        robots, task = {"a": ([0, 0, 0], None)}, {"type": "external"}
        file = write_scenario(tmp_path, robots, defaults=BURGER | keys, task=task, barriers=[post])
        lab.repeat("/a/cmd_vel_nominal", lambda: request(speed))
        return start("robot", file, "a")

    return begin


def gap_to_the_post(base):
    return least_distance(base.path, [(0, 0.8, 0)]) - 0.15 - 0.125


def test_a_tracker_that_repeats_its_last_pose_stops_the_robot(drive, lab):
    base, held = StandIn(lab, "/a", (0, 0), turtlebot=True), []

    def freeze(message):
        if base.x >= 0.1:
            held.append(message.pose)
            message.pose = held[0]
        return message

    base.tamper = freeze
    drive()
    lab.await_words("a", "the position is frozen")
    stood_at = base.x
    assert stood_at < 0.3

    base.tamper = lambda message: message
    wait_for(lambda: base.x > stood_at + 0.02)

    held.clear()
    base.tamper = freeze
    lab.await_words("a", "the position is frozen")
    stood_at = base.x
    lab.publish("/a/stop", Bool(data=False))
    wait_for(lambda: base.x > stood_at + 0.02)
    assert gap_to_the_post(base) > 0


def test_a_robot_waits_for_a_level_pose_at_its_start_and_may_then_restart(drive, lab):
    base = StandIn(lab, "/a", (0, 0), turtlebot=True)

    def y_up(message):
        pose = message.pose.pose
        pose.position.y, pose.position.z = 0.15, -pose.position.y
        pose.orientation.y, pose.orientation.w = math.sin(0.75), math.cos(0.75)
        return message

    def not_zeroed(message):
        orientation = message.pose.pose.orientation
        orientation.z, orientation.w = math.sin(0.3), math.cos(0.3)
        return message

    base.tamper = y_up
    robot = drive(lambda: 0.14 * (base.x < 0.15), pose_frame="start")
    lab.await_words("a", "z must point up")
    base.tamper = not_zeroed
    lab.await_words("a", "not at `start`: its pose is 0.00 m and 0.60 rad from there")
    assert base.position == (0, 0)
    base.tamper = lambda message: message
    wait_for(lambda: base.x >= 0.15)

    robot.process.terminate()
    robot.wait()
    robot = drive(pose_frame="start")
    wait_for(lambda: base.x > 0.25)
    robot.find(r"began 0\.\d\d m and 0\.00 rad from there, which is taken for a restart")


def test_the_margins_follow_odometry_that_drifts(drive, lab):
    base = StandIn(lab, "/a", (0, 0), turtlebot=True)

    def slipping(message):
        message.pose.pose.position.x *= 0.88
        return message

    base.tamper = slipping
    drive(pose_frame="start", pose_drift=0.125, pose_error=0.005)
    wait_for(lambda: base.x > 0.45)
    wait_for(lambda: not base.moving and lab.value("a", "held_by"))
    assert gap_to_the_post(base) > 0
    assert 0.88 * base.x < 0.8 - 0.275 - 0.05


def test_a_base_that_gets_its_commands_late_is_named(drive, lab):
    base = StandIn(lab, "/a", (0, 0), turtlebot=True, cmd_topic="late")
    relay, queue = lab.node.create_publisher(TwistStamped, "/a/late", 100), []

    def pass_on():
        while queue and queue[0][0] < time.monotonic() - 1.3:
            relay.publish(queue.pop(0)[1])

    lab.node.create_subscription(
        TwistStamped, "/a/cmd_vel", lambda message: queue.append((time.monotonic(), message)), 100
    )
    lab.node.create_timer(0.02, pass_on)
    drive(pose_error=0.005)
    lab.await_words("a", "the base does not follow as stated")
    assert gap_to_the_post(base) > 0
