"""A convex arena."""

import math
from dataclasses import dataclass
from functools import cached_property

from safe_dist_cbf.barriers.base import Face, RobotBarrier
from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.models.robot import Robot


@dataclass(frozen=True, kw_only=True)
class KeepIn(RobotBarrier):
    """h = distance from p_i to each side - r_i. The corners may wind either way."""

    polygon: tuple[Vector, ...]

    convex = True

    def __post_init__(self) -> None:
        # Rounding grows with the coordinates, which on a map can be in the millions.
        rounding = 1e-9 + 1e-13 * max(
            (abs(c) for corner in self.polygon for c in corner), default=0
        )
        for normal_x, normal_y, corner_x, corner_y in self._sides:
            for x, y in self.polygon:
                if normal_x * (x - corner_x) + normal_y * (y - corner_y) < -rounding:
                    raise ValueError(
                        f"polygon is not convex: corner [{x:g}, {y:g}] lies outside one of its "
                        "sides. List the corners of a convex shape in order round its edge."
                    )

    @cached_property
    def _sides(self) -> list[tuple[float, float, float, float]]:
        """Each side's inward unit normal and first corner. A repeated corner makes no side."""
        following = self.polygon[1:] + self.polygon[:1]
        ends = [(a, b) for a, b in zip(self.polygon, following, strict=True) if a != b]
        area = sum(
            (ax - self.polygon[0][0]) * (by - ay) + (bx - ax) * (by - ay) / 2
            for (ax, ay), (bx, by) in ends
        )
        if abs(area) < 1e-12:
            raise ValueError("polygon encloses no area. List its corners in order round its edge.")
        sides = []
        for (ax, ay), (bx, by) in ends:
            length = math.copysign(math.hypot(bx - ax, by - ay), area)
            sides.append(((ay - by) / length, (bx - ax) / length, ax, ay))
        return sides

    def faces(self, robot: Robot, x: float, y: float) -> list[Face]:
        return [
            Face(n_x * (x - corner_x) + n_y * (y - corner_y) - robot.radius, n_x, n_y)
            for n_x, n_y, corner_x, corner_y in self._sides
        ]
