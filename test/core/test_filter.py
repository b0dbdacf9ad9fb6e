"""`task: external` and the `scan` barrier."""

import math

import numpy as np
import pytest
from core.kit import Bench, scenario_of
from hypothesis import given
from hypothesis import strategies as st

from safe_dist_cbf import State
from safe_dist_cbf.barriers.scan import LaserScan
from safe_dist_cbf.controller.events import Request
from safe_dist_cbf.models.geometry import Twist

MODELS = ["holonomic", "differential"]


def filtering(model, *journeys, **keys):
    defaults = {"model": model, "max_turn_rate": 2}
    return Bench(scenario_of(*journeys, defaults=defaults, task={"type": "external"}, **keys))


def asking(twist):
    return lambda bench: {"request": Request(twist, bench.now)}


@given(st.sampled_from(MODELS), st.floats(-0.35, 0.35), st.floats(-0.35, 0.35), st.floats(-2, 2))
def test_a_safe_request_passes_unchanged(model, forward, left, turn):
    twist = Twist(forward, left if model == "holonomic" else 0.0, turn)
    bench = filtering(model, ((0, 0, 1), (0, 0)), ((5, 0), (5, 0))).run(1, a=asking(twist))
    assert bench.last["a"].twist == pytest.approx(twist, abs=1e-9)


@pytest.mark.parametrize("model", MODELS)
def test_a_request_past_the_limits_is_slowed_on_the_same_arc(model):
    bench = filtering(model, ((0, 0), (0, 0))).run(0.2, a=asking(Twist(3, 0, -9)))
    assert bench.last["a"].twist == pytest.approx((0.5, 0, -1.5), abs=1e-9)


@pytest.mark.parametrize("later", [{}, asking(Twist(math.nan))])
def test_a_stale_or_broken_request_gives_zero(later):
    bench = filtering("holonomic", ((0, 0), (0, 0))).run(0.5, a=asking(Twist(0.3, 0, 1)))
    assert bench.run(0.6, a=later).says("a")[0] is State.STALE_REQUEST
    assert bench.stands("a")


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("turn", [0, 0.1])
def test_robots_told_to_ram_each_other_do_not_touch(model, turn):
    bench = filtering(model, ((0, 0, 0), (0, 0)), ((1, 0, math.pi), (0, 0)))
    gaps = []
    for _ in range(200):
        bench.tick(a=asking(Twist(0.5, 0, turn)), b=asking(Twist(0.5, 0, -turn)))
        gaps.append(math.dist(*(body.pose[:2] for body in bench.bodies.values())) - 0.2)
    assert 0 <= min(gaps) < 0.2


def scan_of_wall(bench, sensor=0.05):
    """A wall at x = 1, seen from `sensor` metres ahead of the centre, with some bad returns."""
    x, _, theta, _ = bench.bodies["a"].pose
    facing = np.cos(theta + np.linspace(-math.pi, math.pi, 720, endpoint=False))
    ranges = np.where(facing > 0.05, (1 - x - sensor * math.cos(theta)) / facing, np.inf)
    ranges[::7], ranges[1::7], ranges[2::7] = 0, np.nan, 0.001
    return LaserScan(bench.now, -math.pi, math.tau / 720, 0.01, 8, ranges.tolist())


def scanning(model):
    barrier = {"type": "scan", "margin": 0.05, "sensor_pose": [0.05, 0, 0]}
    return filtering(model, ((0, 0, 0.3), (0, 0)), barriers=[barrier])


@pytest.mark.parametrize("model", MODELS)
def test_a_robot_keeps_clear_of_what_its_laser_sees(model):
    bench, reached = scanning(model), []
    for tick in range(200):
        scan = scan_of_wall(bench) if tick % 4 == 0 else None
        bench.tick(a={"request": Request(Twist(0.5), bench.now), "scan": scan})
        reached.append(bench.bodies["a"].x)
    assert 0.7 < max(reached) <= 0.85


def test_a_stale_scan_stops_the_robot():
    bench = scanning("holonomic")
    bench.tick(a={"scan": scan_of_wall(bench)})
    assert not bench.run(0.2, a=asking(Twist(0.1))).stands("a")
    assert bench.run(0.5, a=asking(Twist(0.1))).says("a") == (State.STALE_SCAN, "scan")
    assert bench.stands("a")
