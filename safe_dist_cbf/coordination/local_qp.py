"""A robot's own QP: min 1/2 |u - nominal|^2, subject to its rows and its speed limit."""

import math
from collections.abc import Sequence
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
_IDENTITY = np.eye(2)
_SPEED_LIMIT = -1


class Solution(NamedTuple):
    """`multipliers` maps the index of each row that binds to its multiplier, in m/s."""

    velocity: Vector
    multipliers: dict[int, float]
    feasible: bool = True


class HalfPlanes:
    """A convex polygon as quadprog takes it, normals . u >= offsets, and each side's row."""

    __slots__ = ("normals", "offsets", "owners")

    def __init__(self) -> None:
        self.normals: list[float] = []
        self.offsets: list[float] = []
        self.owners: list[int] = []

    def add(self, bearing: float, bound: float, owner: int) -> None:
        self.normals += (-math.cos(bearing), -math.sin(bearing))
        self.offsets.append(-bound - _ROUNDING)
        self.owners.append(owner)

    def add_row(self, bearing: float, slant: float, bound: float, owner: int) -> None:
        """A row allows two half-planes joined by an arc; chords stand in for the arc."""
        if slant == 0:
            self.add(bearing, bound, owner)
            return
        narrow = slant <= _WIDEST_CHORD
        side_bound = bound * math.cos(slant) if narrow and bound > 0 else bound
        self.add(bearing - slant, side_bound, owner)
        self.add(bearing + slant, side_bound, owner)
        if not narrow and (bound > 0 or slant >= math.pi / 2):
            chords = math.ceil(slant / _WIDEST_CHORD)
            half = slant / chords
            chord_bound = min(bound, bound * math.cos(half))
            for chord in range(chords):
                self.add(bearing - slant + half * (2 * chord + 1), chord_bound, owner)

    def add_speed_limit(self, corner: float, speed: float) -> None:
        """A polygon inside the disc of speeds, which reaches it at the bearing `corner`."""
        half = math.pi / _SPEED_SIDES
        for side in range(_SPEED_SIDES):
            bound = max(speed * math.cos(half) - 2 * _ROUNDING, 0.0)
            self.add(corner + half * (2 * side + 1), bound, _SPEED_LIMIT)

    def excess(self, velocity: Vector) -> float:
        """By how much `velocity` breaks the side that it breaks most."""
        x, y = velocity
        normals = iter(self.normals)
        return max(
            [b - a_x * x - a_y * y for a_x, a_y, b in zip(normals, normals, self.offsets)],  # noqa: B905
            default=0.0,
        )

    def matrices(self) -> tuple[np.ndarray, np.ndarray]:
        return np.array(self.normals).reshape(-1, 2).T, np.array(self.offsets)


def solve(nominal: Vector, rows: Sequence[Row], speed_limit: float) -> Solution:
    """The velocity nearest `nominal`. With no such velocity, the one that breaks the rows least."""
    speed = math.hypot(*nominal)
    may_stand = all(row.bound >= 0 for row in rows)
    planes = half_planes(nominal, rows, speed_limit, may_stand)
    if planes.excess(nominal) <= 0:
        return Solution(nominal, {})
    try:
        result = quadprog.solve_qp(_IDENTITY, np.array(nominal), *planes.matrices(), 0, True)
    except ValueError:
        result = None
    if result is not None:
        x, y = result[0].tolist()
        if planes.excess((x, y)) <= _TOLERANCE:
            velocity = (x, y) if math.hypot(x, y) > _TOLERANCE else (0.0, 0.0)
            return Solution(velocity, _by_row(planes.owners, result[4].tolist()))
    if may_stand:
        tightest = min(range(len(rows)), key=lambda index: rows[index].bound, default=None)
        return Solution((0.0, 0.0), {} if tightest is None else {tightest: speed})
    return _least_violating(nominal, planes)


def half_planes(
    nominal: Vector, rows: Sequence[Row], speed_limit: float, may_stand: bool
) -> HalfPlanes:
    # Projecting on a convex set that holds zero never lengthens a vector. So when the robot may
    # stand, no row whose bound is above the nominal speed can bind.
    fastest = math.hypot(*nominal) if may_stand else math.inf
    planes = HalfPlanes()
    for index, (bearing, slant, bound, _, _) in enumerate(rows):
        if bound < fastest:
            planes.add_row(bearing, min(slant, math.pi), bound, index)
    if fastest > speed_limit:
        planes.add_speed_limit(math.atan2(nominal[1], nominal[0]), speed_limit)
    return planes


def _by_row(owners: list[int], multipliers: list[float]) -> dict[int, float]:
    totals: dict[int, float] = {}
    for owner, multiplier in zip(owners, multipliers, strict=True):
        if multiplier > 0 and owner != _SPEED_LIMIT:
            totals[owner] = totals.get(owner, 0.0) + multiplier
    return totals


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
