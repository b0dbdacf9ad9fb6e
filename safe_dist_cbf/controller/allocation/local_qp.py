"""A robot's own QP: min 1/2 |u - nominal|^2, subject to its rows and its speed limit."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import quadprog

from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.models.row import Row

_WIDEST_CHORD = 0.4
_SPEED_SIDES = 16
# Rows that meet exactly at the origin look inconsistent to quadprog; this parts them.
_ROUNDING = 1e-12
_TOLERANCE = 1e-9
_LAST_DIGIT = 1e-15
_IDENTITY = np.eye(2)
_SPEED_LIMIT = -1

Side = tuple[float, float, float]
"""A unit normal's x and y, and an offset: normal . u >= offset, as quadprog takes it."""


class Solution(NamedTuple):
    """`multipliers` maps the index of each row that binds to its multiplier, in m/s."""

    velocity: Vector
    multipliers: dict[int, float]
    feasible: bool = True


class HalfPlanes:
    """A convex polygon. `owners` holds the index of the row that each side comes from."""

    __slots__ = ("owners", "sides")

    def __init__(self) -> None:
        self.sides: list[Side] = []
        self.owners: list[int] = []

    def add(self, bearing: float, bound: float, owner: int) -> None:
        self.sides.append((-math.cos(bearing), -math.sin(bearing), -bound - _ROUNDING))
        self.owners.append(owner)

    def add_row(self, bearing: float, half_angle: float, bound: float, owner: int) -> None:
        """A row allows two half-planes joined by an arc; chords stand in for the arc."""
        if half_angle == 0.0:
            self.add(bearing, bound, owner)
            return
        narrow = half_angle <= _WIDEST_CHORD
        side_bound = bound * math.cos(half_angle) if narrow and bound > 0.0 else bound
        self.add(bearing - half_angle, side_bound, owner)
        self.add(bearing + half_angle, side_bound, owner)
        if not narrow and (bound > 0 or half_angle >= math.pi / 2):
            chords = math.ceil(half_angle / _WIDEST_CHORD)
            half = half_angle / chords
            chord_bound = min(bound, bound * math.cos(half))
            for chord in range(chords):
                self.add(bearing - half_angle + half * (2 * chord + 1), chord_bound, owner)

    def add_speed_limit(self, corner: float, speed: float) -> None:
        """A polygon inside the disc of speeds, which reaches it at the bearing `corner`."""
        half = math.pi / _SPEED_SIDES
        bound = max(speed * math.cos(half) - 2 * _ROUNDING, 0.0)
        for side in range(_SPEED_SIDES):
            self.add(corner + half * (2 * side + 1), bound, _SPEED_LIMIT)

    def contains(self, x: float, y: float, tolerance: float) -> bool:
        for normal_x, normal_y, offset in self.sides:
            if not offset - (normal_x * x + normal_y * y) <= tolerance:
                return False
        return True

    def most_broken(self, velocity: Vector) -> Side | None:
        """The side that `velocity` breaks most, or None if it breaks none."""
        (x, y), worst, most = velocity, None, 0.0
        for side in self.sides:
            normal_x, normal_y, offset = side
            excess = offset - (normal_x * x + normal_y * y)
            if not excess <= most:
                worst, most = side, excess
        return worst

    def matrices(self) -> tuple[np.ndarray, np.ndarray]:
        columns = np.fromiter(chain(*self.sides), float).reshape(-1, 3).T
        return columns[:2], columns[2]


def solve(nominal: Vector, rows: Sequence[Row], speed_limit: float) -> Solution:
    """The velocity nearest `nominal`. With no such velocity, the one that breaks the rows least."""
    may_stand = True
    for row in rows:
        may_stand &= row.bound >= 0.0
    planes = half_planes(nominal, rows, speed_limit, may_stand)
    side = planes.most_broken(nominal)
    if side is None:
        return Solution(nominal, {})
    solution = _on_one_side(nominal, planes, side) or _in_a_corner(nominal, planes)
    if solution is not None:
        moves = math.hypot(*solution.velocity) > _TOLERANCE
        return solution if moves else Solution((0.0, 0.0), solution.multipliers)
    if may_stand:
        tightest = min(range(len(rows)), key=lambda index: rows[index].bound, default=None)
        return Solution((0.0, 0.0), {} if tightest is None else {tightest: math.hypot(*nominal)})
    return _least_violating(nominal, planes)


def half_planes(
    nominal: Vector, rows: Sequence[Row], speed_limit: float, may_stand: bool
) -> HalfPlanes:
    # Projecting on a convex set that holds zero never lengthens a vector. So when the robot may
    # stand, no row whose bound is above the nominal speed can bind.
    fastest = math.hypot(*nominal) if may_stand else math.inf
    planes = HalfPlanes()
    for index, (bearing, half_angle, bound, _, _, _) in enumerate(rows):
        if bound < fastest:
            planes.add_row(bearing, half_angle if half_angle < math.pi else math.pi, bound, index)
    if fastest > speed_limit:
        planes.add_speed_limit(math.atan2(nominal[1], nominal[0]), speed_limit)
    return planes


def _on_one_side(nominal: Vector, planes: HalfPlanes, side: Side) -> Solution | None:
    """quadprog's own first step, which is most often its last, without the cost of calling it."""
    (x, y), (normal_x, normal_y, offset) = nominal, side
    multiplier = offset - (normal_x * x + normal_y * y)
    velocity = x + multiplier * normal_x, y + multiplier * normal_y
    if not planes.contains(*velocity, _LAST_DIGIT):
        return None
    owner = planes.owners[planes.sides.index(side)]
    return Solution(velocity, {} if owner == _SPEED_LIMIT else {owner: multiplier})


def _in_a_corner(nominal: Vector, planes: HalfPlanes) -> Solution | None:
    """quadprog's answer, if it has one that passes our own check."""
    try:
        result = quadprog.solve_qp(_IDENTITY, np.array(nominal), *planes.matrices(), 0, True)
    except ValueError:
        return None
    x, y = result[0].tolist()
    if not planes.contains(x, y, _TOLERANCE):
        return None
    multipliers: dict[int, float] = {}
    for side, multiplier in enumerate(result[4].tolist()):
        if multiplier > 0.0 and (owner := planes.owners[side]) != _SPEED_LIMIT:
            multipliers[owner] = multipliers.get(owner, 0.0) + multiplier
    return Solution((x, y), multipliers)


def _least_violating(nominal: Vector, planes: HalfPlanes) -> Solution:
    """Loosen each row that demands motion by the least common slack that leaves a solution.

    Rows that standing still would keep stay hard, and so does the speed limit.
    """
    normals, offsets = planes.matrices()
    loosened = np.vstack([normals, offsets > 0])
    cost = np.diag([1.0, 1.0, 1e6])
    try:
        result = quadprog.solve_qp(cost, np.array([*nominal, 0.0]), loosened, offsets)
    except ValueError:
        return Solution((0.0, 0.0), {planes.owners[int(offsets.argmax())]: 0.0}, feasible=False)
    x, y, slack = result[0].tolist()
    # The true multipliers are unbounded. These still tell the neighbours who is short.
    price = math.dist((x, y), nominal) + slack
    demanding = (offsets > 0) & (result[4] > 0)
    short = {planes.owners[side]: price for side in np.flatnonzero(demanding).tolist()}
    return Solution((x, y), short, feasible=False)
