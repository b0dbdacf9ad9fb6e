"""The team's condition holds at every instant, whatever happens to packets and processes."""

import pytest
from core.kit import Bench, scenario_of
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

from benchmarks.safeguards import plain_exchange_of_y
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


def worst_excess(law, actions, reboots=()):
    """By how much the commands in force ever break sum_i u_ix <= h, with the robots pinned."""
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
    speeds = {name: decision.velocity[0] for name, decision in bench.last.items()}
    in_flight, used, worst = [], {100}, -BOUND
    for number, (action, target) in enumerate(actions):
        for at, name, incarnation in reboots:
            if at == number and incarnation not in used:
                used.add(incarnation)
                bench.agents[name], speeds[name] = Agent(scenario, name, incarnation), 0.0
        if action == "flush":
            bench.inboxes[target] += [packet for to, packet in in_flight if to == target]
            in_flight = [(to, packet) for to, packet in in_flight if to != target]
        if action in ("step", "flush"):
            bench.now += 0.02
            inbox, bench.inboxes[target] = bench.inboxes[target], []
            decision = bench.agents[target].step(bench.now, pinned[target]["pose"], inbox)
            speeds[target] = decision.velocity[0]
            in_flight += decision.outbox
        elif in_flight:
            place = target % len(in_flight)
            recipient, packet = in_flight[place] if action == "copy" else in_flight.pop(place)
            if action != "lose":
                bench.inboxes[recipient].append(packet)
        worst = max(worst, sum(speeds.values()) - BOUND)
    return worst


@settings(max_examples=150)
@given(st.sampled_from(["sign", "gradient", "edge"]), mishaps, restarts)
def test_the_summed_condition_survives_any_network_and_any_restart(law, actions, reboots):
    assert worst_excess(law, actions, reboots) <= 1e-9


@pytest.mark.parametrize("law", ["sign", "edge"])
def test_the_same_check_fails_for_a_plain_exchange_of_y(law):
    quickly = settings(phases=[Phase.generate], max_examples=150)
    with plain_exchange_of_y():
        actions = find(mishaps, lambda each: worst_excess(law, each) > 1e-3, settings=quickly)
    assert worst_excess(law, actions) <= 1e-9
