"""How a robot really moves. The controller uses none of this."""

import math

from safe_dist_cbf.models.geometry import Pose, Twist
from safe_dist_cbf.models.robot import Robot

_STEP_WHILE_ACCELERATING = 0.005


class Body:
    """A base that follows its last command for `command_timeout`, and then brakes."""

    def __init__(self, robot: Robot, time: float = 0.0) -> None:
        self.robot = robot
        self.time = time
        self.x, self.y, self.theta = robot.start[:3]
        self._forward = self._left = 0.0
        self._command = Twist()
        self._expires = time

    @property
    def pose(self) -> Pose:
        return Pose(self.x, self.y, self.theta)

    @property
    def at_rest(self) -> bool:
        return not (self._forward or self._left or any(self._command))

    def command(self, twist: Twist) -> None:
        """Follow `twist` from `self.time` on."""
        self._command = twist._replace(left=0.0) if self.robot.model == "differential" else twist
        self._expires = self.time + self.robot.command_timeout

    def advance(self, time: float) -> None:
        if self._expires < time:
            self._move(self._expires)
            self._command = Twist()
        self._move(time)

    def _move(self, until: float) -> None:
        forward, left, turn = self._command
        while self.time < until:
            end = until
            mean_forward, mean_left = forward, left
            ramp = math.hypot(forward - self._forward, left - self._left) / self.robot.max_accel
            if ramp > 1e-12:
                end = min(until, self.time + min(ramp, _STEP_WHILE_ACCELERATING))
                done = min((end - self.time) / ramp, 1.0)
                mean_forward = self._forward + (forward - self._forward) * done / 2
                mean_left = self._left + (left - self._left) * done / 2
            self._forward = 2 * mean_forward - self._forward if ramp > 1e-12 else forward
            self._left = 2 * mean_left - self._left if ramp > 1e-12 else left
            self._follow_arc(mean_forward, mean_left, turn, end - self.time)
            self.time = end

    def _follow_arc(self, forward: float, left: float, turn: float, duration: float) -> None:
        half_turn = turn * duration / 2
        chord = duration * math.sin(half_turn) / half_turn if half_turn else duration
        cos, sin = math.cos(self.theta + half_turn), math.sin(self.theta + half_turn)
        self.x += chord * (cos * forward - sin * left)
        self.y += chord * (sin * forward + cos * left)
        self.theta = math.remainder(self.theta + 2 * half_turn, math.tau)
