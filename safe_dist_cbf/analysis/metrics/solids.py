"""True distances to obstacles, walls and maps, from their keys and none of their methods."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from safe_dist_cbf.barriers.grid import FREE, UNKNOWN, Grid
from safe_dist_cbf.barriers.map import Map
from safe_dist_cbf.barriers.obstacle import Obstacle
from safe_dist_cbf.barriers.wall import Wall

# Points and parts are complex numbers, x + iy. A measure gives distances of shape (points, parts).
_Measure = Callable[[np.ndarray, np.ndarray], np.ndarray]
_BATCH = 30_000


def true_distances(solid: Map | Obstacle | Wall, positions: np.ndarray) -> np.ndarray:
    """In m, for `positions` of shape (..., 2): zero or less inside, and NaN where unknown."""
    points = _complex(positions)
    known = np.isfinite(points)
    distances = np.full(points.shape, np.nan)
    if known.any():
        distances[known] = _distances(solid, points[known])
    return distances


def _distances(solid: Map | Obstacle | Wall, points: np.ndarray) -> np.ndarray:
    if isinstance(solid, Map):
        return _on_map(solid.grid, solid.unknown, points)
    if isinstance(solid, Wall):
        line = _complex(np.array(solid.points))
        segments = np.stack([line[:-1], line[1:]], axis=1)
        return np.asarray(_nearest(_to_segments, points, segments) - solid.thickness / 2)
    if solid.center is not None and solid.radius is not None:
        return np.asarray(abs(points - complex(*solid.center)) - solid.radius)
    corners = _complex(np.array(solid.polygon))
    sides = np.stack([corners, np.roll(corners, -1)], axis=1)
    distances = _nearest(_to_segments, points, sides)
    return np.where(_inside(points, sides), -distances, distances)


def _on_map(grid: Grid, unknown: str, points: np.ndarray) -> np.ndarray:
    free, rim = _cells(grid, unknown)
    x, y, yaw = grid.origin
    local = (points - complex(x, y)) * np.exp(-1j * yaw) / grid.resolution + (1 + 1j)
    rows, columns = local.imag.clip(0, grid.height + 1), local.real.clip(0, grid.width + 1)
    outside = free[rows.astype(int), columns.astype(int)]
    return np.where(outside, _nearest(_to_squares, local, rim) * grid.resolution, 0.0)


@lru_cache(maxsize=4)
def _cells(grid: Grid, unknown: str) -> tuple[np.ndarray, np.ndarray]:
    """The free cells in a frame of others, and the centres of the others that touch one."""
    cells = grid.unpack()
    free = np.pad((cells == FREE) | (cells == UNKNOWN) & (unknown == "free"), 1)
    beside = np.zeros_like(free)
    for axis, step in (0, 1), (0, -1), (1, 1), (1, -1):
        beside |= np.roll(free, step, axis)
    rows, columns = np.nonzero(beside & ~free)
    return free, columns + 0.5 + 1j * (rows + 0.5)


def _nearest(measure: _Measure, points: np.ndarray, parts: np.ndarray) -> np.ndarray:
    """Each point's least distance, halving the points and dropping parts that cannot be nearest."""
    if len(points) * len(parts) > _BATCH:
        middle = points.mean(keepdims=True)
        from_middle = measure(middle, parts)[0]
        parts = parts[from_middle <= from_middle.min() + 2 * abs(points - middle).max()]
    if len(points) * len(parts) <= _BATCH or len(points) == 1:
        return np.asarray(measure(points, parts).min(axis=1))
    longer = points.real if np.ptp(points.real) > np.ptp(points.imag) else points.imag
    least = np.empty(len(points))
    for half in np.array_split(np.argpartition(longer, len(points) // 2), 2):
        least[half] = _nearest(measure, points[half], parts)
    return least


def _to_segments(points: np.ndarray, segments: np.ndarray) -> np.ndarray:
    starts, spans = segments[:, 0], segments[:, 1] - segments[:, 0]
    local = (points[:, None] - starts) * np.exp(-1j * np.angle(spans))
    return np.asarray(abs(local - local.real.clip(0, abs(spans))))


def _to_squares(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    apart = points[:, None] - centres
    across, up = np.maximum(abs(apart.real) - 0.5, 0), np.maximum(abs(apart.imag) - 0.5, 0)
    return np.asarray(np.sqrt(across * across + up * up))


def _inside(points: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """Whether a ray towards +x crosses an odd number of sides."""
    order = points.imag.argsort()
    heights, inside = points.imag[order], np.zeros(len(points), dtype=bool)
    for start, end in sides:
        level = order[slice(*heights.searchsorted(sorted([start.imag, end.imag])))]
        turn = ((points[level] - start) * np.conj(end - start)).imag
        inside[level] ^= (turn > 0) == (end.imag > start.imag)
    return inside


def _complex(pairs: np.ndarray) -> np.ndarray:
    return np.asarray(np.ascontiguousarray(pairs, dtype=float).view(complex)[..., 0])
