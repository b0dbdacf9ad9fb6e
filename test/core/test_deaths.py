"""The team goes on when a robot dies or is cut off."""

import itertools
import math
import random

import pytest
from core.kit import Bench, scenario_of
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.outcome import outcome_of
from benchmarks.wrecks import Wrecks
from safe_dist_cbf import Action, Agent, Order, State
from safe_dist_cbf.controller.safety.lease import Lease, terms_of
from safe_dist_cbf.sim.simulator import simulate


def lanes(count, spacing=1.0, length=4.0, **keys):
    journeys = [((0, spacing * lane), (length, spacing * lane)) for lane in range(count)]
    return scenario_of(*journeys, **keys)


def discs(bench, name):
    return {disc.robot: disc for disc in bench.last[name].status.standing}


def holds(disc, body):
    return math.dist(disc[1:3], body.pose[:2]) + 0.1 <= disc.radius + 1e-9


def kill(bench, names):
    for name in names:
        del bench.agents[name]
    return bench


def have_arrived(bench):
    return all(bench.says(name)[0] is State.ARRIVED for name in bench.agents)


@pytest.mark.parametrize("count", range(3, 12))
def test_enough_witnesses_outlive_any_deaths_that_the_manual_allows(count):
    terms = [terms_of(robot, count, 1, 1) for robot in range(count)]
    for dead in itertools.combinations(range(count), 2 if count >= 5 else 1):
        for robot, each in enumerate(terms):
            living = len(set(each.witnesses) - set(dead))
            assert living >= (each.finding if robot in dead else each.renewing)
            assert all(robot in terms[other].witnesses for other in each.witnesses)


@pytest.mark.parametrize(("count", "dead"), [(3, "b"), (4, "a"), (5, "bc"), (8, "ac")])
def test_the_living_find_the_dead_standing_and_arrive(count, dead):
    bench = kill(Bench(lanes(count)).run(2), dead).run(16)
    assert have_arrived(bench)
    for name in bench.agents:
        found = discs(bench, name)
        assert sorted(found) == list(dead)
        assert all(holds(found[each], bench.bodies[each]) for each in dead)
        assert all(found[each].radius < 0.1 + 0.5 * 1.0 for each in dead)


def test_neighbours_that_were_close_get_away():
    bench = kill(Bench(lanes(3, spacing=0.3)).run(3), "b")
    assert have_arrived(bench.run(20))


def test_a_team_of_two_waits():
    bench = kill(Bench(lanes(2, length=20)).run(2), "b").run(10)
    assert bench.says("a") == (State.UNHEARD, "b")
    assert bench.stands("a")


@pytest.mark.parametrize(
    "cut", [{"b"}, {("b", "a"), ("b", "c")}, {("a", "b"), ("c", "b")}], ids=["both", "out", "in"]
)
def test_a_robot_that_is_cut_off_stands_says_why_and_rejoins(cut):
    bench = Bench(lanes(3, length=6)).run(2)
    bench.cut = cut
    assert bench.run(5).says("b")[0] is State.NO_LEASE
    place = bench.bodies["b"].pose
    assert bench.run(15).bodies["b"].pose == place
    assert holds(discs(bench, "a")["b"], bench.bodies["b"])
    assert bench.says("a")[0] is bench.says("c")[0] is State.ARRIVED
    bench.cut = set()
    assert have_arrived(bench.run(18))
    assert not discs(bench, "a")


def test_two_that_cannot_hear_each_other_go_by_their_witnesses():
    bench = Bench(lanes(3, length=6)).run(2)
    bench.cut = {("a", "b"), ("b", "a")}
    assert have_arrived(bench.run(20))
    assert not any(discs(bench, name) for name in "abc")


@pytest.mark.parametrize(("count", "restarting"), [(3, "a"), (5, "ac"), (8, "cf")])
def test_robots_restart_while_a_teammate_is_dead(count, restarting):
    bench = kill(Bench(lanes(count, spacing=1.5)).run(2), "b").run(3)
    before = discs(bench, "c")["b"]
    for name in restarting:
        bench.agents[name] = Agent(bench.scenario, name, 101)
        bench.run(3)
    assert have_arrived(bench.run(14))
    after = discs(bench, restarting[0])["b"]
    assert holds(after, bench.bodies["b"])
    assert after.radius <= before.radius + (0.6 if count == 3 else 1e-9)


def test_a_far_teammate_that_dies_never_holds_a_robot_back():
    """a is not one of the witnesses of d, and only hears their beacons."""
    parked = [((20, 3 * row), (20, 3 * row)) for row in range(5)]
    bench = kill(Bench(scenario_of(((0, 0), (19, 6)), *parked)).run(3), "d")
    for _ in range(20 * 45):
        bench.tick()
        assert bench.says("a")[0] in (State.ACTIVE, State.ARRIVED)
    assert have_arrived(bench)


def test_retiring_shrinks_the_disc_and_frees_the_last_robot():
    bench = kill(
        Bench(scenario_of(((0, 0), (5, 0)), ((0, 1), (5, 1)), ((0, 2), (5, 2)))).run(2), "bc"
    )
    assert bench.run(4).says("a")[0] is State.NO_LEASE
    x, y = bench.bodies["b"].pose[:2]
    orders = [Order(Action.RETIRE, name, bench.bodies[name].pose[:2]) for name in "bc"]
    bench.tick(a={"orders": [*orders, Order(Action.SET_GOAL, position=(x, y - 0.21))]})
    assert have_arrived(bench.run(10))


@pytest.mark.parametrize("barriers", [[{"type": "collision"}], []], ids=["leases", "no barrier"])
@pytest.mark.parametrize("dead", "ab")
def test_a_formation_goes_on_without_its_leader_or_a_follower(dead, barriers):
    task = {"type": "formation", "leaders": ["a"]}
    bench = kill(Bench(lanes(4, graph="line", task=task, barriers=barriers)).run(2), dead).run(3)
    bench.agents["c"] = Agent(bench.scenario, "c", 101)
    bench.run(20)
    assert all(bench.bodies[name].x == pytest.approx(4, abs=0.05) for name in bench.agents)


def test_the_dead_keep_their_part_of_a_team_barrier():
    barriers = [{"type": "collision"}, {"type": "collective", "weights": [1, 0], "bound": 8}]
    bench = kill(Bench(lanes(4, graph="ring", barriers=barriers)).run(2), "b").run(20)
    assert 6 < sum(body.x for body in bench.bodies.values()) <= 8
    bench.agents["a"] = Agent(bench.scenario, "a", 101)
    assert bench.run(4).says("a") == (State.BUDGET_LOST, "b")


@pytest.mark.parametrize("coordination", [{"law": "none"}, {"fail_stop": False}])
def test_there_are_no_leases_where_standing_is_not_the_aim(coordination):
    bench = Bench(lanes(3, spacing=9, coordination=coordination)).run(1)
    bench.cut = {"a"}
    assert not bench.run(3).stands("a")


@pytest.mark.parametrize("count", [2, 8])
def test_a_lossy_network_is_not_taken_for_silence(count):
    faults = {"loss": 0.3, "delay": [0, 0.1], "jitter": 1}
    outcome = outcome_of(lanes(count, 6, 100, duration=120 / count + 20, faults=faults))
    assert not outcome.states[State.UNHEARD] + outcome.states[State.NO_LEASE]


@pytest.mark.parametrize(("spacing", "least", "most"), [(0.5, 1, 1.15), (100, 9, 17)])
def test_silence_is_reported_when_the_manual_says(spacing, least, most):
    faults = {"events": [{"at": 6, "crash": "b"}]}
    frames = simulate(lanes(2, spacing, 100, duration=30, faults=faults))
    first = next(f.time for f in frames if f.ticks[0].decision.status.state is State.UNHEARD)
    assert least <= first - 6 <= most


def least_slack(seed):
    """Robots far apart drive flat out through many cuts and restarts, with whole agents."""
    chance = random.Random(seed)
    names, events = "abcde"[: chance.randint(3, 5)], []
    for _ in range(8):
        at, victim = chance.uniform(0, 16), [chance.choice(names)]
        some = chance.sample([name for name in names if [name] != victim], chance.randint(1, 2))
        cut = chance.choice([{"from": victim}, {"to": victim}, {"from": victim, "to": some}])
        events.append({"at": at, "until": at + chance.uniform(1, 4), "cut": cut})
    for name in chance.sample(names, 2):
        at = chance.uniform(1, 14)
        events += [{"at": at, "crash": name}, {"at": at + chance.uniform(0.1, 3), "restart": name}]
    network = {"loss": chance.choice([0, 0.3]), "delay": [0, chance.choice([0, 0.4])], "jitter": 1}
    base = chance.choice([{}, {"command_lag": 0.4, "command_delay": 0.2}, {"max_accel": 0.3}])
    faults = network | {"events": events, "duplicate": 0.1}
    scenario = lanes(len(names), 15, 99, defaults=base, duration=20, faults=faults)
    wrecks = Wrecks(scenario)
    outcome_of(scenario, frames=wrecks.follow(simulate(scenario, seed)))
    return wrecks.least_slack


@pytest.mark.parametrize("seed", range(6))
def test_no_robot_is_ever_outside_the_disc_in_which_it_was_found(seed):
    assert -1e-9 <= least_slack(seed) < math.inf


def test_that_check_fails_if_robots_move_without_a_lease(monkeypatch):
    limit = Lease.limit
    monkeypatch.setattr(
        Lease, "limit", lambda lease, now: math.inf if lease.stamp > 0 else limit(lease, now)
    )
    assert least_slack(0) < 0


@settings(max_examples=40, deadline=None)
@given(st.dictionaries(st.integers(13, 99), st.floats() | st.integers(-2, 7), max_size=4))
def test_garbled_reports_and_orders_never_yield_a_wild_command(changes):
    bench = kill(Bench(lanes(3, spacing=0.6, graph="complete")).run(1), "c").run(2)
    bench.tick(b={"orders": [Order(Action.SET_GOAL, position=(0, 0))]})
    (packet,) = bench.inboxes["a"]
    for place, value in changes.items():
        packet[place % len(packet)] = float(value)
    for _ in range(4):
        bench.tick()
        assert all(math.hypot(*each.twist) <= 0.5 + 1e-9 for each in bench.last.values())
