"""A slice of the campaign in benchmarks/, and proof that each safeguard is needed."""

from dataclasses import replace

import pytest
from core.kit import scenario_of

from benchmarks.campaign import REMOVAL_SECONDS, judge
from benchmarks.outcome import outcome_of
from benchmarks.reckless import Whirl
from benchmarks.safeguards import REMOVALS

# The seeds that `python -m benchmarks.campaign --without` finds.
UNSAFE_WITHOUT = {
    "swing of a turning base": 284,
    "braking margin": 714,
}


@pytest.mark.parametrize("seed", range(12))
def test_a_random_team_stays_safe_under_random_faults(seed):
    verdict = judge(seed, seconds=REMOVAL_SECONDS)
    assert verdict.safe
    assert verdict.infeasible_ticks == 0


@pytest.mark.parametrize(("safeguard", "seed"), UNSAFE_WITHOUT.items())
def test_the_campaign_fails_without_a_safeguard(safeguard, seed):
    assert judge(seed, REMOVAL_SECONDS).safe
    with REMOVALS[safeguard]():
        assert not judge(seed, REMOVAL_SECONDS).safe


def test_a_robot_that_slides_along_a_curved_barrier_needs_its_rows_slanted():
    ring = {"type": "spread", "center": [0, 0], "bound": 1.1}
    scenario = scenario_of(((1, 0), (9, 9)), graph="line", barriers=[ring], duration=20)
    scenario = replace(scenario, task=Whirl(unstick=False))
    assert outcome_of(scenario).safe
    with REMOVALS["slanted rows"]():
        assert not outcome_of(scenario).safe
