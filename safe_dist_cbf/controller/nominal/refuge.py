"""Finds the nearest place that is off the claims of others."""

import math
from typing import NamedTuple

import numpy as np

from safe_dist_cbf.controller.nominal.intent import Mode
from safe_dist_cbf.controller.nominal.path import Disc
from safe_dist_cbf.controller.nominal.planner import Planner
from safe_dist_cbf.controller.nominal.route import Route
from safe_dist_cbf.controller.nominal.traffic import Claim, Teammate

_NEAREST = 16
_LAST_RESORT = 1e4

# How far a robot would drive, in its sizes, to avoid each of these.
_PASS_A_TEAMMATE = 2
_STAND_ON_A_CLAIM = 4
_PULL_OVER = 8
_TAKE_A_PLACE = 12


class Claims(NamedTuple):
    """`known` holds the `pressing` ones, which must be cleared. The `senior` of those outrank."""

    known: list[Claim]
    pressing: list[Claim]
    senior: list[Claim]


def find_refuge(
    planner: Planner,
    position: complex,
    claims: Claims,
    teammates: list[Teammate],
    failed: list[complex],
) -> tuple[Route | None, list[Disc], bool]:
    """The way there, the discs that it avoids, and whether it leads past a senior claim's holder.

    It shuns the `failed` places, which the robot has tried and could not reach.
    """
    size = planner.space.size
    near = sorted(teammates, key=lambda each: abs(each.position - position))[:_NEAREST]
    discs = [
        Disc(there, separation, math.inf if mode == Mode.FIXED else _PASS_A_TEAMMATE * size)
        for _, there, mode, _, separation in near
    ]
    taken = discs + [Disc(place, 2 * size, 0.0) for place in failed]
    taken += [_at_the_end(claim) for claim in claims.known if claim.intent.mode == Mode.RETREATING]

    def drawback(points: np.ndarray) -> np.ndarray:
        worst = np.max([claim.overlaps(points) for claim in claims.pressing], axis=0)
        costs = 3 * np.maximum(worst + size, 0.0)
        for claim in claims.pressing:
            toll = np.where(claim.can_pass(points, planner.space), _PULL_OVER * size, math.inf)
            costs += np.where(claim.overlaps(points) > -size / 4, toll, 0.0)
        for claim in claims.known:
            if claim.intent.mode != Mode.WAITING:
                costs += _STAND_ON_A_CLAIM * size * (claim.overlaps(points) > 0.0)
        for centre, radius, _ in taken:
            costs += _TAKE_A_PLACE * size * (abs(points - centre) < radius)
        return np.asarray(costs)

    senior = claims.senior
    holders = [Disc(each.holder.position, each.holder.separation, math.inf) for each in senior]
    # From beyond the place where a holder will stop there may be no way back.
    stops = [_at_the_end(claim) for claim in senior if claim.ends_in_a_stop]
    route = planner.refuge(position, discs + stops + holders, drawback)
    if route or not senior or any(claim.intent.mode == Mode.CORNERED for claim in senior):
        return route, discs + stops + holders, False

    # The holders must back away. Leave them a trail to do it by, and wait beside that.
    trail = planner.farthest(position, discs + _passable(holders))
    width = max(each.radius for each in holders)

    def off_the_trail(points: np.ndarray) -> np.ndarray:
        on_it = abs(trail.nearest(points).points - points) < width
        return np.where(on_it, math.inf, drawback(points))

    discs += _passable(stops)
    route = planner.refuge(position, discs, off_the_trail)
    return route, discs, route is not None and any(route.enters(d, position) for d in holders)


def _at_the_end(claim: Claim) -> Disc:
    return Disc(claim.intent.corners[-1], claim.holder.separation, math.inf)


def _passable(discs: list[Disc]) -> list[Disc]:
    return [disc._replace(toll=_LAST_RESORT) for disc in discs]
