"""Leads a robot to a refuge, and finds it another when that will no longer do."""

import math

import numpy as np

from safe_dist_cbf.controller.nominal.intent import Mode
from safe_dist_cbf.controller.nominal.path import Disc
from safe_dist_cbf.controller.nominal.planner import Planner
from safe_dist_cbf.controller.nominal.progress import Progress
from safe_dist_cbf.controller.nominal.refuge import Claims, find_refuge
from safe_dist_cbf.controller.nominal.route import Route
from safe_dist_cbf.controller.nominal.traffic import Claim, Priority, Teammate

_PATIENCE = 3
"""In manoeuvres."""
_SHUNNED = 4


class Retreat:
    """`route` is the way to the refuge, or None once there, or if there is none.

    A robot is `cornered` if the only way to a refuge leads past those that it gives way to.
    """

    def __init__(self, planner: Planner, manoeuvre: float) -> None:
        self._space, self._planner, self._manoeuvre = planner.space, planner, manoeuvre
        self._progress = Progress(planner.space.size / 4)
        self._failed: list[complex] = []
        self._discs: list[Disc] = []
        self.end()

    def end(self) -> None:
        self.route: Route | None = None
        self.cornered = self.hopeless = self._pulled_over = False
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
        """The `binding` claims keep it from its own route. It stays off the others too."""
        self.follow(time, position)
        place = np.array([self.route.end if self.route else position])
        pressing = binding + [
            claim
            for claim in claims
            if claim.intent.mode != Mode.WAITING
            and (claim.priority < priority or self.route is None)
            and claim.covers(place, claim.path.nearest(place))[0]
        ]
        senior = [claim for claim in pressing if claim.priority < priority]
        cut_off = self.route is not None and any(
            self.route.enters(Disc(claim.holder.position, claim.holder.limit, 0.0), position)
            for claim in senior
        )
        in_the_way = [claim for claim in pressing if claim.overlaps(place)[0] > 0.0]
        if self._pulled_over:
            in_the_way = [each for each in in_the_way if not each.can_pass(place, self._space)[0]]
        if not (cut_off or in_the_way):
            self.hopeless = False
        elif time >= self._next_search:
            self.route, self._discs, self.cornered = find_refuge(
                self._planner, position, Claims(claims, pressing, senior), teammates, self._failed
            )
            self.hopeless = self.route is None
            end = np.array([self.route.end if self.route else position])
            self._pulled_over = any(claim.overlaps(end)[0] > 0.0 for claim in pressing)
            self._next_search = time + self._manoeuvre * (1.0 if self.hopeless else 0.25)
            self._progress.forget()

    def follow(self, time: float, position: complex) -> None:
        if (route := self.route) is None:
            return
        space, remaining = self._space, route.remaining(position)
        if self._progress.stalled_for(time, remaining) > _PATIENCE * self._manoeuvre:
            self._failed = [*self._failed[1 - _SHUNNED :], route.end]
        elif remaining > space.size / 5 and route.straighten(position, space, self._discs):
            return
        if self.cornered:
            self._stays_until = time + self._manoeuvre
        self.route, self.cornered = None, False
