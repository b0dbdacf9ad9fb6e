"""Poses and velocities in the plane, in SI units."""

import math
from typing import NamedTuple

Vector = tuple[float, float]


class Pose(NamedTuple):
    """A robot's centre and heading in the world frame, and when they were measured.

    `time` is on the clock of the agent that reads it. None means just now.
    """

    x: float
    y: float
    theta: float = 0.0
    time: float | None = None


class Twist(NamedTuple):
    """A velocity in the robot's own frame, as in `geometry_msgs/Twist`."""

    forward: float = 0.0
    left: float = 0.0
    turn: float = 0.0


def clamp(value: float, limit: float) -> float:
    """`value`, held within `limit` of zero."""
    return limit if value > limit else -limit if value < -limit else value


def is_plausible(*numbers: float) -> bool:
    """Whether all are finite, and small enough that sums and squares of them will be too."""
    return math.hypot(*numbers) < 1e12
