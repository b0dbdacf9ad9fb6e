"""A slice of the campaign in benchmarks/."""

from unittest.mock import patch

import pytest

from benchmarks.campaign import judge
from safe_dist_cbf.barriers.scan import Scan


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
