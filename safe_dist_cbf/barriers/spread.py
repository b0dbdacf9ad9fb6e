"""A bound on how far the team spreads round a point."""

from dataclasses import dataclass

from safe_dist_cbf.barriers.base import Face, TeamBarrier
from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.models.robot import Robot


@dataclass(frozen=True, kw_only=True)
class Spread(TeamBarrier):
    """h = bound + bound_rate t - sum_i |p_i - center|^2, in square metres."""

    center: Vector

    def load(self, robot: Robot, x: float, y: float) -> Face:
        dx, dy = x - self.center[0], y - self.center[1]
        return Face(dx * dx + dy * dy, 2 * dx, 2 * dy, curvature=2.0)
