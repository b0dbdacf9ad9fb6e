"""When a robot stops, what it says, and how it goes on."""

import math

import pytest
from core.kit import Bench, scenario_of
from hypothesis import given, settings
from hypothesis import strategies as st

from safe_dist_cbf import Agent, InputError, Pose, State
from safe_dist_cbf.controller.events import Action, Order
from safe_dist_cbf.controller.network import protocol
from safe_dist_cbf.controller.status import Drop

SIDE_BY_SIDE = scenario_of(((0, 0), (20, 0)), ((0, 1), (20, 1)))
IN_A_LINE = [((0, 0), (3, 0)), ((0, 2), (0, 2)), ((0, 4), (0, 4))]
BUDGET = {"type": "collective", "weights": [1, 0], "bound": 3.3}


def ordered(action, *details):
    return {"orders": [Order(action, *details)]}


def test_nobody_moves_until_the_farthest_robot_has_a_pose():
    bench = Bench(scenario_of(*IN_A_LINE, graph="line", barriers=[BUDGET])).run(2, c={"pose": None})
    assert [bench.says(name)[0] for name in "abc"] == [State.WAITING] * 2 + [State.NO_POSE]
    assert bench.bodies["a"].x == 0
    assert not bench.run(1).stands("a")


@pytest.mark.parametrize(
    ("pose", "state"),
    [
        (None, State.STALE_POSE),
        (Pose(0.4, 0, 0, time=0.9), State.STALE_POSE),
        (Pose(math.nan, 0), State.BAD_POSE),
        (Pose(0.4, 0, math.inf), State.BAD_POSE),
        (Pose(5, 5), State.POSE_JUMP),
    ],
)
def test_a_pose_that_cannot_be_trusted_stops_the_robot_until_a_good_one_comes(pose, state):
    bench = Bench(SIDE_BY_SIDE).run(1).run(3, a={"pose": pose})
    assert bench.says("a")[0] is state
    assert bench.stands("a")
    assert not bench.run(0.2).stands("a")


def test_a_robot_that_was_carried_off_waits_for_the_operator():
    bench = Bench(SIDE_BY_SIDE).run(1)
    bench.bodies["a"].y -= 3
    assert bench.run(20).says("a")[0] is State.POSE_JUMP
    bench.tick(a=ordered(Action.RESUME))
    assert not bench.stands("a")


def test_a_silent_teammate_stops_whoever_it_could_reach_until_it_is_retired():
    bench = Bench(SIDE_BY_SIDE).run(1)
    del bench.agents["b"]
    assert bench.run(30).says("a") == (State.UNHEARD, "b")
    assert bench.stands("a")
    bench.tick(a=ordered(Action.RETIRE, "b", bench.bodies["b"].pose[:2]))
    assert bench.run(50).says("a")[0] is State.ARRIVED


@pytest.mark.parametrize(
    ("stop", "resume", "stopped"),
    [(Action.STOP, Action.RESUME, "a"), (Action.STOP_TEAM, Action.RESUME_TEAM, "ab")],
)
def test_a_stop_outlasts_a_restart(stop, resume, stopped):
    bench = Bench(SIDE_BY_SIDE).run(1)
    bench.tick(a=ordered(stop))
    bench.run(0.5).agents["a"] = Agent(SIDE_BY_SIDE, "a", 101)
    place = bench.bodies["a"].pose
    bench.run(2)
    assert bench.bodies["a"].pose == place
    assert "".join(name for name in "ab" if bench.says(name)[0] is State.STOPPED) == stopped
    bench.tick(a=ordered(resume))
    assert not bench.run(0.5).stands("a")
    assert not bench.stands("b")


def test_a_restarted_robot_learns_from_its_teammates_who_was_retired():
    bench = Bench(scenario_of(*IN_A_LINE)).run(1)
    bench.tick(b=ordered(Action.RETIRE, "c", (0, 4)))
    assert bench.run(0.5).says("c")[0] is State.RETIRED
    del bench.agents["c"]
    bench.agents["a"] = Agent(bench.scenario, "a", 101)
    assert bench.run(15).says("a")[0] is State.ARRIVED


@pytest.mark.parametrize("incarnation", [101, 5])
def test_a_restarted_robot_gets_the_time_back_even_if_its_host_lost_it(incarnation):
    bench = Bench(SIDE_BY_SIDE).run(5)
    bench.agents["a"] = Agent(SIDE_BY_SIDE, "a", incarnation)
    bench.run(2, a=lambda bench: {"now": bench.now - 1e6})
    lag = bench.last["b"].status.time - bench.last["a"].status.time
    assert 0 <= lag < 0.11
    assert not bench.stands("a")


def test_a_borrower_and_its_lender_who_restart_together_do_not_spend_the_loan_twice():
    bench = Bench(scenario_of(*IN_A_LINE, graph="line", barriers=[BUDGET])).run(40)
    assert bench.bodies["a"].x > 2.9
    bench.agents = {name: Agent(bench.scenario, name, 101) for name in "abc"}
    far_east = {name: ordered(Action.SET_GOAL, "", (9, 0)) for name in "bc"}
    bench.tick(**far_east)
    states = set()
    for _ in range(400):
        bench.tick()
        states.add(bench.says("a")[0])
        assert sum(body.x for body in bench.bodies.values()) <= 3.3
    assert State.OVERDRAWN in states
    assert sum(body.x for body in bench.bodies.values()) > 3.25


def test_a_restart_beside_a_retired_lender_is_refused():
    bench = Bench(scenario_of(*IN_A_LINE, graph="line", barriers=[BUDGET])).run(3)
    del bench.agents["c"]
    bench.tick(a=ordered(Action.RETIRE, "c", (0, 4)))
    bench.agents["b"] = Agent(bench.scenario, "b", 101)
    assert bench.run(2).says("b") == (State.BUDGET_LOST, "c")


def test_a_robot_that_cannot_reach_its_goal_says_what_is_in_the_way():
    rock = {"type": "obstacle", "name": "rock", "center": [2, 0], "radius": 0.5}
    bench = Bench(scenario_of(((0, 0), (2, 0)), barriers=[rock])).run(25)
    assert bench.last["a"].status.explain() == "stuck: no progress past rock"


@pytest.mark.parametrize(("fail_stop", "state"), [(True, State.OUTSIDE), (False, State.INFEASIBLE)])
def test_a_robot_pushed_into_an_obstacle_goes_no_deeper(fail_stop, state):
    rock = {"type": "obstacle", "center": [1, 0], "radius": 0.9}
    scenario = scenario_of(((0, 0), (1, 0)), barriers=[rock], coordination={"fail_stop": fail_stop})
    bench = Bench(scenario)
    bench.bodies["a"].x = 0.5
    bench.tick()
    assert bench.says("a") == (state, "obstacle")
    assert bench.last["a"].velocity[0] == pytest.approx(0 if fail_stop else -0.5, abs=1e-5)


def genuine_packet():
    return list(Bench(SIDE_BY_SIDE).run(0.05).inboxes["a"][0])


def altered(**fields):
    packet = genuine_packet()
    for field, value in fields.items():
        packet[getattr(protocol, field.upper())] = value
    return packet


@pytest.mark.parametrize(
    ("packet", "why"),
    [
        ([], Drop.MALFORMED),
        (genuine_packet()[:-1], Drop.MALFORMED),
        ([*genuine_packet(), 7, 0, 0], Drop.MALFORMED),
        (altered(sender=0.5), Drop.MALFORMED),
        (altered(recipient=1), Drop.MALFORMED),
        (altered(x=1e200), Drop.MALFORMED),
        (altered(x=math.nan), Drop.NOT_FINITE),
        (altered(stamp=-math.inf), Drop.NOT_FINITE),
        (altered(version=1), Drop.OTHER_VERSION),
        (altered(fingerprint=1), Drop.OTHER_SCENARIO),
    ],
)
def test_a_bad_packet_is_dropped_counted_and_reported(packet, why):
    traffic = Agent(SIDE_BY_SIDE, "a").step(0.0, Pose(0, 0), [packet] * 2).status.traffic
    assert (traffic.received, traffic.dropped, traffic.last_drop) == (0, 2, why)
    assert traffic.explain_drops().startswith("2 dropped")


@settings(max_examples=200)
@given(st.dictionaries(st.integers(2, 22), st.floats() | st.integers(-2, 200), max_size=3))
def test_a_garbled_packet_never_yields_a_wild_command(changes):
    bench = Bench(scenario_of(((0, 0), (2, 0)), ((0.5, 0), (-2, 0)))).run(0.5)
    packet = bench.inboxes["a"][0]
    for place, value in changes.items():
        packet[place] = float(value)
    for _ in range(4):
        bench.tick()
        assert all(math.hypot(*each.twist) <= 0.5 + 1e-9 for each in bench.last.values())


def test_an_unknown_name_lists_the_team():
    with pytest.raises(InputError, match="a, b"):
        Agent(SIDE_BY_SIDE, "z")
