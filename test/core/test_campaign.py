"""A slice of the campaign in benchmarks/."""

from unittest.mock import patch

import numpy as np
import pytest
from core.kit import scenario_of

from benchmarks.campaign import judge
from benchmarks.random_scenario import random_trial
from benchmarks.wrecks import Wrecks
from safe_dist_cbf.sim.simulator import Frame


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


@pytest.mark.parametrize(("goal", "buried"), [(0.1, True), (0.17, False)])
def test_a_retired_robot_excuses_only_a_goal_that_cannot_be_reached(goal, buried):
    scenario = scenario_of(((1, 0), (goal, 0)), ((0, 0), (2, 0)))
    frame = Frame(0.0, [robot.start for robot in scenario.robots], [], frozenset("b"))
    assert Wrecks(scenario).bury(scenario.robots[0], frame) == buried
    assert not Wrecks(scenario).bury(scenario.robots[0], frame._replace(retired=frozenset()))
