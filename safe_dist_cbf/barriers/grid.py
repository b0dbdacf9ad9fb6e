"""An occupancy grid, in a form that a scenario's text can carry."""

import base64
import math
import zlib
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np

FREE, UNKNOWN, OCCUPIED = range(3)
MAX_CELLS = 50_000_000

_Coordinate = TypeVar("_Coordinate", float, np.ndarray)


@dataclass(frozen=True, kw_only=True)
class Grid:
    """`origin` is the pose (x, y, yaw) of the outer corner of the cell in row 0 and column 0.

    `cells` has a byte for each cell, row by row from the bottom. Each row is XORed with the one
    below, which leaves little but zeros, and the whole is packed with zlib and base64.
    """

    resolution: float
    origin: tuple[float, float, float]
    width: int
    height: int
    cells: str

    @classmethod
    def of(cls, cells: np.ndarray, resolution: float, origin: tuple[float, float, float]) -> "Grid":
        changes = cells.astype(np.uint8, order="C")
        changes[1:] ^= cells[:-1]
        text = base64.b64encode(zlib.compress(changes.data)).decode()
        height, width = cells.shape
        return cls(resolution=resolution, origin=origin, width=width, height=height, cells=text)

    def unpack(self) -> np.ndarray:
        """FREE, UNKNOWN or OCCUPIED, by row and column. Raises ValueError."""
        check_size(self.width, self.height)
        try:
            packed, stream = base64.b64decode(self.cells), zlib.decompressobj()
            changes = np.frombuffer(stream.decompress(packed, self.width * self.height), np.uint8)
            if not stream.eof:
                raise ValueError("cut short, or too long")
            cells = changes.reshape(self.height, self.width).copy()
        except (ValueError, zlib.error) as error:
            raise ValueError("grid is damaged. Give the map's file in its place.") from error
        for below, row in pairwise(cells):  # NumPy's accumulate would stride through the columns.
            row ^= below
        return cells

    def to_cells(self, x: _Coordinate, y: _Coordinate) -> tuple[_Coordinate, _Coordinate]:
        """The column and row at a point of the world, with their fractions."""
        origin_x, origin_y, yaw = self.origin
        cos, sin = math.cos(yaw) / self.resolution, math.sin(yaw) / self.resolution
        x, y = x - origin_x, y - origin_y
        return cos * x + sin * y, cos * y - sin * x

    def to_world(self, column: _Coordinate, row: _Coordinate) -> tuple[_Coordinate, _Coordinate]:
        origin_x, origin_y, yaw = self.origin
        cos, sin = math.cos(yaw) * self.resolution, math.sin(yaw) * self.resolution
        return origin_x + cos * column - sin * row, origin_y + sin * column + cos * row

    def rectangles(self, marked: np.ndarray) -> np.ndarray:
        """Few that cover the marked cells, as corners in the world, of shape (count, 4, 2).

        `marked` has a frame, one cell wide, round the grid's own rows and columns.
        """
        row, left, right = np.array(runs(marked)) - 1
        order = np.lexsort([row, right, left])
        row, left, right = row[order], left[order], right[order]
        first = np.ones(len(row), dtype=bool)
        first[1:] = (np.diff(left) != 0) | (np.diff(right) != 0) | (np.diff(row) != 1)
        left, right, bottom, top = (
            left[first],
            right[first],
            row[first],
            row[np.roll(first, -1)] + 1,
        )
        columns, rows = np.array([left, right, right, left]), np.array([bottom, bottom, top, top])
        return np.array(self.to_world(columns, rows)).T


def check_size(width: int, height: int) -> None:
    if width * height > MAX_CELLS:
        raise ValueError(
            f"is {width:,} by {height:,}, past the limit of {MAX_CELLS:,} cells. "
            "Crop the map, or save it at a coarser resolution."
        )


def runs(marked: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each unbroken run of true along a row: the row, its first column, and one past its last."""
    changes = np.diff(marked, axis=1, prepend=False, append=False)
    rows, columns = np.divmod(np.flatnonzero(changes), changes.shape[1])
    return rows[::2], columns[::2], columns[1::2]
