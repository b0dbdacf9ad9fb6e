"""Whether a set of positions, such as the starts or the goals, is inside a barrier's safe set."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from safe_dist_cbf.barriers.base import Barrier, Face, PairBarrier, RobotBarrier, TeamBarrier
from safe_dist_cbf.barriers.grid import UNKNOWN
from safe_dist_cbf.barriers.map import Map
from safe_dist_cbf.barriers.solid import Solid
from safe_dist_cbf.barriers.wall import Wall
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.scenario.mistakes import BadKeyError, describe_exception
from safe_dist_cbf.scenario.near_pairs import near_pairs

_ROUNDING = 1e-12  # A position written exactly on the boundary is inside.


class Breach(NamedTuple):
    """A value of h, and the indices of the robots that it depends on."""

    value: float
    robots: Sequence[int]

    def who(self, team: Team) -> str:
        if len(self.robots) > 2:
            return "the team"
        return " and ".join(team.robots[robot].name for robot in self.robots)


def find_breach(
    team: Team, index: int, positions: Sequence[Vector | None], time: float
) -> Breach | None:
    """The first negative value of barrier `index`. A position of None is unknown."""
    barrier = team.barriers[index]
    known = {robot: position for robot, position in enumerate(positions) if position is not None}
    try:
        return next((h for h in _values(team, barrier, known, time) if h.value < -_ROUNDING), None)
    except BadFaceError as error:
        raise BadKeyError(("barriers", index), f"{type(barrier).__name__} {error}") from error
    except Exception as error:  # The class may be the user's.
        message = f"{type(barrier).__name__} failed: {describe_exception(error)}."
        raise BadKeyError(("barriers", index), message) from error


class BadFaceError(Exception):
    """A barrier class gave something that the controller could not use."""


def _values(
    team: Team, barrier: Barrier, known: dict[int, Vector], time: float
) -> Iterator[Breach]:
    robots = team.robots
    if isinstance(barrier, RobotBarrier):
        for robot, position in known.items():
            for face in barrier.faces(robots[robot], *position):
                yield Breach(_value(face), (robot,))
    elif isinstance(barrier, TeamBarrier):
        members = team.members(barrier)
        if all(robot in known for robot in members):
            load = math.fsum(_value(barrier.load(robots[i], *known[i])) for i in members)
            yield Breach(barrier.bound + barrier.bound_rate * time - load, members)
    elif isinstance(barrier, PairBarrier):
        near = near_pairs(known, lambda i: barrier.limit(robots[i], robots[i]))
        for i, j in near if barrier.side > 0 else team.edges:
            if i in known and j in known:
                gap = math.dist(known[i], known[j]) - barrier.limit(robots[i], robots[j])
                yield Breach(barrier.side * gap, (i, j))


def _value(face: Face) -> float:
    if not isinstance(face, Face) or not all(map(math.isfinite, face)):
        raise BadFaceError(f"gave {face!r}. It must give Face objects that hold finite numbers.")
    return face.value


def whereabouts(barrier: Barrier, position: Vector) -> str:
    """A sentence on what a position that breaks `barrier` runs into, if h alone does not tell."""
    if not isinstance(barrier, Solid) or barrier.is_disc:
        return ""
    if not isinstance(barrier, Map):
        thing = "wall" if isinstance(barrier, Wall) else "obstacle"
        inside = barrier.distances(*position) <= 0
        return f" It is inside the {thing}." if inside else f" The robot would overlap the {thing}."
    if not barrier.encloses(*position):
        return " The robot would overlap a cell that is not free, or the map's edge."
    grid = barrier.grid
    column, row = map(math.floor, grid.to_cells(*position))
    if not (0 <= column < grid.width and 0 <= row < grid.height):
        span = "[{:g}, {:g}] and [{:g}, {:g}]".format(*(round(edge, 3) for edge in barrier.bounds))
        return f" It is off the map, whose free cells lie between {span}."
    if grid.unpack()[row, column] == UNKNOWN:
        return " It is on an unknown cell, which counts as occupied without unknown: free."
    return " It is inside a wall: the cell there is occupied."
