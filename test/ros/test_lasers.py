"""Lasers on real topics."""

import json
import math
import time

import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import TwistStamped
from lasers.laser_kit import ROBOT, Scanner, covered, field_of, four_posts, gap, scattered, wall
from rclpy.qos import qos_profile_sensor_data
from ros.lab import StandIn, stamp
from ros.programs import wait_for, write_scenario
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan

from safe_dist_cbf.cli.main import main


def message_of(scanner, base, things, now):
    scan = scanner.scan(now, (base.x, base.y, base.theta), things)
    names = "angle_min", "angle_increment", "range_min", "range_max", "ranges"
    message = LaserScan(**dict(zip(names, scan[1:6], strict=True)))
    message.header.stamp = stamp(now)
    return message


def request(forward, left=0.0):
    message = TwistStamped()
    message.twist.linear.x, message.twist.linear.y = forward, left
    return message


def scenario_with(folder, goal=None, robot=None, **keys):
    return write_scenario(
        folder,
        {"a": ([0, 0], goal)},
        defaults=ROBOT | {"cmd_type": "twist_stamped"} | (robot or {}),
        task="goto" if goal else "external",
        barriers=[{"type": "scan", "margin": 0.02} | keys],
    )


def least_gap(base, things):
    return min(gap(things, x, y) for _, x, y in list(base.path))


def test_what_the_laser_cannot_see_is_not_clear(start, lab, tmp_path):
    base, things, speed = StandIn(lab, "/a", (0, 0), turtlebot=True), [(0.45, 0, 0.03)], 0.14
    scanner = Scanner(spoil=four_posts)
    lab.repeat("/a/scan", lambda: message_of(scanner, base, things, time.time()))
    lab.repeat("/a/cmd_vel_nominal", lambda: request(speed))
    start("robot", scenario_with(tmp_path), "a", "--ros-args", "-p", "status_rate:=20.0")
    for reading in (math.nan, 0.0, 0.01):
        lab.await_words("a", "0.10 m from its centre, within its radius. If that is its own body")
        scanner = Scanner(spoil=covered(-180, 180, reading))
        lab.await_words("a", "all its ranges are NaN, 0 or below range_min")
        scanner = Scanner(spoil=four_posts)
    assert base.position == (0, 0)

    scanner = Scanner()
    wait_for(lambda: base.moving)
    scanner = Scanner(range_min=0.2, spoil=scattered(0.0))
    wait_for(lambda: base.x > 0.19)
    time.sleep(1)
    assert least_gap(base, things) >= 0.02

    things, stood_at = [(base.x + 0.18, base.y, 0.03)], base.position  # Now it reads -inf.
    wait_for(lambda: not base.moving)
    time.sleep(0.5)
    assert math.dist(base.position, stood_at) < 0.01
    speed = -0.1
    wait_for(lambda: base.x < stood_at[0] - 0.1)


def test_a_robot_that_sees_only_ahead_turns_before_it_drives(start, lab, tmp_path):
    base, box = StandIn(lab, "/a", (0, 0), turtlebot=True), wall((-0.205, -0.1), (-0.205, 0.1))
    lab.repeat("/a/scan", lambda: message_of(field_of(180), base, box, time.time()))
    start("robot", scenario_with(tmp_path, goal=[-1.5, 0.1]), "a")
    wait_for(lambda: math.hypot(*base.position) > 0.2)
    assert next(command for command in base.commands if any(command[1:]))[1] == 0
    assert least_gap(base, box) >= 0.02


def test_a_slow_upside_down_laser_that_skips_sweeps_and_sees_its_robot(start, lab, tmp_path):
    """On a simulated clock, so that only the laser is ever late."""
    steps, things = 0, [(0.42, 0.42, 0.1)]
    base = StandIn(lab, "/a", (0, 0), clock=lambda: 100 + steps / 100)
    clock = lab.node.create_publisher(Clock, "/clock", 10)
    scans = lab.node.create_publisher(LaserScan, "/a/scan", qos_profile_sensor_data)
    scanner, begun = Scanner(mirrored=True, spoil=four_posts), None

    def step():
        nonlocal steps, begun
        steps += 1
        clock.publish(Clock(clock=stamp(100 + steps / 100)))
        if steps % 20 == 0:
            if begun and steps % 80:
                scans.publish(begun)
            begun = message_of(scanner, base, things, 100 + steps / 100)
            begun.time_increment = 0.2 / 360

    lab.node.create_timer(0.01, step)
    lab.repeat("/a/cmd_vel_nominal", lambda: request(0.1, 0.1))
    robot = {"model": "holonomic", "cmd_type": "twist"}
    scenario = scenario_with(tmp_path, robot=robot, upside_down=True, self_radius=0.11)
    start(
        "robot", scenario, "a", "--ros-args", "-p", "use_sim_time:=true", "-p", "status_rate:=50.0"
    )
    wait_for(lambda: base.x > 0.01)
    heard, until = len(lab.statuses["a"]), steps + 350
    wait_for(lambda: steps > until and base.x + base.y > 0.4)
    assert not any("laser scan" in status.message for status in lab.statuses["a"][heard:])
    assert least_gap(base, things) >= 0.02


def test_run_rounds_a_pillar_that_only_two_lasers_know_of_and_replays(start, tmp_path):
    rear = {"name": "rear", "topic": "rear", "sensor_pose": [-0.1, 0, 3], "upside_down": True}
    scenario = write_scenario(
        tmp_path,
        {"a": ([0, 0], [1.6, 0])},
        barriers=[{"type": "scan", "margin": 0.02} | keys for keys in ({}, rear)],
        unlisted=[{"type": "obstacle", "center": [0.8, 0.05], "radius": 0.15}],
    )
    assert start("run", scenario, "--out", tmp_path / "out").wait() == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert (summary["safe"], summary["arrived"], summary["not_judged"]) == (True, True, [])
    assert main(["replay", str(tmp_path / "out" / "bag")]) == 0
