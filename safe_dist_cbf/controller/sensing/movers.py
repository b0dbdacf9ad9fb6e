"""How fast a robot may go among things that move at up to `mover_speed` (docs/lasers.md)."""

import math

from safe_dist_cbf.controller.sensing.motion import Motion
from safe_dist_cbf.models.geometry import Twist
from safe_dist_cbf.models.robot import Robot

_AT_REST = 1e-3
"""In m/s or rad/s."""

_HALVINGS = 10


def closing_distance(robot: Robot, mover_speed: float, speed: float, turn: float) -> float:
    """By how much a gap can close before a base at these rates has come to rest."""
    lag = robot.command_lag
    braking = max(
        speed / robot.max_accel + lag * math.log1p(speed / _AT_REST),
        turn / robot.max_turn_accel + lag * math.log1p(turn / _AT_REST),
    )
    time = robot.command_timeout + robot.command_delay + braking
    return mover_speed * time + robot.stopping_distance(speed)


def part_allowed(
    robot: Robot, motion: Motion, mover_speed: float, gap: float, twist: Twist
) -> float:
    """The greatest part of `twist` after which the robot is at rest before `gap` has closed."""
    speed, turn = math.hypot(twist.forward, twist.left), abs(twist.turn)
    rolling, turning = motion.speed.value, max(motion.left_turn.value, motion.right_turn.value)

    def fits(part: float) -> bool:
        rates = max(part * speed, rolling), max(part * turn, turning)
        return closing_distance(robot, mover_speed, *rates) <= gap

    if fits(1.0):
        return 1.0
    low, high = 0.0, 1.0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if fits(middle) else (low, middle)
    return low
