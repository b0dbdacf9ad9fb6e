"""What real bases and pose sources do when nothing is wrong must not strand a robot."""

import math
import random

import pytest
from core.pose_rig import Rig, delayed, noisy, stop_and_go

from safe_dist_cbf import Pose, State
from safe_dist_cbf.models.geometry import Twist

MODELS = pytest.mark.parametrize("model", ["differential", "holonomic"])


def random_rig(seed):
    """A base that is as stated or better, driven roughly, with poses as bad as is stated."""
    chance = random.Random(seed)
    speed, turn = chance.choice([0.14, 0.5, 2.0]), chance.choice([0.5, 1.5, 4])
    stated = {
        "max_accel": speed / chance.uniform(0.1, 1.5),
        "max_turn_accel": turn / chance.uniform(0.1, 1.5),
        "command_delay": chance.choice([0, 0.05, 0.3]),
        "command_lag": chance.choice([0, 0.1, 0.4]),
    }
    better = {
        key: value * chance.choice([1, 1.5, 100]) ** (1 if key.startswith("max") else -1)
        for key, value in stated.items()
    }
    rate, latency = chance.choice([10, 20, 50]), chance.choice([0, 0, 0.1, 0.3])
    every = chance.choice([1, 1, rate // 5, rate // 2])
    errors = {
        "pose_error": chance.choice([0, 0.01, 0.1]),
        "heading_error": chance.choice([0, 0.03, 0.2]),
    }
    rig = Rig(
        barriers=[],
        truly=better,
        rate=rate,
        model=chance.choice(["differential", "holonomic"]),
        max_speed=speed,
        max_turn_rate=turn,
        pose_latency=latency,
        pose_timeout=0.3 + latency + every / rate,
        **stated | errors,
    )
    rig.request = stop_and_go(speed, turn, speed, seed)
    jitter, wire = noisy(*errors.values(), seed), delayed(round(latency * rate * chance.random()))
    restamped, held = chance.random() < 0.3, None

    def sensor(pose):
        nonlocal held
        pose = wire(jitter(pose))
        if round(rig.now * rate) % every == 0:
            held = pose._replace(time=rig.now - latency)
        return held._replace(time=rig.now - latency) if restamped and every < rate / 4 else held

    rig.sensor = sensor
    return rig


@pytest.mark.parametrize("seed", range(20))
def test_a_base_and_poses_that_are_as_stated_are_never_doubted(seed):
    rig = random_rig(seed).run(20)
    assert rig.doubts == []
    assert rig.driven > 0.5


@MODELS
@pytest.mark.parametrize("speed", [0.14, 0.5, 1.5])
@pytest.mark.parametrize("braking", [None, 1.0])
def test_a_file_that_states_no_response_runs_on_an_ordinary_base(model, speed, braking):
    truly = {"command_delay": 0.06, "command_lag": 0.03, "max_turn_accel": 3.0}
    limits = {"max_speed": speed, "max_turn_rate": 2, "max_accel": braking, "pose_error": 0}
    rig = Rig(barriers=[], truly=truly, model=model, **limits)
    rig.request, rig.sensor = stop_and_go(speed, 2, speed), noisy(0.003, 0.02)
    assert rig.run(40).doubts == []


@MODELS
@pytest.mark.parametrize(("error", "step"), [(0, 0.04), (0.03, 0.06)])
def test_a_localiser_may_correct_itself_in_small_steps(model, error, step):
    rig = Rig(barriers=[], model=model, pose_error=error)

    def corrected(pose):
        second = math.floor(rig.now)
        dx, dy = step / 2 * math.cos(2.5 * second), step / 2 * math.sin(2.5 * second)
        return Pose(pose.x + dx, pose.y + dy, pose.theta + 0.04 * (-1) ** second)

    rig.request, rig.sensor = stop_and_go(0.14, 1, 0.14), corrected
    assert rig.run(60).doubts == []


@MODELS
@pytest.mark.parametrize("twist", [Twist(1.0), Twist(turn=4.0)])
def test_an_instant_base_may_stop_dead_from_full_speed(model, twist):
    limits = {"max_speed": 1, "max_turn_rate": 4, "max_accel": None, "pose_error": 0}
    rig = Rig(barriers=[], rate=10, model=model, **limits)
    rig.request = twist
    rig.run(1).request = Twist()
    assert rig.run(4).doubts == []
    assert rig.agent._tracker.position_bound == rig.agent._tracker.heading_bound == 0


@MODELS
def test_a_base_may_truncate_its_commands(model):
    rig = Rig(goal=[1.6, 0.05], model=model)
    rig.actuator = lambda twist: Twist(*(int(part * 100) / 100 for part in twist))
    assert rig.run(60).state is State.ARRIVED
    assert rig.doubts == []


@MODELS
def test_a_position_may_be_rounded(model):
    rig = Rig(goal=[1.6, 0.05], model=model)
    rig.sensor = lambda pose: Pose(round(pose.x, 2), round(pose.y, 2), round(pose.theta, 2))
    assert rig.run(60).state is State.ARRIVED
    assert rig.doubts == []


@MODELS
@pytest.mark.parametrize("speed", [0.14, 1.0])
def test_a_base_may_speed_up_much_more_slowly_than_it_brakes(model, speed):
    rig, last = Rig(barriers=[], model=model, max_speed=speed, pose_error=0), Twist()

    def sluggish(twist):
        nonlocal last
        parts = zip(twist, last, (0.1 / 20, 0.1 / 20, 0.5 / 20), strict=True)
        last = Twist(*(min(max(a, min(b, 0) - step), max(b, 0) + step) for a, b, step in parts))
        return last

    rig.actuator = sluggish
    rig.request = Twist(speed)
    rig.run(12).request = stop_and_go(speed, 1, speed)
    assert rig.run(40).doubts == []


@MODELS
@pytest.mark.parametrize("pose_type", ["turtlesim", "odometry"])
def test_a_simulator_may_run_slow(model, pose_type):
    turtle = {"max_speed": 0.5, "max_accel": None, "pose_error": 0}
    rig = Rig(goal=[3, 0.05], model=model, pose_type=pose_type, **turtle)
    for second in range(50):
        rig.pace = 0.4 + 0.15 * math.sin(second)
        rig.run(1)
    assert rig.state is State.ARRIVED
    assert pose_type != "turtlesim" or rig.doubts == []


def one_wheel(twist):
    """The left wheel of a base with a track of 0.16 m stands."""
    right = twist.forward + 0.08 * twist.turn
    return Twist(right / 2, 0, right / 0.16)


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize(("after", "seconds"), [(1, 0.5), (6, 2), (6, 10), (1, 40)])
@pytest.mark.parametrize(
    ("model", "blocked"),
    [
        ("differential", lambda _: Twist()),
        ("holonomic", lambda _: Twist()),
        ("differential", one_wheel),
    ],
)
def test_a_robot_goes_on_when_a_blocked_wheel_comes_free(model, blocked, after, seconds, noise):
    rig = Rig(goal=[1.6, 0.05], model=model, heading_error=noise)
    rig.sensor = noisy(noise, noise)
    rig.run(after).actuator = blocked
    rig.run(seconds).actuator = lambda twist: twist
    assert rig.run(60, until=lambda: rig.state is State.ARRIVED).state is State.ARRIVED
    assert rig.least_gap > 0
    assert rig.doubts or seconds < 10


@pytest.mark.parametrize("cause", ["stop", "no request", "a request to stand"])
def test_no_test_turn_is_made_by_a_robot_that_should_stand(cause):
    rig = Rig()
    rig.actuator = lambda _: Twist()
    assert rig.run(1.5).state is State.FROZEN_POSE
    if cause == "stop":
        rig.stop()
    else:
        rig.request = None if cause == "no request" else Twist()
    rig.actuator = lambda twist: twist
    assert rig.run(30).body.pose == Pose(0, 0, 0)


def test_one_late_command_does_not_strand_a_robot():
    rig = Rig(barriers=[], max_speed=0.5, pose_error=0)
    rig.request = Twist(0.5)
    rig.run(2).request, rig.actuator = Twist(), lambda _: Twist(0.5)
    rig.run(1).request, rig.actuator = Twist(0.5), lambda twist: twist
    assert rig.run(5).state is State.ACTIVE
    assert rig.doubts == [State.LATE_BASE]
