"""How far each place is from the walls, maps, obstacles and fences of a scenario."""

import math
import weakref
from collections.abc import Iterable, Sequence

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
"""In sizes of the robot: room to pass the outermost solid."""
_LARGEST_FENCE = 200**2
"""In square sizes. In a larger one, the grid covers only the solids."""
_COMPASS = np.exp(1j * math.tau * np.arange(8) / 8)
_FLOORS: dict[int, "Floor"] = {}
_POINT = Robot(name="", start=Pose(0.0, 0.0))


def size_of(robot: Robot) -> float:
    """The length that routing scales with: the radius, unless that is next to nothing."""
    return max(robot.radius, _SMALLEST_SIZE)


class Floor:
    """A distance field: a grid of `cell` metres over `bounds` for solids, and exact for fences.

    `names` are those of the barriers in it. Solids spread too wide for any grid to show a robot
    are left out, to be steered round like what a laser sees.
    """

    def __init__(self, barriers: Sequence[Barrier], robots: Iterable[Robot]) -> None:
        solids = [each for each in barriers if isinstance(each, Solid)]
        fences = [each for each in barriers if isinstance(each, KeepIn)]
        sizes = [size_of(robot) for robot in robots]
        self.cell = min(_CELL, min(sizes) / 2)
        self.bounds = _box([corner for each in fences for corner in each.polygon], 2 * self.cell)
        if self.bounds is None or _area(self.bounds) > _LARGEST_FENCE * max(sizes) ** 2:
            corners = [corner for each in solids for corner in (each.bounds[:2], each.bounds[2:])]
            self.bounds = _box(corners, _BORDER * max(sizes))
        if self.bounds and (cell := math.sqrt(_area(self.bounds) / _MOST_CELLS)) > self.cell:
            if cell > 2 * max(sizes):
                solids, self.bounds = [], None
            else:
                self.cell = cell
        self.names = frozenset(each.name for each in (*solids, *fences))
        self._field = _measure(solids, self.bounds, self.cell) if solids and self.bounds else None
        # A side is linear, so its face at the origin gives it everywhere.
        sides = [face for each in fences for face in each.faces(_POINT, 0.0, 0.0)]
        self._sides = [(value, complex(x, -y)) for value, x, y, _ in sides]

    def distances(self, points: np.ndarray) -> np.ndarray:
        """In m, and zero or less inside a solid. Off the grid, solids are as far as at its edge."""
        if self._field is None or self.bounds is None:
            found = np.full(points.shape, math.inf)
        else:
            from scipy.ndimage import map_coordinates  # Slow to load, and often not needed.

            cells = (points - complex(self.bounds.min_x, self.bounds.min_y)) / self.cell
            where = cells.real, cells.imag
            found = map_coordinates(self._field, where, float, order=1, mode="nearest")
        for offset, normal in self._sides:
            np.minimum(found, offset + (points * normal).real, out=found)
        return found


def _box(corners: Sequence[Sequence[float]], border: float) -> Bounds | None:
    if not corners:
        return None
    xs, ys = zip(*corners, strict=True)
    return Bounds(min(xs) - border, min(ys) - border, max(xs) + border, max(ys) + border)


def _area(bounds: Bounds) -> float:
    return (bounds.max_x - bounds.min_x) * (bounds.max_y - bounds.min_y)


def _measure(solids: list[Solid], bounds: Bounds, cell: float) -> np.ndarray:
    """In strips, to keep the memory small."""
    xs = np.arange(bounds.min_x, bounds.max_x + cell, cell)
    ys = np.arange(bounds.min_y, bounds.max_y + cell, cell)
    field = np.full((len(xs), len(ys)), math.inf, dtype=np.float32)
    width = 1 + _CELLS_AT_ONCE // len(ys)
    for at in range(0, len(xs), width):
        strip = field[at : at + width]
        for solid in solids:
            np.minimum(strip, solid.distances(xs[at : at + width, None], ys), out=strip)
    return field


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
