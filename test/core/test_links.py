"""The ledgers never hold more than h, whatever happens to packets and processes."""

import pytest
from core.kit import Bench, scenario_of
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

from benchmarks.safeguards import taking_before_it_is_given
from safe_dist_cbf import Agent

BOUND = 0.3
NAMES = "abc"
# Everyone wants more than there is, and by different amounts, so the budget is all used.
JOURNEYS = [((0, 0), (0.2, 0)), ((0, 2), (0.9, 2)), ((0, 4), (0.4, 4))]

robots = st.sampled_from(NAMES)
picks = st.integers(0, 30)
mishaps = st.lists(
    st.one_of(
        st.tuples(st.just("step"), robots),
        st.tuples(st.sampled_from(["deliver", "deliver", "copy", "lose"]), picks),
        st.tuples(st.just("flush"), robots),
    ),
    min_size=40,
    max_size=150,
)
restarts = st.lists(st.tuples(st.integers(0, 100), robots, st.integers(1, 200)), max_size=3)


def balance_of(agent):
    (ledger,) = agent._ledgers
    return ledger.part - ledger.owed


def worst_excess(law, actions, reboots=()):
    """By how much the balances that robots act on ever exceed h, with the robots pinned."""
    scenario = scenario_of(
        *JOURNEYS,
        defaults={"max_speed": 2},
        graph="line",
        barriers=[{"type": "collective", "weights": [1, 0], "bound": BOUND, "gain": 1}],
        coordination={"law": law},
    )
    bench = Bench(scenario)
    pinned = {robot.name: {"pose": robot.start} for robot in scenario.robots}
    while not bench.last or any(each.status.time is None for each in bench.last.values()):
        bench.tick(**pinned)
    balances = {name: balance_of(agent) for name, agent in bench.agents.items()}
    in_flight, used, worst = [], {100}, -BOUND
    for number, (action, target) in enumerate(actions):
        for at, name, incarnation in reboots:
            if at == number and incarnation not in used:
                used.add(incarnation)
                bench.agents[name], balances[name] = Agent(scenario, name, incarnation), 0.0
        if action == "flush":
            bench.inboxes[target] += [packet for to, packet in in_flight if to == target]
            in_flight = [(to, packet) for to, packet in in_flight if to != target]
        if action in ("step", "flush"):
            bench.now += 0.02
            inbox, bench.inboxes[target] = bench.inboxes[target], []
            decision = bench.agents[target].step(bench.now, pinned[target]["pose"], inbox)
            started = decision.status.time is not None
            balances[target] = balance_of(bench.agents[target]) if started else 0.0
            in_flight += decision.outbox
        elif in_flight:
            place = target % len(in_flight)
            recipient, packet = in_flight[place] if action == "copy" else in_flight.pop(place)
            if action != "lose":
                bench.inboxes[recipient].append(packet)
        worst = max(worst, sum(max(each, 0) for each in balances.values()) - BOUND)
    return worst


@settings(max_examples=150)
@given(st.sampled_from(["sign", "gradient", "edge"]), mishaps, restarts)
def test_the_sum_of_the_balances_survives_any_network_and_any_restart(law, actions, reboots):
    assert worst_excess(law, actions, reboots) <= 1e-9


@pytest.mark.parametrize("law", ["sign", "edge"])
def test_the_same_check_fails_if_a_robot_takes_before_it_is_given(law):
    quickly = settings(phases=[Phase.generate], max_examples=150)
    with taking_before_it_is_given():
        actions = find(mishaps, lambda each: worst_excess(law, each) > 1e-3, settings=quickly)
    assert worst_excess(law, actions) <= 1e-9
