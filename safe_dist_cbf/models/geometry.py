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

    def scaled(self, factor: float) -> "Twist":
        """The same arc at another speed."""
        return Twist(self.forward * factor, self.left * factor, self.turn * factor)


def to_world(heading: float, twist: Twist) -> Vector:
    """The velocity that `twist` gives the centre of a robot with this heading."""
    cos, sin = math.cos(heading), math.sin(heading)
    return cos * twist.forward - sin * twist.left, sin * twist.forward + cos * twist.left


def clamp(value: float, limit: float) -> float:
    """`value`, held within `limit` of zero."""
    return limit if value > limit else -limit if value < -limit else value


def angle_between(first: float, second: float) -> float:
    """From 0 to pi."""
    return abs(math.remainder(first - second, math.tau))


def subtended(radius: float, distance: float) -> float:
    """Half the angle that a disc fills when seen from `distance`, or pi from inside it."""
    return math.asin(radius / distance) if radius < distance else math.pi


def is_plausible(*numbers: float) -> bool:
    """Whether all are finite, and small enough that sums and squares of them will be too."""
    return math.hypot(*numbers) < 1e12
