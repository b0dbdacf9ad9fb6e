"""Barriers as plain shapes, for the page, the live view and RViz."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from safe_dist_cbf.analysis.metrics.block import Array
from safe_dist_cbf.barriers.collective import Collective
from safe_dist_cbf.barriers.keep_in import KeepIn
from safe_dist_cbf.barriers.solid import Solid
from safe_dist_cbf.barriers.spread import Spread
from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.scenario.model import Scenario

ROBOT_COLOURS = (
    *("#3b6fb6", "#e08a2e", "#3f9b6d", "#b8579c", "#7a64c0"),
    *("#2aa3b5", "#96694b", "#9aa32c", "#d9706c", "#66788a"),
)


class Outline(NamedTuple):
    """A line through `points`, or a circle of `radius` round the only one.

    `role` is `solid` (keep out), `bound` (keep within) or `gauge`. A bound on the whole team
    applies to its gauge: the members' centroid, or the circle of their r.m.s. distance. A line
    of two points has its safe side on the left.
    """

    barrier: str
    role: str
    points: Sequence[Vector]
    radius: float = 0.0


def outlines(team: Scenario, time: float, positions: Array | None = None) -> list[Outline]:
    """The shapes at `time`. Gauges need `positions`, (robots, 2), and are NaN where one is."""
    shapes = []
    for barrier in (*team.barriers, *team.unlisted):
        if isinstance(barrier, Solid) and barrier.is_disc:
            x, y, _, _, radius = barrier.capsules[0]
            shapes.append(Outline(barrier.name, "solid", [(x, y)], radius))
        elif isinstance(barrier, KeepIn):
            shapes.append(Outline(barrier.name, "bound", [*barrier.polygon, barrier.polygon[0]]))
        elif isinstance(barrier, Collective | Spread):
            members = team.members(barrier)
            share = (barrier.bound + barrier.bound_rate * max(time, 0.0)) / len(members)
            shapes.append(_bound(team, barrier, share))
            if positions is not None:
                shapes.append(_gauge(barrier, positions[members]))
    return shapes


def extent(team: Scenario) -> Array:
    """The low and high corners of a box round the starts, goals, solids and arenas."""
    discs = [(robot.start[:2], robot.radius) for robot in team.robots]
    discs += [(robot.goal, robot.radius) for robot in team.robots if robot.goal]
    for barrier in (*team.barriers, *team.unlisted):
        if isinstance(barrier, Solid):
            discs += [(barrier.bounds[:2], 0.0), (barrier.bounds[2:], 0.0)]
        elif isinstance(barrier, KeepIn):
            discs += [(corner, 0.0) for corner in barrier.polygon]
    centres, radii = np.array([disc[0] for disc in discs]), np.array([[disc[1]] for disc in discs])
    return np.array([(centres - radii).min(axis=0), (centres + radii).max(axis=0)], dtype=float)


def _bound(team: Scenario, barrier: Collective | Spread, share: float) -> Outline:
    if isinstance(barrier, Spread):
        return Outline(barrier.name, "bound", [barrier.center], math.sqrt(max(share, 0.0)))
    low, high = extent(team)
    weights = np.array(barrier.weights)
    middle = (low + high) / 2
    foot = middle + weights * (share - weights @ middle) / (weights @ weights)
    half_length = max(math.dist(low, high), 1.0)
    along = np.array([-weights[1], weights[0]]) * half_length / math.hypot(*weights)
    ends = [(float(x), float(y)) for x, y in (foot - along, foot + along)]
    return Outline(barrier.name, "bound", ends)


def _gauge(barrier: Collective | Spread, positions: Array) -> Outline:
    if isinstance(barrier, Spread):
        mean_square = ((positions - barrier.center) ** 2).sum(axis=1).mean()
        return Outline(barrier.name, "gauge", [barrier.center], math.sqrt(mean_square))
    x, y = positions.mean(axis=0).tolist()
    return Outline(barrier.name, "gauge", [(x, y)])
