"""A round obstacle at a known place."""

import math
from dataclasses import dataclass

from safe_dist_cbf.barriers.base import Face, RobotBarrier
from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.models.robot import Robot


@dataclass(frozen=True, kw_only=True)
class Obstacle(RobotBarrier):
    """h = |p_i - center| - radius - r_i."""

    center: Vector
    radius: float

    solid = True
    convex = True

    def faces(self, robot: Robot, x: float, y: float) -> tuple[Face]:
        dx, dy = x - self.center[0], y - self.center[1]
        distance = math.hypot(dx, dy)
        contact = self.radius + robot.radius
        if distance == 0:
            return (Face(-contact, 1.0, 0.0),)  # Every direction leads out.
        # The distance bends most where it is least, which on the safe side is at contact.
        curvature = 1 / max(contact, distance - robot.pose_error, distance / 2)
        return (Face(distance - contact, dx / distance, dy / distance, curvature),)
