"""The formation of Tan et al. (2025), against values from an independent implementation."""

import math

import pytest

from benchmarks.laws import ASYNC, LOSSY, errors_while_frozen, frozen, paper, seconds_to_optimum
from benchmarks.outcome import outcome_of
from safe_dist_cbf import simulate


@pytest.mark.parametrize(
    ("law", "least", "intervention", "arrival"),
    [
        ("none", (-5.528, -7.528), pytest.approx(0), 73.4),
        ("central", (0, 0), pytest.approx(66.50, abs=0.01), 80.0),
        ("fixed", (2.137, 2.126), pytest.approx(679.9, abs=0.1), 85.5),
        ("sign", None, pytest.approx(109, abs=2), 80.1),
    ],
)
def test_the_published_gains_give_the_known_table(law, least, intervention, arrival):
    outcome = outcome_of(paper(law))
    assert outcome.safe == (law != "none")
    assert outcome.intervention == intervention
    assert outcome.arrival_time == pytest.approx(arrival, abs=0.06)
    if least:
        assert tuple(outcome.least.values()) == pytest.approx(least, abs=1e-3)


@pytest.mark.parametrize(
    ("law", "network", "most"),
    [("sign", ASYNC, 150), ("edge", ASYNC, 90), ("sign", LOSSY, 200), ("edge", LOSSY, 120)],
)
def test_an_async_exchange_keeps_the_condition_and_stays_near_the_optimum(law, network, most):
    intervention = 0.0
    for frame in simulate(paper(law, *network)):
        decisions = [tick.decision for tick in frame.ticks]
        intervention += sum(math.dist(d.velocity, d.nominal) ** 2 for d in decisions) / 2 / 50
        for sign, bound in ((1, 30), (-1, 10)):
            h = bound + max(frame.time, 0) - 0.1 * sum(p.x + sign * p.y for p in frame.poses)
            spent = 0.1 * sum(d.velocity[0] + sign * d.velocity[1] for d in decisions)
            assert spent <= h + 1 + 1e-9
    assert frame.time < 100
    assert 66 < intervention <= most


def test_sign_reaches_the_central_optimum_of_a_frozen_problem():
    scenario = frozen("sign", scale=10)
    _, first_error = next(errors_while_frozen(scenario))
    assert first_error > 1
    assert seconds_to_optimum(scenario) < math.inf
