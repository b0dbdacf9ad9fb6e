"""The paper's linear bound on the whole team."""

from dataclasses import dataclass

from safe_dist_cbf.barriers.base import Face, TeamBarrier
from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.models.robot import Robot


@dataclass(frozen=True, kw_only=True)
class Collective(TeamBarrier):
    """h = bound + bound_rate t - sum_i weights . p_i (Tan et al., eq. 40)."""

    weights: Vector

    def __post_init__(self) -> None:
        if not any(self.weights):
            raise ValueError("weights are both zero, so no robot counts. Make one non-zero.")

    def load(self, robot: Robot, x: float, y: float) -> Face:
        weight_x, weight_y = self.weights
        return Face(weight_x * x + weight_y * y, weight_x, weight_y)
