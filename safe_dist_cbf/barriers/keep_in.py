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

    solid = True
    convex = True

    def __post_init__(self) -> None:
        for normal_x, normal_y, offset in self._sides:
            for x, y in self.polygon:
                if normal_x * x + normal_y * y - offset < -1e-9:
                    raise ValueError(
                        f"polygon is not convex: corner [{x:g}, {y:g}] lies outside one of its "
                        "sides. List the corners of a convex shape in order round its edge."
                    )

    @cached_property
    def _sides(self) -> list[tuple[float, float, float]]:
        """Each side's inward unit normal and offset. A repeated corner makes no side."""
        following = self.polygon[1:] + self.polygon[:1]
        ends = [(a, b) for a, b in zip(self.polygon, following, strict=True) if a != b]
        area = sum(ax * by - ay * bx for (ax, ay), (bx, by) in ends) / 2
        if abs(area) < 1e-12:
            raise ValueError("polygon encloses no area. List its corners in order round its edge.")
        sides = []
        for (ax, ay), (bx, by) in ends:
            length = math.copysign(math.hypot(bx - ax, by - ay), area)
            normal_x, normal_y = (ay - by) / length, (bx - ax) / length
            sides.append((normal_x, normal_y, normal_x * ax + normal_y * ay))
        return sides

    def faces(self, robot: Robot, x: float, y: float) -> list[Face]:
        return [
            Face(normal_x * x + normal_y * y - offset - robot.radius, normal_x, normal_y)
            for normal_x, normal_y, offset in self._sides
        ]
