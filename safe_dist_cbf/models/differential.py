"""A base that moves only along its heading.

Turning on the spot never moves a disc, so the turn rate is chosen first, towards the velocity
that a holonomic robot would take. The forward speed then solves a QP in one variable under the
same rows. The rows bind the robot's true centre, so there is no look-ahead point to allow for.
"""

import math
from collections.abc import Iterable

from safe_dist_cbf.models.geometry import Twist, Vector, clamp
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.models.row import Row

STEERING_SLANT = 0.15
"""Radians by which the robot aims wide, so that its heading gets clear of a row in finite time."""

_TURN_GAIN = 4.0
_CRAWL = 0.01


def turn_towards(
    robot: Robot, rate: float, heading: float, velocity: Vector, request: Twist | None
) -> float:
    """The turn rate that faces `velocity`, or adds a swerve towards it to a user's `request`."""
    cos, sin = math.cos(heading), math.sin(heading)
    ahead, aside = cos * velocity[0] + sin * velocity[1], cos * velocity[1] - sin * velocity[0]
    gain = min(_TURN_GAIN, rate / 3)
    if request is None:
        # Fading out near zero keeps a parked robot from spinning after pose noise.
        turn = gain * math.atan2(aside, ahead) * min(math.hypot(ahead, aside) / _CRAWL, 1.0)
    elif abs(aside) > 1e-9 and request.forward:
        turn = request.turn + gain * aside / request.forward
    else:
        turn = request.turn
    return clamp(turn, robot.max_turn_rate)


def forward_speed(
    wanted: float, heading: float, swing: float, rows: Iterable[Row], speed_limit: float
) -> float | None:
    """The speed nearest `wanted` that keeps every row while the heading turns by `swing`.

    None if there is none, which takes a row with a negative bound.
    """
    middle, half_swing = heading + swing / 2, abs(swing) / 2
    choices = []
    for direction, course in ((1, middle), (-1, middle + math.pi)):
        least, most = 0.0, speed_limit
        for bearing, slant, bound, _, _ in rows:
            if bound >= most:
                continue
            clear_by = abs(math.remainder(bearing - course, math.tau)) - slant - half_swing
            approach = math.cos(clear_by) if clear_by > 0 else 1.0
            if approach > 0:
                most = min(most, bound / approach)
            elif bound < 0:
                least = max(least, bound / approach)
        if least < direction * wanted <= most:
            return wanted
        if least <= most:
            choices.append(direction * max(least, min(direction * wanted, most)))
    return min(choices, key=lambda speed: abs(speed - wanted), default=None)
