"""Whole runs, judged from true poses."""

import math

import pytest
from core.kit import scenario_of

from benchmarks.outcome import outcome_of
from benchmarks.swap import TIME_ALLOWED, swap
from safe_dist_cbf import State, load_scenario, simulate
from safe_dist_cbf.scenario import shipped_names

SHOWPIECES = sorted(set(shipped_names()) - {"paper_formation"})
ROCK = {"type": "obstacle", "center": [2, 0], "radius": 0.5}


@pytest.mark.parametrize("name", SHOWPIECES)
def test_a_shipped_scenario_arrives_safely_and_needs_the_filter_to(name):
    outcome = outcome_of(load_scenario(name))
    assert outcome.safe
    assert outcome.arrival_time < 60
    assert not outcome.states[State.INFEASIBLE]
    assert not outcome_of(load_scenario(name, ["coordination.law=none"])).safe


def test_the_unfiltered_demo_breaks_both_bounds():
    least = outcome_of(load_scenario("formation", ["coordination.law=none"])).least
    assert max(least["sum"], least["difference"]) < -1


def test_negotiating_brings_the_demo_home_nearly_as_soon_as_a_central_computer():
    central, sign, fixed = (
        outcome_of(load_scenario("formation", [f"coordination.law={law}"])).arrival_time
        for law in ("central", "sign", "fixed")
    )
    assert sign - central < (fixed - central) / 3


@pytest.mark.parametrize("name", ["obstacles", "convoy"])
def test_the_central_baseline_is_safe_with_differential_robots(name):
    assert outcome_of(load_scenario(name, ["coordination.law=central", "duration=20"])).safe


@pytest.mark.parametrize("count", [10, 20])
@pytest.mark.parametrize("jitter", [0, 0.01])
def test_the_antipodal_swap(count, jitter):
    outcome = outcome_of(swap(count, jitter))
    assert outcome.safe
    assert outcome.arrival_time <= TIME_ALLOWED[count]


@pytest.mark.parametrize("model", ["holonomic", "differential"])
@pytest.mark.parametrize(
    ("journeys", "barrier"),
    [
        ([((0, 0), (4, 0))], ROCK),
        ([((0, 0, 0), (4, 0)), ((4, 0, math.pi), (0, 0))], {"type": "collision"}),
        ([((0, 0), (4, 0)), ((2, 0), (2, 0))], {"type": "collision"}),
    ],
    ids=["behind an obstacle", "head on", "past a parked robot"],
)
def test_unstick_resolves_a_deadlock_that_a_plain_filter_reports(model, journeys, barrier):
    def outcome(unstick):
        task = {"type": "goto", "unstick": unstick}
        keys = {"barriers": [barrier], "task": task, "duration": 30, "defaults": {"model": model}}
        return outcome_of(scenario_of(*journeys, **keys))

    bent, plain = outcome(True), outcome(False)
    assert bent.safe
    assert bent.arrival_time is not None
    assert plain.safe
    assert plain.arrival_time is not None or plain.states[State.STUCK]
    assert plain.arrival_time is None or model == "differential"


@pytest.mark.parametrize("model", ["holonomic", "differential"])
def test_a_sluggish_robot_gets_through_a_row_of_parked_ones_from_wall_to_wall(model):
    parked = [((0, y), (0, y)) for y in (-0.8, 0, 0.8)]
    arena = {"type": "keep_in", "polygon": [[-3, -1.3], [3, -1.3], [3, 1.3], [-3, 1.3]]}
    scenario = scenario_of(
        ((-2, 0.1), (2, 0)),
        *parked,
        defaults={"model": model, "max_speed": 0.35, "max_accel": 0.7, "command_timeout": 0.5},
        barriers=[{"type": "collision"}, arena],
        rate=10,
        duration=90,
    )
    outcome = outcome_of(scenario)
    assert outcome.safe
    assert outcome.arrival_time is not None


@pytest.mark.parametrize("law", ["sign", "gradient", "edge"])
def test_unused_budget_reaches_the_far_end_of_a_slow_chain(law):
    parked = [((0, y), (0, y)) for y in range(1, 8)]
    scenario = scenario_of(
        ((0, 0), (7, 0)),
        *parked,
        graph="line",
        barriers=[{"type": "collective", "weights": [1, 0], "bound": 7.5}],
        coordination={"law": law},
        faults={"loss": 0.5, "delay": [0.2, 0.3]},
        rate=10,
        duration=90,
    )
    outcome = outcome_of(scenario)
    assert outcome.safe
    assert outcome.arrival_time is not None


def test_a_fast_robot_reaches_a_goal_beside_a_retired_one():
    faults = {"events": [{"at": 0.1, "retire": "b"}]}
    journeys = ((-5, 0), (5, 0)), ((5, 0.5), (-5, 0.5))
    outcome = outcome_of(scenario_of(*journeys, defaults={"max_speed": 4}, faults=faults))
    assert outcome.safe
    assert outcome.arrival_time is not None


@pytest.mark.parametrize("name", ["convoy", "lossy"])
def test_commands_keep_to_each_robots_limits(name):
    scenario = load_scenario(name, ["duration=12"])
    for frame in simulate(scenario):
        for robot, tick in zip(scenario.robots, frame.ticks, strict=True):
            forward, left, turn = tick.decision.twist if tick else (0, 0, 0)
            assert math.hypot(forward, left) <= robot.max_speed + 1e-12
            assert abs(turn) <= robot.max_turn_rate
            assert left == 0 or robot.model == "holonomic"
