"""Finds a place off the claims of others, and leads the robot there."""

import math

import numpy as np

from safe_dist_cbf.controller.nominal.floor import FreeSpace
from safe_dist_cbf.controller.nominal.intent import Mode
from safe_dist_cbf.controller.nominal.path import Disc
from safe_dist_cbf.controller.nominal.planner import Planner
from safe_dist_cbf.controller.nominal.progress import Progress
from safe_dist_cbf.controller.nominal.route import Route
from safe_dist_cbf.controller.nominal.traffic import Claim, Priority, Teammate

_PATIENCE = 3
_SHUNNED = 4
_NEAREST = 16


class Retreat:
    """`route` is the way to the refuge, or None once there, or if there is none.

    A robot is `cornered` if the only way to a refuge leads past those that it gives way to.
    """

    def __init__(self, space: FreeSpace, planner: Planner, manoeuvre: float) -> None:
        self._space, self._planner, self._manoeuvre = space, planner, manoeuvre
        self._progress = Progress(space.size / 4)
        self._failed: list[complex] = []
        self._discs: list[Disc] = []
        self.end()

    def end(self) -> None:
        self.route: Route | None = None
        self.cornered = self.hopeless = False
        self._next_search = self._stays_until = -math.inf

    def lingers(self, time: float) -> bool:
        """Whether it has just come out of a corner, and the other is yet to renew its claim."""
        return time < self._stays_until

    def update(
        self,
        time: float,
        position: complex,
        priority: Priority,
        binding: list[Claim],
        claims: list[Claim],
        teammates: list[Teammate],
    ) -> None:
        self.follow(time, position)
        place = np.array([self.route.end if self.route else position])
        pressing = binding + [
            claim
            for claim in claims
            if claim.intent.mode != Mode.WAITING
            and (claim.priority < priority or self.route is None)
            and claim.covers(place, claim.path.nearest(place))[0]
        ]
        cut_off = self.route is not None and any(
            self.route.enters(Disc(claim.holder.position, claim.holder.limit, 0.0), position)
            for claim in pressing
            if claim.priority < priority
        )
        if not (cut_off or any(_overlap(claim, place)[0] > 0.0 for claim in pressing)):
            self.hopeless = False
        elif time >= self._next_search:
            self._search(position, priority, pressing, claims, teammates)
            self._next_search = time + self._manoeuvre * (1.0 if self.hopeless else 0.25)
            self._progress.forget()

    def follow(self, time: float, position: complex) -> None:
        if (route := self.route) is None:
            return
        remaining = route.remaining(position)
        if self._progress.stalled_for(time, remaining) > _PATIENCE * self._manoeuvre:
            self._failed = [*self._failed[1 - _SHUNNED :], route.end]
        elif remaining > self._space.size / 5 and route.straighten(
            position, self._space, self._discs
        ):
            return
        if self.cornered:
            self._stays_until = time + self._manoeuvre
        self.route, self.cornered = None, False

    def _search(
        self,
        position: complex,
        priority: Priority,
        pressing: list[Claim],
        claims: list[Claim],
        teammates: list[Teammate],
    ) -> None:
        size = self._space.size
        near = sorted(teammates, key=lambda each: abs(each.position - position))[:_NEAREST]
        discs = [
            Disc(each.position, each.separation, math.inf if each.mode == Mode.FIXED else 2 * size)
            for each in near
        ]
        taken = discs + [Disc(place, 2 * size, 0.0) for place in self._failed]
        taken += [
            Disc(claim.intent.corners[-1], claim.holder.separation, 0.0)
            for claim in claims
            if claim.intent.mode == Mode.RETREATING
        ]
        others = [claim for claim in claims if claim.intent.mode != Mode.WAITING]

        def drawback(points: np.ndarray) -> np.ndarray:
            worst = np.max([_overlap(claim, points) for claim in pressing], axis=0)
            costs = np.where(worst > -size / 4, math.inf, 3 * np.maximum(worst + size, 0.0))
            for claim in others:
                costs += 4 * size * (_overlap(claim, points) > 0.0)
            for centre, radius, _ in taken:
                costs += 12 * size * (abs(points - centre) < radius)
            return costs

        senior = [claim for claim in pressing if claim.priority < priority]
        # From beyond the place where a holder will stop there may be no way back.
        stops = [
            Disc(claim.intent.corners[-1], claim.holder.separation, math.inf)
            for claim in senior
            if claim.ends_in_a_stop
        ]
        holders = [
            Disc(claim.holder.position, claim.holder.separation, math.inf) for claim in senior
        ]
        self._discs = discs + stops + holders
        self.route, self.cornered = self._planner.refuge(position, self._discs, drawback), False
        if (
            self.route is None
            and senior
            and all(claim.intent.mode != Mode.CORNERED for claim in senior)
        ):
            # The holders must back away. Leave them a trail to do it by, and wait beside that.
            trail = self._planner.farthest(
                position, discs + [each._replace(toll=1e4) for each in holders]
            )
            width = max(each.radius for each in holders)
            self._discs = discs + [each._replace(toll=1e4) for each in stops]
            self.route = self._planner.refuge(
                position,
                self._discs,
                lambda points: (
                    drawback(points)
                    + np.where(abs(trail.nearest(points).points - points) < width, math.inf, 0.0)
                ),
            )
            self.cornered = self.route is not None and any(
                self.route.enters(each, position) for each in holders
            )
        self.hopeless = self.route is None


def _overlap(claim: Claim, points: np.ndarray) -> np.ndarray:
    """By how many metres a robot at each point is too near to any part of the claim's path."""
    nearest = claim.path.nearest(points)
    overlap = claim.holder.separation - abs(points - nearest.points)
    return np.where(nearest.along > 0.0, overlap, -math.inf)
