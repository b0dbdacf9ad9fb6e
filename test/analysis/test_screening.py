"""`report` refuses the poses that a controller refuses, and measures each base."""

import dataclasses
import json
import math
import random

import pytest
import yaml
from analysis.bag_kit import PAIR, STAMPED, nanoseconds, write_bag

from safe_dist_cbf.models.geometry import Pose, Twist
from safe_dist_cbf.recording import messages
from safe_dist_cbf.scenario import parse_scenario
from safe_dist_cbf.sim.body import Body

STORE = messages.typestore()
LONER = """
version: 1
rate: 20
defaults: {radius: 0.1, max_speed: 0.5, max_turn_rate: 1.5, pose_type: pose_stamped}
robots: [{name: a, start: [0, 0, 1], goal: [3, 0]}]
task: {type: goto}
barriers: [{type: obstacle, center: [50, 0], radius: 1}]
"""


def pose_message(topic, time, pose, quaternion=None):
    message = STORE.deserialize_cdr(messages.write_pose(pose, nanoseconds(time), STAMPED), STAMPED)
    if quaternion:
        message.pose.orientation = type(message.pose.orientation)(*quaternion)
    return topic, STAMPED, nanoseconds(time), bytes(STORE.serialize_cdr(message, STAMPED))


def command_message(time, twist):
    vector, kind = STORE.types["geometry_msgs/msg/Vector3"], "geometry_msgs/msg/Twist"
    message = STORE.types[kind](vector(twist.forward, twist.left, 0), vector(0, 0, twist.turn))
    return "/a/cmd_vel", kind, nanoseconds(time), bytes(STORE.serialize_cdr(message, kind))


def driven_by_hand(truly, sensor=lambda time, pose: pose, seconds=30, sparse=False):
    """A bag of a base with no controller: only its cmd_vel and its poses."""
    body = Body(dataclasses.replace(parse_scenario(LONER, "a").robots[0], **truly))
    steps = [Twist(), Twist(0.5), Twist(), Twist(0, 0, 1.5), Twist(-0.25), Twist(0.5, 0, -1.5)]
    stream = []
    for number in range(seconds * 20):
        time, twist = number / 20, steps[number // 30 % len(steps)]
        body.advance(time)
        stream.append(pose_message("/a/odom", time, sensor(time, body.pose)))
        body.command(twist)
        if not sparse or number % 30 == 0:
            stream.append(command_message(time, twist))
    return stream


@pytest.fixture
def report(cli, scenario_file, tmp_path):
    def run(stream, *words, scenario=LONER):
        bag = tmp_path / "bag"
        bag = bag if bag.exists() else write_bag(bag, stream)
        return cli("report", bag, "--scenario", scenario_file(scenario), *words)

    return run


@pytest.mark.parametrize(
    ("quaternion", "words"),
    [
        ((0, 0, 0, 0), "a quaternion of zeros"),
        ((0, 0.7, 0, 0.7), "z must point up"),
        ((0, 0, 0, 1), "the pose jumped"),
    ],
)
def test_two_robots_that_both_read_the_origin_for_a_moment_leave_a_gap(report, quaternion, words):
    stream = [
        pose_message(f"/{name}/pose", k / 50, Pose(0, 0), quaternion)
        if 100 <= k < 110
        else pose_message(f"/{name}/pose", k / 50, Pose(x, 0))
        for k in range(250)
        for name, x in (("a", -1), ("b", 1))
    ]
    result = report(stream, "--no-report", scenario=PAIR)
    assert (result.status, result.summary["min_barrier"]["collision"]) == (3, pytest.approx(1.8))
    assert [robot["pose_gaps"] for robot in result.summary["robots"].values()] == [
        [[1.98, 2.2]]
    ] * 2
    assert words in result.text


def test_one_refused_pose_of_a_fast_source_is_bridged(report):
    stream = [pose_message("/a/odom", k / 50, Pose(5 * (k == 70), 0)) for k in range(150)]
    result = report(stream, "--no-report")
    assert (result.status, result.summary["min_barrier"]["obstacle"]) == (0, 48.9)
    assert "a, first at 1.4 s: the pose jumped." in result.text


def test_a_bag_of_y_up_poses_says_so(report):
    result = report([pose_message("/a/odom", k, Pose(0, 0), (0, 0.7, 0, 0.7)) for k in range(5)])
    assert result.status == 2
    assert "z must point up" in result.text


def test_a_quaternion_that_is_plainly_filler_leaves_the_position_to_be_judged(report):
    stream = [pose_message("/a/odom", k / 10, Pose(1, 0), (5, 6, 7, 8)) for k in range(5)]
    assert report(stream, "--no-report").summary["min_barrier"] == {"obstacle": 47.9}


def test_odometry_that_was_not_zeroed_is_named(report):
    stream = [pose_message("/a/odom", k / 10, Pose(0, 0, 0.6)) for k in range(5)]
    result = report(stream, "--no-report", "--set=defaults.pose_frame=start")
    assert "not at `start`: its pose is 0.00 m and 0.60 rad from there" in result.text


def test_a_frozen_pose_is_a_gap(report):
    held = {}

    def freezing(time, pose):
        return held.setdefault("pose", pose) if 1.8 <= time < 5 else pose

    result = report(driven_by_hand({}, freezing, seconds=8), "--no-report")
    (start, end), *others = result.summary["robots"]["a"]["pose_gaps"]
    assert (result.status, others, end) == (3, [], 5)
    assert 1.8 < start < 2.5
    assert "the position is frozen" in result.text


def test_mirrored_poses_cannot_show_that_a_run_was_safe(report):
    stream = driven_by_hand({}, lambda _, pose: Pose(-pose.x, -pose.y, pose.theta), seconds=8)
    result = report(stream, "--no-report")
    assert result.status == 3
    assert "backwards when told to go forwards" in result.summary["doubts"][0]


BASES = [
    {"command_delay": 0.1, "command_lag": 0.15, "max_accel": 1.0, "max_turn_accel": 4.0},
    {"command_delay": 0.3, "command_lag": 0.0, "max_accel": 0.6, "max_turn_accel": 2.0},
    {"command_delay": 0.05, "command_lag": 0.25},
]


def assert_close(estimates, truly):
    """Within a quarter, or for a time within one tick."""
    for key, value in truly.items():
        tick = 0.05 if key.startswith("command") else 0
        assert estimates[key]["value"] == pytest.approx(value, rel=0.25, abs=tick), key
    assert ("max_accel" in estimates) == ("max_accel" in truly)


@pytest.mark.parametrize(
    ("truly", "model", "askew", "sparse"),
    [
        (BASES[0], "differential", False, False),
        (BASES[1], "holonomic", True, False),
        (BASES[2], "differential", True, True),
    ],
)
def test_a_base_is_measured_and_the_lines_to_paste_cover_it(report, truly, model, askew, sparse):
    chance = random.Random(0)

    def sensor(_, pose):
        x, y = (value + chance.uniform(-0.002, 0.002) for value in pose[:2])
        return Pose(x, y, pose.theta + (-0.05 if askew else chance.uniform(-0.05, 0.05)))

    result = report(driven_by_hand(truly | {"model": model}, sensor, sparse=sparse))
    estimates = result.summary["estimates"]["a"]
    assert_close(estimates, truly | {"heading_error": 0.05})
    worse = {key for key, value in truly.items() if value} | {"heading_error"}
    assert {key for key, estimate in estimates.items() if estimate["exceeded"]} == worse
    assert result.text.count("EXCEEDED by a") == len(worse)
    assert (result.out / "report.html").read_text().count("</span> exceeded") == len(worse)

    pasted = yaml.safe_load(result.text.split("`defaults:`")[1].split("Wrote")[0])
    scenario = yaml.safe_load(LONER)
    scenario["defaults"] |= pasted
    again = report([], "--no-report", scenario=json.dumps(scenario))
    assert "EXCEEDED" not in again.text
    assert "does not follow" not in again.text


def test_a_run_of_the_controller_is_measured_from_its_ticks(cli, scenario_file):
    keys = BASES[0] | {"model": "differential", "heading_error": 0.03}
    words = [f"--set=defaults.{key}={value}" for key, value in keys.items()]
    words += [
        "--set=faults.jitter=1",
        "--set=barriers.0={type: obstacle, center: [1.5, 0], radius: 0.3}",
    ]
    words.append("--set=robots.0.start=[0, 0, 0.5]")  # So that it sets off and turns abruptly.
    run = cli("sim", scenario_file(LONER), "--bag", "--no-report", *words)
    estimates = cli("report", run.out / "bag", "--no-report").summary["estimates"]["a"]
    assert_close(estimates, BASES[0])
    assert not any(estimate["exceeded"] for estimate in estimates.values())


def test_a_robot_that_never_moved_gives_no_estimate(report):
    chance = random.Random(0)
    stream = driven_by_hand({}, lambda *_: Pose(chance.gauss(0, 0.01), 0, math.pi), seconds=10)
    result = report(stream, "--no-report")
    assert result.summary["estimates"] == {"a": {}}
    assert "paste" not in result.text
