"""Who goes first where two robots cannot pass.

A robot claims its route through a narrow passage, or wherever teammates hold it up. Claims are
served in the order of their tickets. A robot in the way of an earlier claim retreats to a refuge,
and claims the way there with the same priority. This is the priority inheritance of PIBT (Okumura
et al.), without a grid or turns.
"""

import math
from typing import NamedTuple

import numpy as np

from safe_dist_cbf.controller.nominal.floor import FreeSpace
from safe_dist_cbf.controller.nominal.intent import CORNERS, Intent, Mode
from safe_dist_cbf.controller.nominal.passage import Passage, next_passage
from safe_dist_cbf.controller.nominal.path import Path
from safe_dist_cbf.controller.nominal.retreat import Retreat
from safe_dist_cbf.controller.nominal.route import Route
from safe_dist_cbf.controller.nominal.traffic import Claim, Priority, Teammate

_HEAD_START = 1e6
"""Seconds by which a robot inside a passage outranks those outside, and a cornered one those."""
_NOWHERE = complex(math.inf)

# In sizes of the robot: how far it claims before a passage and after it, and keeps its head start.
_APPROACH = 8
_MOUTH = 3
_CLEAR = 5

# In manoeuvres.
_PINNED = 3
_GIVING_UP = 5
_CONVOY = 8


class Need(NamedTuple):
    """`time` is the team's. `held_up` says that a teammate is in the way, and must be asked.

    `blocker` is the index of the teammate that holds the robot back the most, or -1.
    """

    time: float
    position: complex
    route: Route
    parked: bool
    stalled_for: float
    held_up: bool
    blocker: int

    @property
    def path(self) -> Path:
        return Path([self.position, *self.route.corners])


class RightOfWay:
    """`intent` is what to announce. While the robot gives way, `retreat.route` leads it.

    Two robots need `separation` metres between their centres to pass.
    """

    def __init__(
        self,
        me: int,
        space: FreeSpace,
        retreat: Retreat,
        separation: float,
        speed: float,
        manoeuvre: float,
    ) -> None:
        self._me, self._space, self.retreat = me, space, retreat
        self._separation, self._speed, self._manoeuvre = separation, speed, manoeuvre
        self.reset()

    def reset(self) -> None:
        self.intent = Intent()
        self.retreat.end()
        self._ticket, self._gave_up_at, self._waited_for = math.inf, -math.inf, -1
        self._passage: Passage | None = None
        self._found_none: tuple[Route | None, complex] = None, _NOWHERE
        self._last_inside = self._last_held_up = _NOWHERE

    @property
    def gives_way(self) -> bool:
        return self.intent.mode >= Mode.CORNERED

    @property
    def is_queued(self) -> bool:
        return self._ticket < math.inf

    @property
    def in_passage(self) -> bool:
        return self._passage is not None and self._passage.entry <= 2 * self._space.size

    def update(self, need: Need, teammates: list[Teammate], claims: list[Claim]) -> None:
        if self.intent.mode == Mode.CORNERED:
            # The other is backing away now, and claims nothing of its own until this one is out.
            self.retreat.follow(need.time, need.position)
            self._ticket = need.time
            self.intent = self._retreating(need, self.intent.about, self.intent.rank, 0.0)
            return
        own = self._own_claim(need, claims)
        priority = Priority(own.rank if self.is_queued else math.inf, self._me)
        binding = [
            claim
            for claim in claims
            if self._outranks(claim, priority) and self._conflicts(claim, need)
        ]
        if binding:
            if not self.is_queued:  # It comes after all who are approaching now.
                self._ticket = need.time + 2 * _APPROACH * self._space.size / self._speed
            rank, leader, _ = min(claim.priority for claim in binding)
            there = next(each.position for each in teammates if each.peer.index == leader)
            self._waited_for = leader
            inherited = Priority(rank, leader, abs(there - need.position))
            self.retreat.update(need.time, need.position, inherited, binding, claims, teammates)
            self.intent = self._retreating(need, leader, need.time - 2 * _HEAD_START, own.length)
        elif not self.retreat.lingers(need.time):
            self.intent = own
            self.retreat.end()

    def _own_claim(self, need: Need, claims: list[Claim]) -> Intent:
        """What the robot would announce if nobody outranked it."""
        time, position, size = need.time, need.position, self._space.size
        passage = self._passage = self._next_passage(need)
        if self.gives_way or need.parked:
            self._last_inside = self._last_held_up = _NOWHERE
        else:
            self._last_inside = position if passage and passage.entry <= size else self._last_inside
            self._last_held_up = position if need.held_up else self._last_held_up
        inside = abs(position - self._last_inside) < _CLEAR * size
        insists = abs(position - self._last_held_up) < _MOUTH * size
        queues = passage or inside or insists or self.gives_way or self._is_passing(need, claims)
        if need.parked or not queues:
            self._ticket, self._waited_for = math.inf, -1
            return Intent(Mode.PARKED) if need.parked else Intent(corners=need.route.corners[:1])
        if not self.is_queued:
            self._ticket = time + (passage.entry / self._speed if passage else 0.0)
        if min(need.stalled_for, time - self._ticket) > _GIVING_UP * self._manoeuvre:
            # A robot that cannot use its turn must not keep the others from theirs.
            self._ticket = self._gave_up_at = time
        in_favour = inside and self._gave_up_at < time - need.stalled_for
        length = max((passage.exit if passage else 0.0) + _MOUTH * size, insists * _APPROACH * size)
        mode = Mode.INSISTING if insists else Mode.CLAIMING if passage or inside else Mode.DRIVING
        rank = self._ticket - in_favour * _HEAD_START
        pinned = insists and need.stalled_for > _PINNED * self._manoeuvre
        return Intent(
            mode, need.blocker if pinned else -1, rank, length, need.route.corners[:CORNERS]
        )

    def _is_passing(self, need: Need, claims: list[Claim]) -> bool:
        """Whether its turn has come, and it has yet to get past the robot that it waited for."""
        return any(
            claim.holder.peer.index == self._waited_for and self._conflicts(claim, need)
            for claim in claims
        )

    def _next_passage(self, need: Need) -> Passage | None:
        if need.parked or self._space.is_open or not self._separation:
            return None
        route, where = self._found_none
        if route is need.route and abs(need.position - where) < 2 * self._space.size:
            return None
        # A robot that is in the queue stays in it, though it may have to back away.
        within = _APPROACH * self._space.size * (2 if self.is_queued else 1)
        length = need.route.remaining(need.position)
        passage = next_passage(self._space, need.path, length, within, self._separation)
        if passage is None:
            self._found_none = need.route, need.position
        return passage

    def _outranks(self, claim: Claim, priority: Priority) -> bool:
        if claim.intent.mode == Mode.WAITING:
            # Others may follow the robot that it waits for, until it has waited for long.
            overdue = claim.priority.rank + _CONVOY * self._manoeuvre < priority.rank
            return overdue and self._passage is not None
        return claim.priority < priority

    def _conflicts(self, claim: Claim, need: Need) -> bool:
        """Whether this robot, on its route, would keep the claim's holder from its own."""
        size, passage, route = self._space.size, self._passage, need.route
        remaining = route.remaining(need.position)
        ahead = max(passage.exit + size / 2 if passage else 0.0, claim.is_urgent * _MOUTH * size)
        mine = need.path.stations(np.append(np.arange(0.0, min(ahead, remaining), size), remaining))
        theirs = claim.path.nearest(mine.points)
        opposed = (mine.headings * theirs.headings.conj()).real < 0.5
        # Going the same way, it hinders only if it would get there first and slowly, or abreast.
        lead, abreast = theirs.along - mine.along, 0.8 * claim.holder.limit + size * self.gives_way
        slow = need.parked or self.gives_way or need.stalled_for > self._manoeuvre / 2
        hinders = opposed | ((lead > -abreast) & ((lead < abreast) | (claim.is_urgent and slow)))
        # Or if it is about to park there, before the holder has passed.
        soon = max(_APPROACH * size, passage.exit + _MOUTH * size if passage else 0.0)
        hinders[-1] = lead[-1] > -abreast and remaining <= soon
        return bool((claim.covers(mine.points, theirs) & hinders).any())

    def _retreating(self, need: Need, leader: int, cornered_rank: float, length: float) -> Intent:
        """At the refuge it announces its own route again, and the `length` that it waits for."""
        route, ticket = self.retreat.route, self._ticket
        if route is None:
            return Intent(Mode.WAITING, leader, ticket, length, need.route.corners[:CORNERS])
        mode, rank = (
            (Mode.CORNERED, cornered_rank) if self.retreat.cornered else (Mode.RETREATING, ticket)
        )
        return Intent(mode, leader, rank, route.remaining(need.position), route.corners[:CORNERS])
