"""How far each place is from the walls, maps, obstacles and fences of a scenario."""

import math
import weakref
from collections.abc import Iterable

import numpy as np

from safe_dist_cbf.barriers.base import Barrier
from safe_dist_cbf.barriers.keep_in import KeepIn
from safe_dist_cbf.barriers.solid import Bounds, Solid
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.models.robot import Robot

_SMALLEST_SIZE = 0.05
_CELL = 0.05
_MOST_CELLS = 8_000_000
_CELLS_AT_ONCE = 100_000
_BORDER = 8
_COMPASS = np.exp(1j * math.tau * np.arange(8) / 8)
_FLOORS: dict[int, "Floor"] = {}
_POINT = Robot(name="", start=Pose(0.0, 0.0))


def size_of(robot: Robot) -> float:
    """The length that routing scales with: the radius, unless that is next to nothing."""
    return max(robot.radius, _SMALLEST_SIZE)


class Floor:
    """A distance field on a grid of `cell` metres, which covers `bounds`.

    `names` are those of the barriers in it. With none, the floor is open and has no grid.
    """

    def __init__(self, barriers: Iterable[Barrier], robots: Iterable[Robot]) -> None:
        self._fixed = [each for each in barriers if isinstance(each, Solid | KeepIn)]
        self.names = frozenset(each.name for each in self._fixed)
        sizes = [size_of(robot) for robot in robots]
        self.cell = min(_CELL, min(sizes) / 2)
        self.bounds = Bounds(0.0, 0.0, 0.0, 0.0)
        if not self._fixed:
            return
        self.bounds = min_x, min_y, max_x, max_y = self._bounds(_BORDER * max(sizes))
        self.cell = max(self.cell, math.sqrt((max_x - min_x) * (max_y - min_y) / _MOST_CELLS))
        xs = np.arange(min_x, max_x + self.cell, self.cell)
        ys = np.arange(min_y, max_y + self.cell, self.cell)
        strips = np.array_split(xs, min(1 + len(xs) * len(ys) // _CELLS_AT_ONCE, len(xs)))
        self._field = np.vstack([self._measure(strip[:, None], ys) for strip in strips])

    def distances(self, points: np.ndarray) -> np.ndarray:
        """In m, and zero or less inside a solid. Off the grid, the value at its edge."""
        if not self._fixed:
            return np.full(points.shape, math.inf)
        from scipy.ndimage import map_coordinates  # Slow to load, and an open floor needs none.

        cells = (points - complex(self.bounds.min_x, self.bounds.min_y)) / self.cell
        return np.asarray(
            map_coordinates(self._field, (cells.real, cells.imag), float, order=1, mode="nearest")
        )

    def _bounds(self, border: float) -> Bounds:
        """Round the fences if there are any, and else round the solids, with room to pass them."""
        corners = [c for each in self._fixed if isinstance(each, KeepIn) for c in each.polygon]
        if corners:
            border = 2 * self.cell
        else:
            boxes = [each.bounds for each in self._fixed if isinstance(each, Solid)]
            corners = [corner for box in boxes for corner in (box[:2], box[2:])]
        xs, ys = zip(*corners, strict=True)
        return Bounds(min(xs) - border, min(ys) - border, max(xs) + border, max(ys) + border)

    def _measure(self, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
        least = np.full((len(xs), len(ys)), math.inf, dtype=np.float32)
        for barrier in self._fixed:
            if isinstance(barrier, Solid):
                np.minimum(least, barrier.distances(xs, ys), out=least)
            else:  # A side is linear, so its face at the origin gives it everywhere.
                for value, slope_x, slope_y, _ in barrier.faces(_POINT, 0.0, 0.0):
                    np.minimum(least, value + slope_x * xs + slope_y * ys, out=least)
        return least


def floor_of(team: Team) -> Floor:
    """Agents in one process share it."""
    if id(team) not in _FLOORS:
        _FLOORS[id(team)] = Floor(team.barriers, team.robots)
        weakref.finalize(team, _FLOORS.pop, id(team))
    return _FLOORS[id(team)]


class FreeSpace:
    """The floor as one robot's centre finds it. Clearance is what it has to spare, in m."""

    def __init__(self, floor: Floor, robot: Robot) -> None:
        self.floor, self.size = floor, size_of(robot)
        # A wall of no thickness must be at least a cell wide, or the grid would miss it.
        self._needed = max(robot.radius + robot.pose_error + 0.01, floor.cell)
        self.is_open = not floor.names
        self.comfort = 0.7 * self.size

    def clearances(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(self.floor.distances(points) - self._needed)

    def along(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Clearances at even steps from each start to its end, as one row for each."""
        moves = ends - starts
        steps = min(int(abs(moves).max() * 1.5 / self._needed) + 2, 4000)
        return self.clearances(starts[:, None] + moves[:, None] * (np.arange(steps + 1) / steps))

    def are_clear(self, start: complex, ends: np.ndarray, wanted: np.ndarray | float) -> np.ndarray:
        """Whether each straight move keeps the `wanted` clearance, but for ends that have less."""
        if self.is_open:
            return np.ones(len(ends), dtype=bool)
        found = self.along(np.array([start]), ends)
        rise = 0.1 * abs(ends - start)[:, None] * (np.arange(found.shape[1]) / found.shape[1])
        near_ends = np.minimum(found[:, :1] + rise, found[:, -1:] + rise[:, ::-1])
        # An end may lie within the margins, but one inside a solid excuses nothing.
        least = np.minimum(
            np.maximum(near_ends - 0.01, -self._needed / 3), np.reshape(wanted, (-1, 1))
        )
        return np.asarray((found >= least).all(axis=1))

    def widths(self, points: np.ndarray, enough: float) -> np.ndarray:
        """The shortest free chord through each point, looking up to `enough` metres each way."""
        steps = enough * np.arange(6) / 5
        found = self.clearances(points[:, None, None] + np.outer(_COMPASS, steps))
        free = np.logical_and.accumulate(found[..., 1:] > 0, axis=2).sum(axis=2)
        rest = np.take_along_axis(found, free[..., None], axis=2)[..., 0]
        rays = steps[free] + np.minimum(rest, steps[1])
        return np.asarray((rays[:, :4] + rays[:, 4:]).min(axis=1))
