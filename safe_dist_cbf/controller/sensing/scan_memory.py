"""What a robot's scanners saw, and see no longer. It is placed by the robot's poses."""

import cmath
import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from safe_dist_cbf.controller.sensing.sweep import Sweep
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.models.robot import Robot

FLOOR_TIME = 10.0
"""Seconds for which floor that was seen clear, or stood on, still counts as clear."""

_BEARINGS, _RING = 180, 0.15
"""One return is kept in each cell of this many sectors, and rings this wide in log distance."""
_DEPTHS = np.arange(25) / 2
"""Behind a return, in radii of the robot."""
_SWEEPS_KEPT = 24
_NEW_PLACE, _NEW_HEADING = 0.04, 0.5


class Placed(NamedTuple):
    """A sweep, and the robot's pose when it was made."""

    sweep: Sweep
    pose: Pose
    time: float

    def to_world(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(complex(*self.pose[:2]) + points * cmath.exp(1j * self.pose.theta))

    def from_world(self, points: np.ndarray) -> np.ndarray:
        return np.asarray((points - complex(*self.pose[:2])) * cmath.exp(-1j * self.pose.theta))


class ScanMemory:
    """`points` are returns that have left every scanner's view, in the world frame.

    Each stays, with its entry in `distances`, until a scanner looks there again.
    """

    def __init__(self, robot: Robot) -> None:
        self._radius = robot.radius
        # The corners of a square round all that two poses' errors could make of a point.
        self._errors = 2 * robot.pose_error * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
        self.points, self.distances = np.empty(0, dtype=complex), np.empty(0)
        self._earlier: deque[Placed] = deque(maxlen=_SWEEPS_KEPT)

    def retire(self, old: Placed, current: Sequence[Placed], narrow: bool) -> None:
        """Take over from a sweep that one of `current` has replaced.

        A `narrow` view misses the side of a thing in passing, so there all that a return hides
        counts as solid until it is seen to be clear.
        """
        sweep, depths = old.sweep, self._radius * (_DEPTHS if narrow else _DEPTHS[:1])
        rays = np.exp(1j * np.angle(sweep.points - sweep.origin))
        points = np.append(self.points, old.to_world(sweep.points + np.outer(depths, rays)))
        distances = np.append(self.distances, np.tile(sweep.distances, len(depths)))
        for each in current:
            local = each.from_world(points)
            gone = each.sweep.watches(local) & (each.sweep.passes(local) if narrow else True)
            points, distances = points[~gone], distances[~gone]
        local = current[0].from_world(points)
        rings = np.log1p(np.abs(local) / (self._radius + _NEW_PLACE)) // _RING
        kept = nearest_in_cells(local, distances, _BEARINGS, rings.astype(int))
        self.points, self.distances = points[kept], distances[kept]
        if not old.sweep.barrier.mover_speed:
            self._note_floor(old)

    def was_clear(self, points: np.ndarray, now: float) -> np.ndarray:
        """For each of `points`, in the world frame."""
        points = points[:, None] + self._errors
        clear = np.zeros(points.shape, dtype=bool)
        for earlier in self._earlier:
            if now - earlier.time <= FLOOR_TIME:
                local = earlier.from_world(points)
                clear |= earlier.sweep.passes(local) | (np.abs(local) <= self._radius)
        return np.asarray(clear.all(axis=1))

    def _note_floor(self, old: Placed) -> None:
        for earlier in reversed(self._earlier):
            if earlier.sweep.barrier is old.sweep.barrier:
                moved = math.dist(earlier.pose[:2], old.pose[:2])
                turned = abs(math.remainder(earlier.pose.theta - old.pose.theta, math.tau))
                if moved < max(_NEW_PLACE, self._radius / 3) and turned < _NEW_HEADING:
                    return
                break
        self._earlier.append(old)


def nearest_in_cells(
    points: np.ndarray, distances: np.ndarray, sectors: int, rings: np.ndarray | int = 0
) -> np.ndarray:
    """The index of the point with the least clearance, for each sector and ring that has one."""
    order = np.argsort(np.abs(points) - distances, kind="stable")
    cells = np.rint(np.angle(points) * sectors / math.tau).astype(int) % sectors + sectors * rings
    return np.asarray(order[np.unique(cells[order], return_index=True)[1]])
