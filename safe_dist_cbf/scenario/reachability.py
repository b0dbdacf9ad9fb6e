"""Goals that walls cut off from their robots' starts.

The floor is sampled on a grid, and a sample is open if the robot could fit anywhere near it. So a
goal that is named here truly cannot be reached, but a gap that is barely too narrow goes unnoticed.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from safe_dist_cbf.barriers.keep_in import KeepIn
from safe_dist_cbf.barriers.map import Map
from safe_dist_cbf.barriers.solid import Solid
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.scenario.model import Scenario

_MOST_SAMPLES = 1_000_000
_MOST_ALONG_A_SIDE = 10_000
_SAMPLES_IN_A_RADIUS = 20


def cut_off_goals(scenario: Scenario) -> Iterator[str]:
    """A sentence for each. A goal where the robot does not fit at all is a different mistake."""
    solids = [barrier for barrier in scenario.barriers if isinstance(barrier, Solid)]
    robots = sorted((robot for robot in scenario.robots if robot.goal), key=lambda r: r.radius)
    if not robots or all(solid.is_disc for solid in solids):
        return
    from scipy import ndimage

    xs, ys = _samples(solids, robots)
    step = float(xs[1] - xs[0])
    clearance = _clearance(scenario, solids, xs, ys, robots[-1].radius)
    for radius, alike in groupby(robots, key=lambda robot: robot.radius):
        regions, _ = ndimage.label(clearance >= radius - 0.71 * step, np.ones((3, 3)))
        for robot in alike:
            assert robot.goal
            at_start = regions[_square(xs, ys, *robot.start[:2], step / 2)]
            at_goal = regions[_square(xs, ys, *robot.goal, scenario.task.tolerance + step / 2)]
            if at_goal.any() and not np.isin(at_goal, at_start[at_start > 0]).any():
                yield (
                    f"the goal of {robot.name} cannot be reached: no way from its start is "
                    f"{2 * radius:g} m wide, as the robot is. Move the goal, or open a way."
                )


def _samples(solids: Sequence[Solid], robots: Sequence[Robot]) -> tuple[np.ndarray, np.ndarray]:
    """Evenly spaced x and y, over everything and a lane round it."""
    maps = [solid for solid in solids if isinstance(solid, Map)]
    points = [corner for each in maps or solids for corner in (each.bounds[:2], each.bounds[2:])]
    if not maps:  # Nothing lies beyond a map.
        points += [place for robot in robots for place in (robot.start[:2], robot.goal) if place]
    lane = 2 * robots[-1].radius + 0.1
    low, high = np.min(points, axis=0) - lane, np.max(points, axis=0) + lane
    step = max(
        robots[0].radius / _SAMPLES_IN_A_RADIUS,
        math.sqrt((high - low).prod() / _MOST_SAMPLES),
        (high - low).max() / _MOST_ALONG_A_SIDE,
    )
    xs, ys = (np.arange(a - step, b + 2 * step, step) for a, b in zip(low, high, strict=True))
    return xs, ys


def _clearance(
    scenario: Scenario, solids: Sequence[Solid], xs: np.ndarray, ys: np.ndarray, reach: float
) -> np.ndarray:
    """By x and y, an upper bound on the distance to a solid or fence, tight up to `reach`."""
    clearance = np.full((len(xs), len(ys)), np.inf)
    for solid in solids:
        grown = math.inf if isinstance(solid, Map) else reach
        min_x, min_y, max_x, max_y = solid.bounds
        across, up = (
            _span(xs, min_x - grown, max_x + grown),
            _span(ys, min_y - grown, max_y + grown),
        )
        distances = solid.distances(xs[across, None], ys[up]) + solid.distance_error
        clearance[across, up] = np.minimum(clearance[across, up], distances)
    robot = scenario.robots[0]
    for fence in scenario.barriers:
        if isinstance(fence, KeepIn):
            for value, along_x, along_y, _ in fence.faces(robot, 0.0, 0.0):
                side = value + robot.radius + along_x * xs[:, None] + along_y * ys
                np.minimum(clearance, side, out=clearance)
    return clearance


def _square(xs: np.ndarray, ys: np.ndarray, x: float, y: float, half: float) -> tuple[slice, slice]:
    half *= 1.001  # Rounding must not leave it empty.
    return _span(xs, x - half, x + half), _span(ys, y - half, y + half)


def _span(values: np.ndarray, low: float, high: float) -> slice:
    return slice(*values.searchsorted([low, high]))
