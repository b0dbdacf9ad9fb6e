"""One barrier's demand on a robot's velocity."""

from typing import NamedTuple


class Row(NamedTuple):
    """m . u <= bound (m/s), for every unit vector m within `slant` radians of `bearing`.

    The slant covers doubt about where the danger lies. At pi the row is a plain speed limit.
    `subject` names the teammate or barrier; `solid` says that there may be a way round it.
    """

    bearing: float
    slant: float
    bound: float
    subject: str
    solid: bool = False

    def widened(self, angle: float) -> "Row":
        bearing, slant, bound, subject, solid = self
        return Row(bearing, slant + angle, bound, subject, solid)
