"""Robots do not touch."""

from dataclasses import dataclass

from safe_dist_cbf.barriers.base import PairBarrier
from safe_dist_cbf.models.robot import Robot


@dataclass(frozen=True, kw_only=True)
class Collision(PairBarrier):
    """h = |p_i - p_j| - r_i - r_j - margin, for every pair."""

    margin: float = 0.0

    side = 1
    solid = True

    def limit(self, first: Robot, second: Robot) -> float:
        return first.radius + second.radius + self.margin
