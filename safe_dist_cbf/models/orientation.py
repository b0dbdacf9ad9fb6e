"""Which quaternions describe a robot that stands on the floor, and its heading."""

import math

from safe_dist_cbf.models.geometry import Pose, is_plausible

MAX_TILT = 0.3
"""Radians between a robot's z axis and the world's. Ramps and braking stay below it."""
TILTED = 1e300
"""The heading of a pose that is tilted further. It is not plausible, so nothing moves on it."""


def heading_of(x: float, y: float, z: float, w: float) -> float:
    """The yaw of a quaternion of any length: NaN if it is no rotation, or else perhaps TILTED."""
    if not is_plausible(x, y, z, w) or math.hypot(x, y, z, w) < 1e-6:
        return math.nan
    if 2 * math.atan2(math.hypot(x, y), math.hypot(z, w)) > MAX_TILT:
        return TILTED
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def flaw_of(pose: Pose) -> str:
    """Why `pose` cannot be a pose in the plane, or nothing."""
    if is_plausible(pose.x, pose.y, pose.theta):
        return ""
    if pose.theta == TILTED:
        return "the pose is tilted: z must point up"
    if is_plausible(pose.x, pose.y):
        return "the orientation is not finite, or is a quaternion of zeros"
    return "the pose is not finite"
