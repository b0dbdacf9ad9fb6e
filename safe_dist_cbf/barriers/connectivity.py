"""Linked robots stay in range of each other."""

from dataclasses import dataclass

from safe_dist_cbf.barriers.base import PairBarrier
from safe_dist_cbf.models.robot import Robot


@dataclass(frozen=True, kw_only=True)
class Connectivity(PairBarrier):
    """h = range - |p_i - p_j|, for every edge of the graph."""

    range: float

    side = -1

    def limit(self, first: Robot, second: Robot) -> float:
        return self.range
