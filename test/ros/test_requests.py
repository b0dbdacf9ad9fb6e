"""What others publish on cmd_vel_nominal, and past the filter on cmd_vel."""

import time

import pytest
from ros.programs import wait_for, write_scenario

pytest.importorskip("rclpy")

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Twist, TwistStamped, Vector3
from ros.lab import Lab, StandIn


def forward(speed, twist_class):
    twist = Twist(linear=Vector3(x=speed))
    return twist if twist_class is Twist else TwistStamped(twist=twist)


@pytest.fixture
def base(start, lab, tmp_path):
    """Takes TwistStamped from a running filter."""
    keys = {"defaults": {"cmd_type": "twist_stamped"}, "task": {"type": "external"}}
    start("robot", write_scenario(tmp_path, {"a": ([0, 0], None)}, **keys), "a")
    return StandIn(lab, "/a", (0, 0), turtlebot=True)


def await_speed(base, speed):
    wait_for(lambda: base.commands and base.commands[-1][1] == speed)


def test_requests_of_either_twist_type_are_taken_and_any_other_is_named(base, lab):
    with Lab() as other:
        other.repeat("/a/cmd_vel_nominal", Vector3)
        lab.await_words("a", "/a/cmd_vel_nominal is published as geometry_msgs/msg/Vector3")
    nav2 = lab.repeat("/a/cmd_vel_nominal", lambda: forward(0.25, Twist))
    await_speed(base, 0.25)
    nav2.cancel()  # Its publisher stays.
    await_speed(base, 0)
    with Lab() as other:
        joystick = other.repeat("/a/cmd_vel_nominal", lambda: forward(0.5, TwistStamped))
        await_speed(base, 0.5)
        joystick.cancel()
        nav2.reset()
        await_speed(base, 0.25)


def test_a_joystick_on_cmd_vel_is_a_warning_only_while_it_is_used(base, lab):
    lab.repeat("/a/cmd_vel_nominal", lambda: forward(0.25, TwistStamped))
    joystick = lab.node.create_publisher(TwistStamped, "/a/cmd_vel", 1)
    lab.await_words("a", "lab also publishes on /a/cmd_vel")
    wait_for(lambda: lab.statuses["a"][-1].level == DiagnosticStatus.OK)
    seen = len(lab.statuses["a"])
    time.sleep(1)
    assert not any("also publishes" in status.message for status in lab.statuses["a"][seen:])
    joystick.publish(forward(0.1, TwistStamped))
    lab.await_words("a", "lab also publishes on /a/cmd_vel")
