"""Capsules, the one shape that every solid is made of, and how to find those near a point."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from safe_dist_cbf.models.geometry import Vector

_FEW = 32
_SAMPLE_SPACING = 0.02
_MOST_SAMPLES = 500_000
_TILES_IN_REACH = 8
_LEAST_REACH = 0.5
_MOST_REMEMBERED = 500_000
_TILE_WEIGHT = 50  # A tile takes about as much memory as this many of its entries.


class Capsule(NamedTuple):
    """All points within `radius` of the segment from a to b. With a = b it is a disc."""

    ax: float
    ay: float
    bx: float
    by: float
    radius: float = 0.0

    def offset_from(self, x: float, y: float) -> Vector:
        """From (x, y) to the nearest point of the segment."""
        ax, ay, bx, by, _ = self
        dx, dy, ax, ay = bx - ax, by - ay, ax - x, ay - y
        along, squared_length = -(ax * dx + ay * dy), dx * dx + dy * dy
        if along <= 0.0:
            return ax, ay
        fraction = along / squared_length if along < squared_length else 1.0
        return ax + fraction * dx, ay + fraction * dy


class CapsuleIndex:
    """Finds the capsules near a point in a time that does not grow with their number.

    The plane is cut into square tiles whose sides are powers of two. A tile lists the capsules
    within a whole number of sides of it. It is made when first asked for, from a larger tile.
    """

    def __init__(self, capsules: Sequence[Capsule]) -> None:
        self._all = tuple(capsules)
        self._columns = np.array(self._all, dtype=float).reshape(-1, 5).T
        self._span = float(np.ptp(self._columns[:4].reshape(2, 2, -1), axis=(0, 2)).max())
        self._tiles: dict[tuple[float, ...], tuple[Capsule, ...]] = {}
        self._numbers: dict[tuple[float, ...], np.ndarray] = {}
        self._remembered = 0

    def near(self, x: float, y: float, reach: float) -> Sequence[Capsule]:
        """Every capsule within `reach` of (x, y), and some within 1.6 times that, or 0.7 m."""
        if len(self._all) <= 4 or not abs(x) + abs(y) + reach < 1e12:
            return self._all
        side = 2.0 ** math.ceil(math.log2(max(reach, _LEAST_REACH) / _TILES_IN_REACH))
        tile = side, x // side, y // side, math.ceil(reach / side)
        capsules = self._tiles.get(tile)
        if capsules is None:
            if self._remembered > _MOST_REMEMBERED:
                self._tiles, self._numbers, self._remembered = {}, {}, 0
            numbers = self._select(*tile).tolist()
            capsules = self._tiles[tile] = tuple(map(self._all.__getitem__, numbers))
            self._remembered += _TILE_WEIGHT + len(capsules)
        return capsules

    def _select(self, side: float, column: float, row: float, sides: float) -> np.ndarray:
        if side * _TILES_IN_REACH >= self._span:
            numbers = np.arange(len(self._all))
        else:
            larger = 4 * side, column // 4, row // 4, _TILES_IN_REACH // 4
            if (known := self._numbers.get(larger)) is None:
                known = self._numbers[larger] = self._select(*larger)
            numbers = known
        gaps = _gaps(self._columns[:, numbers], (column + 0.5) * side, (row + 0.5) * side)
        # No point of a tile is further than 0.71 sides from its middle.
        return np.asarray(numbers[gaps <= (sides + 0.71) * side])


def distances_to(capsules: Sequence[Capsule], xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
    """From each point to the nearest capsule, in m, and negative inside one.

    Among many capsules, the one that is measured is that with the nearest of a set of sample
    points. The result can then be too large by half their spacing, which is 2 cm up to 10 km.
    """
    rows = np.array(capsules, dtype=float).reshape(-1, 5)
    if len(rows) <= _FEW or np.ptp(rows[:, 4]):
        least = np.full(xs.shape, np.inf)
        for row in rows:
            np.minimum(least, _gaps(row, xs, ys), out=least)
        return least
    from scipy.spatial import cKDTree

    starts, spans = rows[:, :2], rows[:, 2:4] - rows[:, :2]
    lengths = np.hypot(*spans.T)
    counts = (lengths // max(_SAMPLE_SPACING, lengths.sum() / _MOST_SAMPLES)).astype(int) + 1
    owners = np.repeat(np.arange(len(rows)), counts)
    places = np.arange(len(owners)) - (counts.cumsum() - counts)[owners]
    samples = starts[owners] + spans[owners] * ((places + 0.5) / counts[owners])[:, None]
    # These settings are five times faster for points far from a line of samples.
    tree = cKDTree(samples, compact_nodes=False, balanced_tree=False)
    _, nearest = tree.query(np.stack([xs, ys], axis=-1))
    return _gaps(rows.T[:, owners[nearest]], xs, ys)


def _gaps(columns: np.ndarray, x: np.ndarray | float, y: np.ndarray | float) -> np.ndarray:
    """From points to capsules, whose five numbers lie along the first axis."""
    ax, ay, bx, by, radius = columns
    dx, dy, px, py = bx - ax, by - ay, x - ax, y - ay
    fraction = np.minimum(np.maximum((px * dx + py * dy) / (dx * dx + dy * dy + 1e-100), 0.0), 1.0)
    return np.asarray(np.hypot(px - fraction * dx, py - fraction * dy) - radius)
