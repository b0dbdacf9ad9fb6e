"""Hides a scenario's obstacles from its agents, and gives each robot a laser that sees them."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from unittest.mock import patch

import numpy as np

from safe_dist_cbf import Agent, Pose, Scenario
from safe_dist_cbf.barriers.obstacle import Obstacle
from safe_dist_cbf.barriers.scan import LaserScan, Scan
from safe_dist_cbf.controller.events import Inputs, Packet
from safe_dist_cbf.sim import simulator

_RAYS = np.linspace(0, math.tau, 360, endpoint=False)
_RANGE = 3.5
_SCANS_PER_SECOND = 5
# Between two rays a round obstacle is a few micrometres nearer than either return.
_BARRIER = Scan(name="scan", margin=1e-4)


def obstacles_of(scenario: Scenario) -> list[Obstacle]:
    return [barrier for barrier in scenario.barriers if isinstance(barrier, Obstacle)]


def laser_scan(now: float, pose: Pose, obstacles: Sequence[Obstacle]) -> LaserScan:
    ranges = np.full(len(_RAYS), np.inf)
    cos, sin = np.cos(pose.theta + _RAYS), np.sin(pose.theta + _RAYS)
    for obstacle in obstacles:
        dx, dy = obstacle.center[0] - pose.x, obstacle.center[1] - pose.y
        along, aside = dx * cos + dy * sin, dy * cos - dx * sin
        hits = (along > 0) & (np.abs(aside) < obstacle.radius)
        distances = along[hits] - np.sqrt(obstacle.radius**2 - aside[hits] ** 2)
        ranges[hits] = np.minimum(ranges[hits], distances)
    return LaserScan(now, 0.0, _RAYS[1], 0.0, _RANGE, ranges.tolist())


@contextmanager
def seen_only_by_laser(scenario: Scenario) -> Iterator[None]:
    """The scenario itself keeps its obstacles, so they are judged as ever."""
    obstacles, sense = obstacles_of(scenario), simulator._Host.inputs
    known = [barrier for barrier in scenario.barriers if barrier not in obstacles]
    unaware = replace(scenario, barriers=(*known, _BARRIER))

    def sense_and_scan(host: simulator._Host, now: float, inbox: list[Packet]) -> Inputs:
        inputs = sense(host, now, inbox)
        if now * _SCANS_PER_SECOND % 1 > 1.5 * _SCANS_PER_SECOND / scenario.rate:
            return inputs
        return inputs._replace(scan=laser_scan(inputs.now, host.body.pose, obstacles))

    with (
        patch.object(simulator, "Agent", lambda _, *identity: Agent(unaware, *identity)),
        patch.object(simulator._Host, "inputs", sense_and_scan),
    ):
        yield
