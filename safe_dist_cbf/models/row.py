"""One barrier's constraint on a robot's velocity."""

import math
from typing import NamedTuple


class Row(NamedTuple):
    """m . u <= bound (m/s), for every unit vector m within `half_angle` of `bearing`.

    The cone covers the error in where the danger lies; at pi the row is a plain speed limit.
    `subject` names the teammate or barrier, and `solid` says that there may be a way round it.
    A velocity more than `subtends` radians off `bearing` misses it, and need not keep the row.
    """

    bearing: float
    half_angle: float
    bound: float
    subject: str
    solid: bool = False
    subtends: float = math.pi

    def widened(self, angle: float) -> "Row":
        bearing, half_angle, bound, subject, solid, subtends = self
        return Row(bearing, half_angle + angle, bound, subject, solid, subtends)
