"""A round obstacle at a known place."""

from dataclasses import dataclass

from safe_dist_cbf.barriers.solid import Capsule, Solid
from safe_dist_cbf.models.geometry import Vector


@dataclass(frozen=True, kw_only=True)
class Obstacle(Solid):
    """h = |p_i - center| - radius - r_i."""

    center: Vector
    radius: float

    def capsules_near(self, x: float, y: float, reach: float) -> tuple[Capsule]:
        return (Capsule(*self.center, *self.center, self.radius),)
