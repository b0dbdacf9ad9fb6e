"""A wall along a line of points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from safe_dist_cbf.barriers.capsules import Capsule, CapsuleIndex
from safe_dist_cbf.barriers.solid import Solid
from safe_dist_cbf.models.geometry import Vector


@dataclass(frozen=True, kw_only=True)
class Wall(Solid):
    """h = distance from p_i to the line through `points` - thickness / 2 - r_i."""

    points: tuple[Vector, ...]
    thickness: float = 0.0

    def __post_init__(self) -> None:
        if len(set(self.points)) < 2:
            raise ValueError("points are all the same. Give two ends, or use a round obstacle.")

    @cached_property
    def _index(self) -> CapsuleIndex:
        ends = pairwise(self.points)
        return CapsuleIndex([Capsule(*a, *b, self.thickness / 2) for a, b in ends if a != b])

    def capsules_near(self, x: float, y: float, reach: float) -> Sequence[Capsule]:
        return self._index.near(x, y, reach)
