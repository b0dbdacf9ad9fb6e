"""What a kind of base is. The rest of the package never asks which kind it has."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from safe_dist_cbf.models.geometry import Twist, Vector
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.models.row import Row


class Kinematics(ABC):
    """Velocities are in the world frame, and twists in the robot's own."""

    steering_angle: ClassVar[float] = 0.0
    """Radians by which to aim wide of a row, so that the heading gets clear of it in time."""

    def __init__(self, robot: Robot) -> None:
        self.robot = robot

    @abstractmethod
    def realisable(self, twist: Twist) -> Twist:
        """`twist` without the part that this kind of base cannot do."""

    @abstractmethod
    def locked_directions(self, heading: float) -> Sequence[Vector]:
        """Unit vectors along which the base cannot move without turning first."""

    @abstractmethod
    def turn_rate(
        self, heading: float, velocity: Vector, request: Twist | None, rate: float
    ) -> float:
        """What to add to the turn of `request` to follow `velocity`, at `rate` ticks a second."""

    @abstractmethod
    def attainable(
        self, heading: float, velocity: Vector, turn: float, rows: Sequence[Row]
    ) -> Vector | None:
        """What the base can do now of a `velocity` that keeps `rows`, and still keep them.

        None if nothing does, which takes a row with a negative bound.
        """

    def own_rows(self, heading: float) -> Sequence[Row]:
        """Limits of the base that turning will not get round."""
        return ()

    def twist_for(self, heading: float, velocity: Vector, turn: float) -> Twist:
        (x, y), cos, sin = velocity, math.cos(heading), math.sin(heading)
        return self.realisable(Twist(cos * x + sin * y, cos * y - sin * x, turn))

    def within_limits(self, twist: Twist, speed_limit: float) -> Twist:
        """A realisable twist on the same arc, slowed until it breaks no limit."""
        robot, twist = self.robot, self.realisable(twist)
        speed, turn, factor = math.hypot(twist.forward, twist.left), abs(twist.turn), 1.0
        if speed > speed_limit:
            factor = speed_limit / speed
        if turn * factor > robot.turn_limit:
            factor = robot.turn_limit / turn
        if (wheel := speed + turn * robot.wheel_separation / 2) * factor > robot.max_speed:
            factor = robot.max_speed / wheel
        if -twist.forward * factor > robot.max_reverse_speed:
            factor = robot.max_reverse_speed / -twist.forward
        return twist if factor == 1.0 else twist.scaled(factor * (1 - 1e-15))
