"""A pose that contradicts the robot's own commands stops it, and the status names the cause."""

import dataclasses
import math
import random

import pytest
from core.pose_rig import AHEAD, Rig, delayed, noisy

from benchmarks.outcome import outcome_of
from safe_dist_cbf import Pose, State, load_scenario
from safe_dist_cbf.models.geometry import Twist
from safe_dist_cbf.models.orientation import heading_of
from safe_dist_cbf.models.start_frame import to_world
from safe_dist_cbf.sim.body import Body

MODELS = pytest.mark.parametrize("model", ["differential", "holonomic"])


def freeze(rig, position=True, heading=True):
    held = rig.body.pose
    rig.sensor = lambda pose: Pose(
        *(held if position else pose)[:2], (held if heading else pose)[2]
    )


@MODELS
@pytest.mark.parametrize("at", [0, 0.1, 0.4, 0.47])
@pytest.mark.parametrize("heading", [True, False])
def test_a_frozen_position_stops_the_robot_short_of_the_post(model, at, heading):
    rig = Rig(model=model)
    rig.run(10, until=lambda: rig.body.x >= at)
    freeze(rig, heading=heading)
    rig.run(30)
    assert rig.least_gap > 0
    assert rig.driven < at + (0.15 if heading else 0.45)
    assert rig.said[-1] == (State.FROZEN_POSE, "position")


def test_a_fast_base_that_is_slow_to_stop_does_not_hit_the_post_blind():
    limits = {"max_speed": 1, "command_delay": 0.1, "command_lag": 0.15, "pose_error": 0}
    rig = Rig(start=(-12, 0, 0), **limits)
    rig.request = Twist(1.0)
    rig.run(20, until=lambda: rig.body.x > -0.9)
    freeze(rig)
    assert rig.run(10).least_gap > 0
    assert rig.doubts == [State.FROZEN_POSE]


def test_a_robot_does_not_creep_blind_too_slowly_to_be_noticed():
    rig = Rig(barriers=[]).run(1)
    rig.request = Twist(0.009)
    rig.run(1)
    freeze(rig)
    assert rig.run(20).body.x < 0.14 + 0.05


@MODELS
@pytest.mark.parametrize("cure", ["the pose moves", "resume"])
def test_a_frozen_robot_goes_on(model, cure):
    rig = Rig(model=model, barriers=[]).run(1)
    freeze(rig)
    stood_at = rig.run(4).body.x
    if cure == "resume":
        assert rig.resume().run(0.3).state is State.ACTIVE
    else:
        rig.sensor = lambda pose: pose
        assert rig.run(3).state is State.ACTIVE
    assert rig.body.x > stood_at + 0.02
    assert rig.doubts == [State.FROZEN_POSE]


@pytest.mark.parametrize(("noise", "state"), [(0, State.FROZEN_POSE), (0.02, State.WRONG_TURN)])
def test_a_frozen_heading_stops_a_robot_that_turns(noise, state):
    rig, jitter = Rig(goal=[0, 2], barriers=[], heading_error=noise), noisy(0, noise)
    rig.sensor = lambda pose: jitter(pose._replace(theta=0.0))
    assert rig.run(30).state is state
    assert rig.driven < 0.1


def turned(angle):
    return lambda pose: pose._replace(theta=pose.theta + angle)


def scaled(factor):
    return lambda pose: Pose(pose.x * factor, pose.y * factor, pose.theta)


@pytest.mark.parametrize(("model", "noise"), [("differential", 0), ("holonomic", 0.02)])
@pytest.mark.parametrize(
    ("sensor", "words"),
    [
        (lambda pose: Pose(pose.y, pose.x, pose.theta), "to the left when told to go forwards"),
        (lambda pose: Pose(-pose.x, pose.y, pose.theta), "backwards when told to go forwards"),
        (turned(math.pi / 2), "to the right when told to go forwards"),
        (turned(-0.8), "to the left when told to go forwards"),
        (turned(math.pi), "backwards when told to go forwards"),
        (scaled(2), "further forwards than told"),
        (scaled(0.5), "less far"),
        (scaled(0.001), "less far"),
        (scaled(1000), "jumped"),
    ],
)
def test_a_pose_that_moves_the_wrong_way_stops_the_robot_for_good(model, noise, sensor, words):
    rig, jitter = Rig(model=model), noisy(noise)
    rig.sensor = lambda pose: jitter(sensor(pose))
    assert rig.run(25).least_gap > 0
    assert rig.state in rig.doubts or (words == "less far" and rig.doubts)
    assert words in rig.first_doubt
    assert not any(rig.last.twist[:2])


@MODELS
@pytest.mark.parametrize(
    "sensor",
    [
        lambda pose: Pose(pose.y, pose.x, pose.theta),
        lambda pose: Pose(-pose.x, pose.y, pose.theta),
        lambda pose: Pose(pose.x, -pose.y, pose.theta),
        lambda pose: Pose(pose.x, pose.y, -pose.theta),
        lambda pose: Pose(pose.x, pose.y, math.degrees(pose.theta)),
        turned(math.pi / 2),
        turned(math.pi),
    ],
)
def test_a_robot_that_steers_by_a_false_pose_stops_early(model, sensor):
    rig = Rig(goal=[1.6, 0.05], model=model, start=(0, 0, 0.4))
    rig.sensor = sensor
    assert rig.run(10).state in rig.doubts
    assert rig.driven < 0.4


@MODELS
def test_a_mirrored_heading_is_found_at_the_first_turn(model):
    rig = Rig(model=model)
    rig.request, rig.sensor = Twist(0.1, 0, 0.5), lambda pose: Pose(pose.x, -pose.y, -pose.theta)
    assert rig.run(15).said[-1] == (State.WRONG_TURN, "clockwise when told to go anticlockwise")
    assert rig.driven < 0.15


@MODELS
@pytest.mark.parametrize("moving", [AHEAD, Twist()])
@pytest.mark.parametrize(
    ("jump", "subject"),
    [((0, 0.16, 0), ""), ((-0.2, 0, 0), ""), ((0, 0, 0.6), "heading"), ((0, 0, 3.1), "heading")],
)
def test_a_jump_is_refused_until_the_pose_comes_back(model, moving, jump, subject):
    rig = Rig(model=model, barriers=[])
    rig.request = moving
    rig.run(2).sensor = lambda pose: Pose(*(a + b for a, b in zip(pose, jump, strict=False)))
    assert rig.run(0.05).said[-1] == (State.POSE_JUMP, subject)
    assert rig.run(10).said[-1] == (State.POSE_JUMP, subject)
    rig.sensor = lambda pose: pose
    assert rig.run(0.05).state is State.ACTIVE


@MODELS
@pytest.mark.parametrize("drift", [(0.04, 0, 0), (0, -0.3, 0), (0, 0, 0.2)])
def test_a_pose_that_moves_while_the_robot_is_told_to_stand_needs_a_resume(model, drift):
    rig = Rig(model=model)
    rig.request = Twist()
    rig.run(6).sensor = lambda _: Pose(*(rate * (min(rig.now, 10) - 6) for rate in drift))
    assert rig.run(20).doubts == [State.UNCOMMANDED_MOTION]
    assert rig.state is State.UNCOMMANDED_MOTION
    assert rig.resume().run(1).state is State.ACTIVE


@MODELS
@pytest.mark.parametrize("delay", [0.5, 0.8, 1.3])
def test_a_base_that_follows_late_is_named(model, delay):
    rig = Rig(
        model=model, barriers=[], max_speed=0.4, pose_error=0.005, truly={"command_delay": delay}
    )
    rig.request = lambda now: Twist(0.4 * (now % 4 < 2))
    assert rig.run(30).state is State.LATE_BASE
    assert "does not follow as stated" in rig.last.status.explain()
    assert set(rig.doubts) <= {State.LATE_BASE, State.FROZEN_POSE}


def test_a_formation_whose_commands_come_late_stands_before_it_collides(monkeypatch):
    chance = random.Random(0)

    def late_body(robot):
        return Body(dataclasses.replace(robot, command_delay=chance.uniform(0.2, 1.3)))

    monkeypatch.setattr("safe_dist_cbf.sim.simulator.Body", late_body)
    outcome = outcome_of(load_scenario("formation", ["duration=10", "rate=20"]))
    assert outcome.least["collision"] > 0
    assert State.LATE_BASE in {tick.decision.status.state for tick in outcome.last.ticks}


def test_poses_that_come_later_than_stated_are_named_too():
    rig = Rig(barriers=[], max_speed=0.4, pose_error=0.005)
    rig.request, rig.sensor = lambda now: Twist(0.4 * (now % 4 < 2)), delayed(10)
    assert rig.run(30).state is State.LATE_BASE
    assert "pose_latency" in rig.last.status.explain()


@pytest.mark.parametrize("frame", ["world", "start"])
def test_a_robot_with_y_up_poses_does_not_move(frame):
    rig = Rig(start=(0, 0, 1.5), pose_frame=frame)

    def y_up(pose):
        heading = heading_of(0, math.sin(pose.theta / 2), 0, math.cos(pose.theta / 2))
        return to_world(rig.scenario.robots[0], Pose(pose.x, 0.15, heading))

    rig.sensor = y_up
    assert rig.run(5).driven == 0
    assert "z must point up" in rig.last.status.explain()


def test_odometry_that_reads_a_heading_at_the_start_is_not_at_start():
    rig = Rig(pose_frame="start")
    rig.sensor = turned(0.6)
    assert rig.run(5).driven == 0
    assert "not at `start`: its pose is 0.00 m and 0.60 rad" in rig.last.status.explain()
    rig.stop()
    assert rig.run(1).resume().run(1).state is State.NOT_AT_START
    rig.sensor = turned(0.02)
    assert rig.run(1).state is State.ACTIVE


def test_a_restart_in_mid_run_needs_no_operator():
    rig = Rig(goal=[1.6, 0], pose_frame="start", pose_drift=0.02)
    for seconds in (0.3, 0.3, 2, 5):
        rig.run(seconds).restart()
    assert rig.run(30).state is State.ARRIVED
    assert not rig.doubts


def test_a_restart_after_a_turn_on_the_spot_needs_a_resume():
    rig = Rig(pose_frame="start")
    rig.request = Twist(turn=1.0)
    rig.run(0.5).restart()
    assert rig.run(2).state is State.NOT_AT_START
    assert rig.resume().run(1).state is State.ACTIVE


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize(("stated", "safe"), [(0, False), (0.1, True)])
def test_margins_follow_odometry_that_drifts(restart, stated, safe):
    rig = Rig(start=(-3.5, 0, 0), pose_frame="start", pose_drift=stated)
    rig.sensor = lambda pose: pose._replace(x=pose.x - 0.09 * (pose.x + 3.5))
    rig.run(20)
    if restart:
        rig.restart()
    assert (rig.run(40).least_gap > 0) == safe
    assert rig.least_gap < 0.08
