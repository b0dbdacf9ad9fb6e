"""An obstacle at a known place: a disc or a polygon."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from safe_dist_cbf.barriers.capsules import Capsule, CapsuleIndex
from safe_dist_cbf.barriers.polygon import FilledPolygon
from safe_dist_cbf.barriers.solid import Solid
from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.models.keys import ADDED


@dataclass(frozen=True, kw_only=True)
class Obstacle(Solid):
    """h = |p_i - center| - radius - r_i, or the distance from p_i to `polygon` - r_i."""

    center: Vector | None = None
    radius: float | None = None
    polygon: tuple[Vector, ...] = field(default=(), metadata=ADDED)

    def __post_init__(self) -> None:
        missing = [key for key in ("center", "radius") if getattr(self, key) is None]
        if not self.polygon and missing:
            raise ValueError(f"{missing[0]} is missing. Give center and radius, or polygon.")
        if self.polygon and len(missing) < 2:
            raise ValueError("has two shapes. Give center and radius, or polygon, but not both.")
        if self.polygon:
            self._filled.check()

    @cached_property
    def _filled(self) -> FilledPolygon:
        return FilledPolygon(self.polygon)

    @cached_property
    def _index(self) -> CapsuleIndex:
        if self.center is not None and self.radius is not None:
            return CapsuleIndex([Capsule(*self.center, *self.center, self.radius)])
        ends = pairwise([*self.polygon, self.polygon[0]])
        return CapsuleIndex([Capsule(*a, *b) for a, b in ends if a != b])

    def capsules_near(self, x: float, y: float, reach: float) -> Sequence[Capsule]:
        return self._index.near(x, y, reach)

    def encloses(self, x: float, y: float) -> bool:
        if not self.polygon:
            return False
        min_x, min_y, max_x, max_y = self.bounds
        return min_x < x < max_x and min_y < y < max_y and bool(self._filled.contains(x, y))

    def _distances(self, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
        gaps = super()._distances(xs, ys)
        return np.where(self._filled.contains(xs, ys), -gaps, gaps) if self.polygon else gaps
