"""Finds the way round whatever blocks a robot's straight path."""

import math
from collections.abc import Sequence
from typing import NamedTuple

RIGHT, LEFT = -1, 1
GREATEST_TURN = 2.6
_STUBBORNNESS = 1.0
_WHEN_ENCLOSED = 1.6


class Shape(NamedTuple):
    """A disc that begins `room` metres off at `bearing`. A wall is one of infinite radius.

    One that is not `solid`, like the arena, limits a detour but is never the cause of one.
    """

    bearing: float
    room: float
    radius: float
    solid: bool
    moving: bool = False
    yields: bool = False


class Manner(NamedTuple):
    """Look `foresight` seconds ahead, and give each shape a `berth` of so many radians.

    Give up after `seconds` without progress. With no fixed `side` the robot takes the shorter
    way, except that it keeps right of moving traffic, as the traffic will.
    One that `shoves` counts on every shape that `yields` to make room.
    """

    seconds: float
    foresight: float
    berth: float
    side: int = 0
    shoves: bool = False


def detour(
    shapes: Sequence[Shape], course: float, errand: float, reach: float, manner: Manner, side: int
) -> tuple[int, float]:
    """The side to pass on and the angle to turn by, so that the next `reach` metres are clear.

    `shapes` are those within `reach`. The goal lies `errand` metres along `course`. `side` is the
    last choice, or 0; it is 0 in the result if `course` itself is clear.
    """
    shadows = []
    blocked = by_traffic = False
    for shape in shapes:
        if shape.yields and manner.shoves:
            continue
        middle = math.remainder(shape.bearing - course, math.tau)
        if not (shape.solid and _covers_goal(shape, middle, errand)):
            half = _half_width(shape, reach, manner.berth)
            shadows.append((middle, half))
            if shape.solid and abs(middle) < half:
                blocked, by_traffic = True, by_traffic or shape.moving
    if not blocked:
        return 0, 0.0
    sides = [manner.side] if manner.side else [RIGHT] if by_traffic else [RIGHT, LEFT]
    gaps = {each: turn for each in sides if (turn := _first_gap(shadows, each)) <= GREATEST_TURN}
    if not gaps:
        return side if side in sides else sides[0], _WHEN_ENCLOSED
    best = min(gaps, key=lambda each: gaps[each] - _STUBBORNNESS * (each == side))
    return best, gaps[best]


def _covers_goal(shape: Shape, angle: float, errand: float) -> bool:
    if shape.radius == math.inf:
        return False
    distance = shape.room + shape.radius
    return distance**2 + errand**2 - 2 * distance * errand * math.cos(angle) < shape.radius**2


def _half_width(shape: Shape, reach: float, berth: float) -> float:
    """Half the angle within which a path of length `reach` runs into the shape, plus a berth."""
    room, radius = max(shape.room, 0.0), shape.radius
    if radius == math.inf:
        return math.acos(room / reach)
    distance = room + radius
    if distance**2 - radius**2 <= reach**2:
        half = math.asin(radius / distance)
    else:
        half = math.acos(min((distance**2 + reach**2 - radius**2) / (2 * distance * reach), 1.0))
    return half + berth * (1 - room / reach)


def _first_gap(shadows: list[tuple[float, float]], side: int) -> float:
    """The least turn to one side that leads out of every shadow."""
    turn = 0.0
    spans = [(side * middle + lap, half) for middle, half in shadows for lap in (0.0, math.tau)]
    for start, end in sorted((middle - half, middle + half) for middle, half in spans):
        if start > turn:
            break
        turn = max(turn, end)
    return turn
