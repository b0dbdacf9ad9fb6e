"""Finds the way round whatever blocks a robot's straight path."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from safe_dist_cbf.controller.network.peer import Peer
from safe_dist_cbf.controller.safety.hazards import GUARD, Disc, Hazard, Segment, Surface

RIGHT, LEFT = -1, 1
GREATEST_TURN = 2.6
_BERTH = 0.3
_STUBBORNNESS = 1.0
_KEEP_RIGHT = 1.2
_WHEN_ENCLOSED = 1.6


class Shape(NamedTuple):
    """A disc that begins `clearance` metres off at `bearing`. A wall is one of infinite radius.

    One that is not `solid`, like the arena, limits a detour but is never the cause of one.
    """

    bearing: float
    clearance: float
    radius: float
    solid: bool
    moving: bool = False


def shape_of(hazard: Hazard, peer: Peer | None = None) -> Shape:
    radius, clearance = math.inf, hazard.clearance
    if isinstance(hazard, Disc) and not (isinstance(hazard, Segment) and hazard.abreast):
        radius = hazard.radius + hazard.distance * hazard.bearing_error
    elif isinstance(hazard, Surface) and hazard.curvature and not hazard.bends:
        radius = max(1 / hazard.curvature - clearance, GUARD)
    moving = peer is not None and peer.is_under_way()
    return Shape(hazard.bearing, clearance, radius, hazard.barrier.solid, moving)


def detour(
    shapes: Sequence[Shape],
    course: float,
    to_go: float,
    reach: float,
    side: int,
) -> tuple[int, float]:
    """The side to pass on and the angle to turn by, so that the next `reach` metres are clear.

    `shapes` are those within `reach`. The goal lies `to_go` metres along `course`. `side` is the
    last choice, or 0; it is 0 in the result if `course` itself is clear. The robot takes the
    shorter way, but prefers to keep right of moving traffic, as the traffic will.
    """
    shadows = []
    blocked = by_traffic = False
    for shape in shapes:
        middle = math.remainder(shape.bearing - course, math.tau)
        if not (shape.solid and _covers_goal(shape, middle, to_go)):
            half = _half_width(shape, reach)
            shadows.append((middle, half))
            if shape.solid and abs(middle) < half:
                blocked, by_traffic = True, by_traffic or shape.moving
    if not blocked:
        return 0, 0.0
    sides = (RIGHT, LEFT)
    gaps = {each: turn for each in sides if (turn := _first_gap(shadows, each)) <= GREATEST_TURN}
    if not gaps:
        return RIGHT if by_traffic else side or RIGHT, _WHEN_ENCLOSED
    best = min(
        gaps,
        key=lambda each: (
            gaps[each] - _STUBBORNNESS * (each == side) + _KEEP_RIGHT * by_traffic * (each == LEFT)
        ),
    )
    return best, gaps[best]


def _covers_goal(shape: Shape, angle: float, to_go: float) -> bool:
    if shape.radius == math.inf:
        return False
    distance = shape.clearance + shape.radius
    return distance**2 + to_go**2 - 2 * distance * to_go * math.cos(angle) < shape.radius**2


def _half_width(shape: Shape, reach: float) -> float:
    """Half the angle within which a path of length `reach` runs into the shape, plus a berth."""
    clearance, radius = max(shape.clearance, 0.0), shape.radius
    if radius == math.inf:
        return math.acos(clearance / reach)
    distance = clearance + radius
    if distance**2 - radius**2 <= reach**2:
        half = math.asin(radius / distance)
    else:
        half = math.acos(min((distance**2 + reach**2 - radius**2) / (2 * distance * reach), 1.0))
    return half + _BERTH * (1 - clearance / reach)


def _first_gap(shadows: list[tuple[float, float]], side: int) -> float:
    """The least turn to one side that leads out of every shadow."""
    turn = 0.0
    spans = [(side * middle + lap, half) for middle, half in shadows for lap in (0.0, math.tau)]
    for start, end in sorted((middle - half, middle + half) for middle, half in spans):
        if start > turn:
            break
        turn = max(turn, end)
    return turn
