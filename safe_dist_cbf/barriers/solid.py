"""Barriers that are things in the room."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from safe_dist_cbf.barriers.base import Face, RobotBarrier
from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.models.robot import Robot


class Capsule(NamedTuple):
    """All points within `radius` of the segment from a to b. With a = b it is a disc."""

    ax: float
    ay: float
    bx: float
    by: float
    radius: float = 0.0

    def offset_from(self, x: float, y: float) -> Vector:
        """From (x, y) to the nearest point of the segment."""
        ax, ay, bx, by, _ = self
        dx, dy, ax, ay = bx - ax, by - ay, ax - x, ay - y
        along = -(ax * dx + ay * dy)
        if along <= 0.0:
            return ax, ay
        fraction = min(along / (dx * dx + dy * dy), 1.0)
        return ax + fraction * dx, ay + fraction * dy


@dataclass(frozen=True, kw_only=True)
class Solid(RobotBarrier, ABC):
    """h = distance from p_i to a set of capsules - r_i.

    A filled shape gives its outline, which a robot that starts outside cannot cross.
    """

    solid = True
    convex = True

    @abstractmethod
    def capsules_near(self, x: float, y: float, reach: float) -> Sequence[Capsule]:
        """Every capsule that comes within `reach` of (x, y), and perhaps some more."""

    def encloses(self, x: float, y: float) -> bool:
        """Whether (x, y) lies inside a filled shape, where the outline alone would mislead."""
        return False

    def faces(self, robot: Robot, x: float, y: float) -> Sequence[Face]:
        """One face, of the nearest capsule."""
        reach = robot.radius + 1.0
        while True:
            faces = [_face(capsule, robot, x, y) for capsule in self.capsules_near(x, y, reach)]
            if (faces and min(faces).value + robot.radius <= reach) or reach == math.inf:
                break
            reach = 4 * reach if reach < 1e6 else math.inf
        if faces and self.encloses(x, y):
            value, gradient_x, gradient_y, _ = min(faces)
            return [Face(-value - 2 * robot.radius, -gradient_x, -gradient_y)]
        return sorted(faces)[:1]


def _face(capsule: Capsule, robot: Robot, x: float, y: float) -> Face:
    dx, dy = capsule.offset_from(x, y)
    distance, contact = math.hypot(dx, dy), capsule.radius + robot.radius
    if distance == 0:
        return Face(-contact, 1.0, 0.0)  # Every direction leads out.
    # The distance bends most where it is least, which on the safe side is at contact.
    curvature = 1 / max(contact, distance - robot.pose_error, distance / 2)
    return Face(distance - contact, -dx / distance, -dy / distance, curvature)
