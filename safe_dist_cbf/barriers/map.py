"""A Nav2 map."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from safe_dist_cbf.barriers.capsules import Capsule, CapsuleIndex
from safe_dist_cbf.barriers.grid import FREE, UNKNOWN, Grid, runs
from safe_dist_cbf.barriers.solid import Solid

MAX_EDGES = 500_000

_FIELD_SPACING = 0.03
_MOST_FIELD_POINTS = 4_000_000


@dataclass(frozen=True, kw_only=True)
class Map(Solid):
    """h = distance from p_i to the nearest cell that is not free, or to the map's edge, - r_i.

    The loader reads `file` into `grid`. The capsules are the edges of the free cells.
    """

    file: str = field(default="", compare=False)
    unknown: str = "occupied"
    grid: Grid = field(repr=False)

    def __post_init__(self) -> None:
        # Four cells in a square that hold an odd number of free ones meet at a corner.
        walled = np.pad(self.free, 1)
        across = walled[1:] ^ walled[:-1]
        edges = np.count_nonzero(across[:, 1:] ^ across[:, :-1])
        if not self.free.any():
            raise ValueError("has no free cell. Check the map's negate, mode and free_thresh.")
        if edges > MAX_EDGES:
            raise ValueError(
                f"its free space has {edges:,} corners, past the limit of {MAX_EDGES:,}. "
                "Clean the specks off the map, or save it at a coarser resolution."
            )

    @cached_property
    def free(self) -> np.ndarray:
        """Whether each cell is free, by row from the bottom and column."""
        return self.grid.unpack() <= (UNKNOWN if self.unknown == "free" else FREE)

    @cached_property
    def _index(self) -> CapsuleIndex:
        walled, to_world = np.pad(self.free, 1), self.grid.to_world
        row, left, right = runs(walled[1:, 1:-1] != walled[:-1, 1:-1])
        column, bottom, top = runs((walled[1:-1, 1:] != walled[1:-1, :-1]).T)
        level = [*to_world(left, row), *to_world(right, row)]
        upright = [*to_world(column, bottom), *to_world(column, top)]
        return CapsuleIndex(list(map(Capsule, *np.hstack([level, upright]).tolist())))

    def capsules_near(self, x: float, y: float, reach: float) -> Sequence[Capsule]:
        return self._index.near(x, y, reach)

    def encloses(self, x: float, y: float) -> bool:
        column, row = self.grid.to_cells(x, y)
        on_map = 0 <= column < self.grid.width and 0 <= row < self.grid.height
        return not (on_map and self.free.item(int(row), int(column)))

    @property
    def distance_error(self) -> float:
        return 0.71 * self.grid.resolution / self._splits

    def _distances(self, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
        from scipy.ndimage import map_coordinates

        column, row = self.grid.to_cells(xs.ravel(), ys.ravel())
        places = [row * self._splits, column * self._splits]
        spacings = map_coordinates(self._corner_distances, places, float, order=1)
        return np.asarray(spacings * self.grid.resolution / self._splits).reshape(xs.shape)

    @property
    def _splits(self) -> int:
        """A large cell is split for `distances`, or a corridor one cell wide would seem shut."""
        affordable = math.isqrt(_MOST_FIELD_POINTS // self.free.size)
        return max(1, min(math.ceil(self.grid.resolution / _FIELD_SPACING), affordable))

    @cached_property
    def _corner_distances(self) -> np.ndarray:
        """In split cells, and exact: a cell's nearest point to a corner is a corner too."""
        from scipy.ndimage import distance_transform_edt

        walled = np.pad(self.free.repeat(self._splits, 0).repeat(self._splits, 1), 1)
        clear = walled[1:, 1:] & walled[1:, :-1] & walled[:-1, 1:] & walled[:-1, :-1]
        # SciPy's own distances would take three times the memory.
        rows, columns = distance_transform_edt(clear, return_distances=False, return_indices=True)
        rows -= np.arange(clear.shape[0], dtype=rows.dtype)[:, None]
        columns -= np.arange(clear.shape[1], dtype=rows.dtype)
        return np.asarray(np.hypot(rows, columns, dtype=np.float32))
