"""The limits of a holonomic base, which the bridge keeps as a motor board would.

MecanumDrive limits each axis alone, and with one number for driving and turning. A base under it
would brake along a bent path, where the guarantee assumes a straight one.
"""

import math

from safe_dist_cbf.models.geometry import Twist
from safe_dist_cbf.models.robot import Robot


class Ramp:
    """`twist` heads straight for `target`, at `max_accel` and `max_turn_accel`."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self.twist = self.target = Twist()

    def aim(self, command: Twist) -> None:
        robot = self._robot
        forward = max(command.forward, -robot.max_reverse_speed)
        velocity = _towards(0j, complex(forward, command.left), robot.max_speed)
        turn = _towards(0j, command.turn, robot.max_turn_rate)
        self.target = Twist(velocity.real, velocity.imag, turn.real)
        self.advance(0.0)

    def advance(self, duration: float) -> None:
        now, target = self.twist, self.target
        change, turn_change = (
            accel * duration if accel < math.inf else math.inf
            for accel in (self._robot.max_accel, self._robot.max_turn_accel)
        )
        velocity = _towards(complex(*now[:2]), complex(*target[:2]), change)
        turn = _towards(now.turn, target.turn, turn_change)
        self.twist = Twist(velocity.real, velocity.imag, turn.real)


def _towards(start: complex, end: complex, most: float) -> complex:
    gap = abs(end - start)
    return end if gap <= most else start + (end - start) * most / gap
