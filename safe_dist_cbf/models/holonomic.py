"""A base that moves in any direction, and turns only when it is asked to."""

import math
from collections.abc import Sequence

from safe_dist_cbf.models.base import Kinematics
from safe_dist_cbf.models.geometry import Twist, Vector
from safe_dist_cbf.models.row import Row


class Holonomic(Kinematics):
    def realisable(self, twist: Twist) -> Twist:
        return twist

    def locked_directions(self, heading: float) -> Sequence[Vector]:
        return ()

    def own_rows(self, heading: float) -> Sequence[Row]:
        limit = self.robot.max_reverse_speed
        return (
            (Row(heading + math.pi, 0.0, limit, "max_reverse_speed"),) if limit < math.inf else ()
        )

    def turn_rate(
        self, heading: float, velocity: Vector, request: Twist | None, rate: float
    ) -> float:
        return 0.0

    def attainable(
        self, heading: float, velocity: Vector, turn: float, rows: Sequence[Row]
    ) -> Vector:
        return velocity
