"""Hides a scenario's obstacles from its agents, and gives each robot a laser that sees them."""

from dataclasses import replace

from safe_dist_cbf import Scenario
from safe_dist_cbf.barriers.obstacle import Obstacle
from safe_dist_cbf.barriers.scan import Scan


def obstacles_of(scenario: Scenario) -> list[Obstacle]:
    return [barrier for barrier in scenario.barriers if isinstance(barrier, Obstacle)]


def seen_only_by_laser(scenario: Scenario) -> Scenario:
    obstacles = obstacles_of(scenario)
    known = [barrier for barrier in scenario.barriers if barrier not in obstacles]
    return replace(scenario, barriers=(*known, Scan(name="scan")), unlisted=tuple(obstacles))
