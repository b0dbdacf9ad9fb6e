"""What the gate lets through, what it cuts, and what it then says."""

import math
from unittest.mock import patch

import pytest
from core.kit import Bench, scenario_of
from core.pose_rig import BURGER

from benchmarks import clearance, formation, hostile
from benchmarks.safeguards import REMOVALS
from safe_dist_cbf import Request, State, Twist
from safe_dist_cbf.controller.allocation.constraints import Constraints
from safe_dist_cbf.controller.allocation.team_row import TeamRow

SLUGGISH = {"command_delay": 0.1, "command_lag": 0.15, "max_turn_accel": 4, "heading_error": 0.05}
# Unsafe seeds that `python -m benchmarks.hostile --without` found, to save searching.
SEARCH_FROM = {
    "command_timeout": 26,
    "command_delay": 8,
    "command_lag": 1,
    "max_accel": 6,
    "max_turn_accel": 314,
    "heading_error": 219,
    "pose_error": 16,
    "turn until rest": 55,
    "slip after a change of course": 411,
    "motion since the pose": 15,
    "age of a teammate's packet": 12,
    "a teammate's stopping distance": 25,
    "keeping the promised ramp": 5,
    "give before the other takes": 10,
    "give only what you have": 16,
    "recover the ledger on restart": 110,
    "clear debts before starting": 45,
}


def filtering(*barriers, **limits):
    keys = {"defaults": BURGER | limits, "task": {"type": "external"}, "barriers": list(barriers)}
    return Bench(scenario_of(((0, 0), (0, 0)), **keys))


def asking(*twist):
    return {"a": lambda bench: {"request": Request(Twist(*twist), bench.now)}}


def post(x):
    return {"type": "obstacle", "name": "post", "center": [x, 0], "radius": 0.15}


@pytest.mark.parametrize("seed", range(0, 200, 50))
def test_hostile_stages_break_no_barrier(seed):
    verdicts = [hostile.judge(each) for each in range(seed, seed + 50)]
    assert [each for each in verdicts if not each.safe] == []
    assert sum(each.metres for each in verdicts) > 20


def test_a_restart_within_the_bases_delay_gives_no_budget_that_is_about_to_be_spent():
    assert hostile.judge(103723).safe


@pytest.mark.parametrize("safeguard", REMOVALS)
def test_they_do_without_any_one_safeguard(safeguard):
    found = hostile.first_violation(safeguard, range(SEARCH_FROM[safeguard], 1000))
    assert found is not None
    assert hostile.judge(found.seed).safe


@pytest.mark.parametrize("base", clearance.BASES)
def test_a_sluggish_base_rests_close_to_things_and_takes_a_narrow_door(base):
    result = clearance.measure(clearance.BASES[base])
    assert result.safe
    assert result.from_wall <= 0.04
    assert result.from_teammate <= 0.10
    assert result.door_ratio <= 1.5


@pytest.mark.parametrize(("law", "most"), [("sign", 1.10), ("edge", 1.05)])
def test_the_demo_runs_at_the_central_optimum_with_no_help(law, most):
    relieve, relieved = TeamRow._relieve, []

    def watched(row, relief, *arguments):
        before = row.wanted()
        relieve(row, relief, *arguments)
        relieved.append(bool(row.wanted() != before or relief.relayed))

    with patch.object(TeamRow, "_relieve", watched):
        result = formation.measure(f"coordination.law={law}")
    assert result.cost_ratio <= most
    assert result.spread < 0.1
    assert result.arrival_time <= 36
    assert set(relieved) == {False}


def test_a_request_that_is_too_fast_keeps_its_arc():
    forward, _, turn = filtering().run(1, **asking(0.22, 0, 0.5)).last["a"].twist
    assert (forward, forward / turn) == pytest.approx((0.14, 0.44))


def test_no_wheel_is_asked_for_more_than_its_top_speed():
    bench = filtering(wheel_separation=0.16).run(1, **asking(0.14, 0, 0.5))
    forward, _, turn = bench.last["a"].twist
    assert (forward + 0.08 * turn, forward / turn) == pytest.approx((0.14, 0.28))


@pytest.mark.parametrize("model", ["holonomic", "differential"])
@pytest.mark.parametrize("limits", [{}, SLUGGISH])
def test_a_robot_inside_a_margin_backs_straight_out_as_asked(model, limits):
    bench = filtering(post(0.28), model=model, **limits).run(3, **asking(0.1))
    assert bench.bodies["a"].x == 0
    for _ in range(100):
        bench.tick(**asking(-0.1))
        assert bench.last["a"].twist == pytest.approx((-0.1, 0, 0))
    assert bench.says("a") == (State.ACTIVE, "")


@pytest.mark.parametrize("model", ["holonomic", "differential"])
@pytest.mark.parametrize("limit", [0, 0.05])
def test_reversing_keeps_to_its_own_limit(model, limit):
    bench = filtering(model=model, max_reverse_speed=limit).run(1, **asking(-0.14))
    assert bench.last["a"].twist == pytest.approx((-limit, 0, 0), abs=1e-9)


def test_a_base_that_cannot_reverse_turns_round_for_a_goal_behind_it():
    bench = Bench(scenario_of(((0, 0), (-1, 0)), defaults=BURGER | {"max_reverse_speed": 0}))
    for _ in range(400):
        bench.tick()
        assert bench.last["a"].twist.forward >= 0
    assert bench.says("a")[0] is State.ARRIVED


def test_a_cut_keeps_the_arc_and_the_status_says_what_it_was_for():
    bench, cuts = filtering(post(0.5), **SLUGGISH), []
    with patch.object(Constraints, "keep", return_value=-1):  # No row warns of the post.
        for _ in range(60):
            bench.tick(**asking(0.14, 0, 0.07))
            cuts += [bench.last["a"]] * (bench.says("a") == (State.BRAKING, "post"))
    slowed = [decision for decision in cuts if decision.twist.turn]
    assert slowed
    for twist, _, _, _, status in slowed:
        assert twist.forward == pytest.approx(2 * twist.turn)
        assert dict(status.held_by) == {"post": pytest.approx(0.14 - twist.forward)}
    assert status.explain() == "braking: the safety gate cut its command, for post"
    assert math.dist(bench.bodies["a"].pose[:2], (0.5, 0)) >= 0.275
