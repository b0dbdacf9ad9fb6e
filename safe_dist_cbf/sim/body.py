"""How a robot really moves. The controller uses none of this."""

import math
from collections import deque

from safe_dist_cbf.models import kinematics_of
from safe_dist_cbf.models.geometry import Pose, Twist
from safe_dist_cbf.models.robot import Robot

_STEP_WHILE_ACCELERATING = 0.005
_FRICTION = 1e-4
"""A gap to the command, in m/s or rad/s, that closes at once. A pure lag would never end."""


class Body:
    """A base that responds as slowly as its limits allow.

    It follows each command from `command_delay` later, for `command_timeout` at most. Its
    velocity heads straight for the command, at the lesser of `max_accel` and gap / `command_lag`.
    """

    def __init__(self, robot: Robot, time: float = 0.0) -> None:
        self.robot = robot
        self._kinematics = kinematics_of(robot)
        self.time = time
        self.x, self.y, self.theta = robot.start[:3]
        self.twist = Twist()
        self._target = Twist()
        self._pending: deque[tuple[float, Twist]] = deque()

    @property
    def pose(self) -> Pose:
        return Pose(self.x, self.y, self.theta)

    @property
    def at_rest(self) -> bool:
        return not (any(self.twist) or any(self._target) or self._pending)

    def command(self, twist: Twist) -> None:
        """Send `twist` at `self.time`."""
        robot, pending = self.robot, self._pending
        begins = self.time + robot.command_delay
        if pending and pending[-1][0] >= begins:
            pending.pop()
        twist = self._kinematics.realisable(twist)
        if twist.forward < -robot.max_reverse_speed:
            twist = twist._replace(forward=-robot.max_reverse_speed)
        if any(twist) or not self.at_rest:
            pending.append((begins, twist))
        if any(twist):
            pending.append((begins + robot.command_timeout, Twist()))

    def advance(self, time: float) -> None:
        while self._pending and self._pending[0][0] <= time:
            begins, target = self._pending.popleft()
            self._move(begins)
            self._target = target
        self._move(time)

    def _move(self, until: float) -> None:
        robot, target = self.robot, self._target
        while self.time < until:
            forward, left, turn = (now - aim for now, aim in zip(self.twist, target, strict=True))
            gap = math.hypot(forward, left)
            settling = (gap and (robot.command_lag or robot.max_accel < math.inf)) or (
                turn and (robot.command_lag or robot.max_turn_accel < math.inf)
            )
            end = min(until, self.time + _STEP_WHILE_ACCELERATING) if settling else until
            duration = end - self.time
            mean, last = _gap_left(gap, robot.max_accel, robot.command_lag, duration)
            turning = _gap_left(abs(turn), robot.max_turn_accel, robot.command_lag, duration)
            self._follow_arc(
                target.forward + forward * mean,
                target.left + left * mean,
                target.turn + turn * turning[0],
                duration,
            )
            self.twist = Twist(
                target.forward + forward * last,
                target.left + left * last,
                target.turn + turn * turning[1],
            )
            self.time = end

    def _follow_arc(self, forward: float, left: float, turn: float, duration: float) -> None:
        half_turn = turn * duration / 2
        chord = duration * math.sin(half_turn) / half_turn if half_turn else duration
        cos, sin = math.cos(self.theta + half_turn), math.sin(self.theta + half_turn)
        self.x += chord * (cos * forward - sin * left)
        self.y += chord * (sin * forward + cos * left)
        self.theta = math.remainder(self.theta + 2 * half_turn, math.tau)


def _gap_left(gap: float, accel: float, lag: float, duration: float) -> tuple[float, float]:
    """The fraction of `gap` that is left, on average over `duration` and at its end."""
    if gap < _FRICTION:
        return 0.0, 0.0
    ramp = min(max(gap / accel - lag, 0.0), duration)
    left = gap - accel * ramp if ramp else gap
    area = (gap + left) / 2 * ramp
    if ramp < duration:
        fading = math.exp((ramp - duration) / lag) if lag else 0.0
        area, left = area + left * lag * (1 - fading), left * fading
    return area / (gap * duration), left / gap
