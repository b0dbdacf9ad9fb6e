"""The barriers' true values, worked out afresh from their definitions.

Nothing here calls the controller's barrier code, so a mistake there cannot hide itself. The one
exception is a user's own barrier, whose class is its only definition.
"""

import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from safe_dist_cbf.analysis.metrics.solids import true_distances
from safe_dist_cbf.barriers.base import Barrier, RobotBarrier, TeamBarrier
from safe_dist_cbf.barriers.collective import Collective
from safe_dist_cbf.barriers.collision import Collision
from safe_dist_cbf.barriers.connectivity import Connectivity
from safe_dist_cbf.barriers.keep_in import KeepIn
from safe_dist_cbf.barriers.map import Map
from safe_dist_cbf.barriers.obstacle import Obstacle
from safe_dist_cbf.barriers.scan import Scan
from safe_dist_cbf.barriers.spread import Spread
from safe_dist_cbf.barriers.wall import Wall
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.scenario.model import Scenario

TOLERANCE = 1e-9
"""A start exactly on a barrier can round to a little below zero."""

NOBODY = -1

# Values (T, K), and the two robots (K,) that each column is about.
_Columns = tuple[np.ndarray, np.ndarray, np.ndarray]


class BarrierSeries(NamedTuple):
    """The least value at each time, shape (T,), and who sets it, as indices of shape (T, 2)."""

    values: np.ndarray
    robots: np.ndarray


def barrier_values(
    team: Scenario, times: np.ndarray, positions: np.ndarray
) -> dict[str, BarrierSeries]:
    """Judge `positions`, of shape (T, robots, 2), where NaN means unknown.

    A value is NaN if it needs an unknown position, unless the known ones already make it
    negative. A barrier with nothing to judge, like a lone robot's `collision`, is left out.
    `scan` is judged by the `unlisted` things, which go by their own names if there is no `scan`.
    """
    times = np.maximum(np.asarray(times, dtype=float), 0.0)
    positions = np.asarray(positions, dtype=float)
    series = {}
    for barrier in team.barriers:
        lone = isinstance(barrier, Collision) and len(team.robots) < 2
        unlinked = isinstance(barrier, Connectivity) and not team.edges
        if not (isinstance(barrier, Scan) or lone or unlinked):
            series[barrier.name] = _least(_columns(team, barrier, times, positions), len(times))
    unlisted = {each.name: _columns(team, each, times, positions) for each in team.unlisted}
    scans = [barrier for barrier in team.barriers if isinstance(barrier, Scan)]
    if not (scans and unlisted):
        return series | {name: _least(columns, len(times)) for name, columns in unlisted.items()}
    gaps, who = _least(itertools.chain(*unlisted.values()), len(times))
    # Poses do not tell which of several scanners saw a thing.
    margin = min(scan.margin for scan in scans)
    return series | {scan.name: BarrierSeries(gaps - margin, who) for scan in scans}


def _least(blocks: Iterable[_Columns], count: int) -> BarrierSeries:
    least, who = np.full(count, np.inf), np.full((count, 2), NOBODY)
    unknown = np.zeros(count, dtype=bool)
    for values, first, second in blocks:
        missing = np.isnan(values)
        unknown |= missing.any(axis=1)
        known = np.where(missing, np.inf, values)
        column, value = known.argmin(axis=1), known.min(axis=1)
        lower = value < least
        least[lower] = value[lower]
        who[lower] = np.stack([first[column], second[column]], axis=1)[lower]
    unknown &= least >= -TOLERANCE
    least[unknown], who[unknown] = np.nan, NOBODY
    return BarrierSeries(least, who)


def _columns(
    team: Team, barrier: Barrier, times: np.ndarray, positions: np.ndarray
) -> Iterator[_Columns]:
    count = len(team.robots)
    everyone, nobody = np.arange(count), np.full(count, NOBODY)
    radii = np.array([robot.radius for robot in team.robots])
    if isinstance(barrier, TeamBarrier):
        taken = _loads(team, barrier, positions).sum(axis=1)
        yield (barrier.bound + barrier.bound_rate * times - taken)[:, None], nobody, nobody
    elif isinstance(barrier, Collision):
        for i in range(count - 1):
            distances = _length(positions[:, i + 1 :] - positions[:, i : i + 1])
            gaps = distances - radii[i] - radii[i + 1 :] - barrier.margin
            yield gaps, np.full(count, i), everyone[i + 1 :]
    elif isinstance(barrier, Connectivity):
        first, second = np.array(team.edges).T
        yield barrier.range - _length(positions[:, first] - positions[:, second]), first, second
    elif type(barrier) is Obstacle or type(barrier) is Wall or type(barrier) is Map:
        yield true_distances(barrier, positions) - radii, everyone, nobody
    elif type(barrier) is KeepIn:
        for distances in _distances_inside(np.array(barrier.polygon, dtype=float), positions):
            yield distances - radii, everyone, nobody
    elif isinstance(barrier, RobotBarrier):
        values = np.full(positions.shape[:2], np.nan)
        for time, i, x, y in _known(positions):
            faces = barrier.faces(team.robots[i], x, y)
            values[time, i] = min((face.value for face in faces), default=np.inf)
        yield values, everyone, nobody


def _loads(team: Team, barrier: TeamBarrier, positions: np.ndarray) -> np.ndarray:
    members = team.members(barrier)
    positions = positions[:, members]
    if type(barrier) is Collective:
        return np.asarray(positions @ np.array(barrier.weights, dtype=float))
    if type(barrier) is Spread:
        return np.asarray(_length(positions - barrier.center) ** 2)
    loads = np.full(positions.shape[:2], np.nan)
    for time, i, x, y in _known(positions):
        loads[time, i] = barrier.load(team.robots[members[i]], x, y).value
    return loads


def _distances_inside(corners: np.ndarray, positions: np.ndarray) -> Iterator[np.ndarray]:
    middle = corners.mean(axis=0)
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        if (start != end).any():
            across = np.array([start[1] - end[1], end[0] - start[0]]) / _length(end - start)
            yield (positions - start) @ across * np.sign((middle - start) @ across)


def _length(vectors: np.ndarray) -> np.ndarray:
    return np.asarray(np.hypot(vectors[..., 0], vectors[..., 1]))


def _known(positions: np.ndarray) -> Iterator[tuple[int, int, float, float]]:
    for time, robot in np.argwhere(np.isfinite(positions).all(axis=2)).tolist():
        yield time, robot, float(positions[time, robot, 0]), float(positions[time, robot, 1])
