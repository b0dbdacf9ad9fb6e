"""What the page keeps of a run. Its size does not depend on the run's length."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from safe_dist_cbf.analysis.metrics.block import Array, Track
from safe_dist_cbf.analysis.metrics.judges import Closest
from safe_dist_cbf.analysis.metrics.thinning import Envelope, Samples
from safe_dist_cbf.scenario.model import Scenario

NUMBERS_IN_A_PAGE = 600_000
_MOST_POINTS = 1200


class Frames(NamedTuple):
    """`times` is (T,); the others are (T, robots, ...)."""

    times: Array
    poses: Array
    goals: Array
    commands: Array


class History:
    """`runs` is the number of runs that share the page."""

    def __init__(self, scenario: Scenario, barriers: int, runs: int = 1) -> None:
        self._robots = len(scenario.robots)
        self._columns = 10 + 2 * len(scenario.team_barriers)
        per_point = self._robots * self._columns + 2 * barriers + 8 * len(scenario.team_barriers)
        points = max(2, min(_MOST_POINTS, NUMBERS_IN_A_PAGE // (runs * per_point)))
        self._samples = Samples(points)
        self.barriers = Envelope(barriers, points)
        self.intervention = Envelope(1, points)

    def add(self, rows: Track, goals: Array, commands: Array, intervention: Array) -> None:
        table = np.concatenate([rows.poses, goals, commands], axis=-1)
        flat = table.reshape(len(rows.times), self._robots * self._columns)
        self._samples.add(np.column_stack([rows.times, flat]))
        self.intervention.add(rows.times, intervention[:, None])

    def frames(self, closest: Iterable[Closest] = ()) -> Frames:
        """The sampled rows, and the exact poses of each of `closest`."""
        flat = np.array(self._samples.rows).reshape(-1, 1 + self._robots * self._columns)
        times, table = flat[:, 0], flat[:, 1:].reshape(-1, self._robots, self._columns)
        for moment in closest:
            if moment.time in times:
                continue
            at = np.searchsorted(times, moment.time)
            row = table[at - 1].copy() if at else np.full(table.shape[1:], np.nan)
            row[:, :3] = moment.poses
            times, table = np.insert(times, at, moment.time), np.insert(table, at, row, axis=0)
        return Frames(times, table[..., :3], table[..., 3:5], table[..., 5:])
