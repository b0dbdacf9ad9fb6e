"""A slice of the campaign in benchmarks/."""

from unittest.mock import patch

import numpy as np
import pytest

from benchmarks.campaign import judge
from benchmarks.random_scenario import random_trial


@pytest.mark.parametrize("seed", range(12))
def test_a_random_team_stays_safe_under_random_faults(seed):
    verdict = judge(seed, seconds=20)
    assert verdict.safe
    assert verdict.infeasible_ticks == 0


@pytest.mark.parametrize("seed", [10, 19])
def test_a_laser_keeps_robots_off_obstacles_that_they_would_hit_without_it(seed):
    assert judge(seed, seconds=15, lasers=True).safe
    with patch("safe_dist_cbf.sim.laser.cast_rays", return_value=np.full(360, np.inf)):
        assert not judge(seed, seconds=15, lasers=True).safe


def test_a_robot_that_stopped_at_the_edge_of_a_dead_teammates_disc_gets_round_it():
    verdict = judge(881, seconds=70)
    assert verdict.deaths
    assert verdict.arrived


def test_a_floor_with_no_room_left_for_a_robot_is_widened():
    assert len(random_trial(40288).scenario.robots) == 19
