"""A slice of the campaign in benchmarks/, and proof that it can fail."""

from unittest.mock import patch

import pytest

from benchmarks.campaign import judge
from benchmarks.safeguards import REMOVALS
from safe_dist_cbf.barriers.scan import Scan

UNSAFE_WITHOUT = {
    "give before the other takes": 2,
    "give only what you have": 2,
    "recover the ledger on restart": 284,
    "clear debts before starting": 9138,
    "growing disc round old news": 3330,
    "slanted rows": 1362,
    "swing of a turning base": 284,
    "held-command margin": 284,
    "pose-error margin": 10,
    "braking margin": 890,
}


@pytest.mark.parametrize("seed", range(12))
def test_a_random_team_stays_safe_under_random_faults(seed):
    verdict = judge(seed, seconds=20)
    assert verdict.safe
    assert verdict.infeasible_ticks == 0


@pytest.mark.parametrize("seed", [2, 19])
def test_a_laser_keeps_robots_off_obstacles_that_they_would_hit_without_it(seed):
    assert judge(seed, seconds=15, lasers=True).safe
    with patch.object(Scan, "nearest_returns", return_value=[]):
        assert not judge(seed, seconds=15, lasers=True).safe


@pytest.mark.parametrize("safeguard", REMOVALS)
def test_the_campaign_fails_without_a_safeguard(safeguard):
    seed = UNSAFE_WITHOUT[safeguard]
    assert judge(seed).safe
    with REMOVALS[safeguard]():
        assert not judge(seed).safe
