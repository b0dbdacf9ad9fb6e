"""An operator's order holds, whatever is lost or restarted."""

import pytest
from core.kit import Bench, scenario_of

from safe_dist_cbf import Action, Agent, Order, State

LANES = [((0, 2 * lane), (30, 2 * lane)) for lane in range(3)]
STOPS = [(Action.STOP, Action.RESUME), (Action.STOP_TEAM, Action.RESUME_TEAM)]


def tell(bench, names, action, *details):
    bench.tick(**{name: {"orders": [Order(action, *details)]} for name in names})
    return bench


def restart(bench, name, incarnation, memory=()):
    bench.agents[name] = Agent(bench.scenario, name, incarnation)
    bench.inboxes[name] = [memory] if memory else []
    return bench


def stopped(bench):
    return "".join(name for name in bench.agents if bench.says(name)[0] is State.STOPPED)


@pytest.mark.parametrize("incarnation", [101, 5])
@pytest.mark.parametrize(("stop", "resume"), STOPS)
def test_a_stop_given_just_after_a_restart_outlasts_an_earlier_resume(stop, resume, incarnation):
    bench = Bench(scenario_of(*LANES)).run(1)
    for action in (stop, resume, stop, resume):
        tell(bench, "a", action).run(0.3)
    place = tell(restart(bench, "a", incarnation), "a", stop).run(0.3).bodies["a"].pose
    assert bench.run(4).bodies["a"].pose == place
    assert not tell(bench, "a", resume).run(0.5).stands("a")


@pytest.mark.parametrize("missed", [1, 3])
def test_a_team_stop_to_a_robot_that_missed_resumes_stops_the_team(missed):
    bench = tell(Bench(scenario_of(*LANES)).run(1), "abc", Action.STOP_TEAM).run(0.3)
    bench.cut = {"c"}
    for _ in range(missed):
        tell(tell(bench, "ab", Action.STOP_TEAM).run(0.2), "ab", Action.RESUME_TEAM).run(0.2)
    assert stopped(bench) == "c"
    tell(bench, "c", Action.STOP_TEAM).cut = set()
    assert stopped(bench.run(3)) == "abc"
    assert stopped(tell(bench, "b", Action.RESUME_TEAM).run(0.5)) == ""


def test_a_robot_that_only_missed_the_resume_goes_on():
    bench = tell(Bench(scenario_of(*LANES)).run(1), "abc", Action.STOP_TEAM).run(0.3)
    bench.cut = {"c"}
    tell(bench, "ab", Action.RESUME_TEAM).run(1).cut = set()
    assert stopped(bench.run(1)) == ""


@pytest.mark.parametrize("robots", [1, 3])
@pytest.mark.parametrize(("stop", "resume"), STOPS)
def test_its_memory_keeps_a_stop_that_no_teammate_heard_of(stop, resume, robots):
    bench = Bench(scenario_of(*LANES[:robots])).run(1)
    assert not bench.agents["a"].memory
    bench.cut = {"a"}
    memory = tell(bench, "a", stop).agents["a"].memory
    restart(bench, "a", 101, memory).cut = set()
    assert "a" in stopped(bench.run(3))
    assert not tell(bench, "a", resume).run(0.5).stands("a")
    assert not bench.agents["a"].memory


def test_its_memory_does_not_bring_back_a_stop_that_the_team_has_ended():
    bench = tell(Bench(scenario_of(*LANES)).run(1), "abc", Action.STOP_TEAM).run(0.3)
    memory = bench.agents.pop("a").memory
    tell(bench, "bc", Action.RESUME_TEAM).run(1)
    assert stopped(restart(bench, "a", 101, memory).run(1)) == ""


@pytest.mark.parametrize(("robots", "from_memory"), [(1, True), (2, False), (3, False)])
def test_a_new_goal_outlasts_a_restart(robots, from_memory):
    bench = Bench(scenario_of(*LANES[:robots])).run(1)
    memory = tell(bench, "a", Action.SET_GOAL, "", (-1, 0)).run(0.3).agents["a"].memory
    x = bench.bodies["a"].x
    restart(bench, "a", 101, memory if from_memory else ())
    for _ in range(200):
        bench.tick()
        assert bench.bodies["a"].x <= x
    assert bench.bodies["a"].x == pytest.approx(-1, abs=0.05)


def test_a_goal_given_just_after_a_restart_outlasts_the_earlier_ones():
    bench = Bench(scenario_of(*LANES)).run(1)
    for x in (5, 6, 7):
        tell(bench, "a", Action.SET_GOAL, "", (x, 0)).run(0.2)
    tell(restart(bench, "a", 101), "a", Action.SET_GOAL, "", (-1, 0)).run(1)
    assert restart(bench, "a", 102).run(10).bodies["a"].x == pytest.approx(-1, abs=0.05)


def test_packets_stop_carrying_the_orders_once_all_agree():
    bench = Bench(scenario_of(*LANES, graph="complete")).run(1)
    before = len(bench.inboxes["a"][0])
    assert len(tell(bench, "abc", Action.STOP_TEAM).inboxes["a"][0]) > before
    assert len(bench.run(0.5).inboxes["a"][0]) == before
