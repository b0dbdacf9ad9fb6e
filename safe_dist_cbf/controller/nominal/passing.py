"""Robots on a collision course both bear right while there is still room to do so gently."""

import cmath
import math
from collections.abc import Iterable

_WIDEST_TURN = 0.6
_LEAST_CLOSING = 0.3
_BERTH = 1.15
_LEFT = 0.4
"""A teammate this far into the right half of the cone is passed on the left."""


def passing_turn(
    course: complex, others: Iterable[tuple[complex, complex, float]], horizon: float
) -> float:
    """Radians to add to `course`, which leads to the robot's next corner.

    Each of `others` is a teammate's offset, its own course, and the separation that the two need.
    They are taken to be as fast as this robot. When both turn by one angle, so does their relative
    velocity, so each turns by what takes that out of the collision cone. Meetings more than
    `horizon` metres on, or past either one's corner, do not count.
    """
    right = left = 0.0
    for offset, theirs, separation in others if course else ():
        closing = course / abs(course) - theirs / abs(theirs)
        if abs(closing) < _LEAST_CLOSING:
            continue
        if abs(offset) - separation > abs(closing) * min(horizon, abs(course), abs(theirs)):
            continue
        cone = math.asin(min(_BERTH * separation / abs(offset), 1.0))
        bearing = cmath.phase(offset / closing)
        if -_LEFT * cone < bearing < cone:
            right = max(right, cone - bearing)
        elif -cone < bearing < 0.0:
            left = max(left, cone + bearing)
    return -min(right, _WIDEST_TURN) if right else min(left, _WIDEST_TURN)
