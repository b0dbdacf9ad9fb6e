"""Teammates as routing sees them: who stands in the way, and who claims which stretch of floor."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from safe_dist_cbf.controller.network import promise
from safe_dist_cbf.controller.network.peer import Peer
from safe_dist_cbf.controller.network.roster import SLOWEST_BEACON, Roster
from safe_dist_cbf.controller.nominal.floor import FreeSpace, size_of
from safe_dist_cbf.controller.nominal.intent import (
    STANDING,
    Announcement,
    Intent,
    IntentSection,
    Mode,
)
from safe_dist_cbf.controller.nominal.path import Disc, Path, Stations
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.robot import Robot

_FIXED = Intent(Mode.FIXED)
_SIGHT = 30
"""In sizes of the robot."""
_BRIEF_STOP = 1.0
_SMOOTHING = 0.1
_OUT_OF_RANGE = 30.0
"""What a route pays for each metre that it leads out of a link's range."""
_CLAIM_LIFE = 1.5 * SLOWEST_BEACON
_CLAIMS = frozenset(mode for mode in Mode if mode >= Mode.CLAIMING)


class Teammate(NamedTuple):
    """Centres `limit` metres apart touch, and pass in comfort at `separation`."""

    peer: Peer
    position: complex
    mode: float
    limit: float
    separation: float


class Priority(NamedTuple):
    """The lower goes first.

    A robot that retreats inherits the `rank` of the `leader` that it retreats from. Among those,
    the one at less `distance` from the leader goes first, which passes the demand down a queue.
    """

    rank: float
    leader: int
    distance: float = 0.0


class Claim(NamedTuple):
    priority: Priority
    holder: Teammate
    intent: Intent
    path: Path
    bystanders: list[Teammate]
    """Those that stand, and so narrow the holder's way as walls do."""
    names_me: bool
    """The holder is pinned by this robot, which is then in the way even from behind."""

    @property
    def is_urgent(self) -> bool:
        """Whether it must be cleared even where there would be room to go round."""
        return self.intent.mode not in (Mode.CLAIMING, Mode.WAITING)

    @property
    def ends_in_a_stop(self) -> bool:
        at_goal = abs(self.intent.corners[-1] - complex(*self.holder.peer.goal)) < 0.02
        return at_goal or self.intent.mode == Mode.CORNERED

    def covers(self, points: np.ndarray, nearest: Stations) -> np.ndarray:
        """Whether a robot at each point is in the way. One behind the holder is not."""
        _, _, _, limit, separation = self.holder
        width = separation if self.is_urgent else (limit + separation) / 2
        ahead = self._is_ahead(nearest) & (nearest.along < self.intent.length + width)
        return np.asarray(ahead & (abs(points - nearest.points) < width))

    def overlaps(self, points: np.ndarray) -> np.ndarray:
        """By how many metres a robot at each point is too near to any part of the path."""
        nearest = self.path.nearest(points)
        overlaps = self.holder.separation - abs(points - nearest.points)
        return np.where(self._is_ahead(nearest), overlaps, -math.inf)

    def can_pass(self, points: np.ndarray, space: FreeSpace) -> np.ndarray:
        """Whether the holder could swerve round a robot that has pulled over to each point."""
        across = self.path.nearest(points).points - points
        beside = points + across * (self.holder.separation / np.maximum(abs(across), 1e-9))
        room = space.clearances(np.array([beside, (points + beside) / 2])).min(axis=0)
        for each in self.bystanders:
            room = np.minimum(room, abs(beside - each.position) - each.limit)
        return np.asarray((abs(across) > space.size / 2) & (room > 0.02))

    def _is_ahead(self, nearest: Stations) -> np.ndarray:
        return np.asarray((nearest.along > 0.0) | self.names_me)


class Traffic:
    """Adds the intent section to each link. Without a barrier between robots there is none."""

    def __init__(self, team: Team, robot: Robot, roster: Roster) -> None:
        self._robot, self._roster, self._me = robot, roster, team.index[robot.name]
        self._own = Announcement(complex(*team.robots[0].start[:2]))
        self._sight = _SIGHT * size_of(robot)
        self._links: dict[int, tuple[Peer, IntentSection, float, float]] = {}
        self._fixed_since: dict[int, float] = {}
        self._ages: dict[int, float] = {}
        self._tick = 1 / team.rate
        apart = [barrier for barrier in team.pair_barriers if barrier.side > 0]
        for index, peer in roster.peers.items() if apart else ():
            limit = max(barrier.limit(robot, peer.robot) for barrier in apart)
            gap = sum(0.01 + each.pose_error + 0.15 * size_of(each) for each in (robot, peer.robot))
            section = IntentSection(self._own)
            peer.add_section(section)
            self._links[index] = peer, section, limit, limit + gap
        self._ranges = [
            (peer, barrier.limit(robot, peer.robot) - robot.pose_error - peer.robot.pose_error)
            for index, peer in roster.peers.items()
            for barrier in team.barriers_between(self._me, index)
            if barrier.side < 0
        ]
        self.widest = max((link[3] for link in self._links.values()), default=0.0)
        """The greatest separation from any teammate."""

    def look(self, now: float, position: complex) -> list[Teammate]:
        """Those that are near, will never move, or make a claim."""
        self._note_ages()
        seen, fixed_since = [], {}
        for peer, section, limit, separation in self._links.values():
            there = complex(peer.x, peer.y)
            if peer.standing:
                limit += peer.reach(now) + self._robot.pose_error
                separation = limit + size_of(self._robot) / 8
                seen.append(Teammate(peer, there, Mode.FIXED, limit, separation))
            elif section.mode >= Mode.FIXED or abs(there - position) < self._sight:
                mode = section.mode if now - peer.arrived_at < _CLAIM_LIFE else Mode.FIXED
                if section.mode == Mode.FIXED:
                    # A start or a late pose stops a robot too briefly to be worth a new route.
                    fixed_since[peer.index] = since = self._fixed_since.get(peer.index, now)
                    if peer.arrived_at < since + _BRIEF_STOP:
                        continue
                theirs, ours = self._reaches(peer)
                separation += max(theirs, ours)
                seen.append(Teammate(peer, there, mode, limit + theirs, separation))
        self._fixed_since = fixed_since
        return seen

    def ranges(self) -> list[Disc]:
        """The discs in which links to teammates keep this robot."""
        return [
            Disc(complex(peer.x, peer.y), limit - max(self._reaches(peer)), _OUT_OF_RANGE)
            for peer, limit in self._ranges
        ]

    def _note_ages(self) -> None:
        """Keep a running mean of how old each teammate's packets are when they are used."""
        for index, peer in self._roster.awake.items():
            if peer.settled:
                age = peer.arrived_at - peer.heard_at + self._tick
                mean = self._ages.get(index, age)
                self._ages[index] = mean + _SMOOTHING * (age - mean)

    def _reaches(self, peer: Peer) -> tuple[float, float]:
        """The metres that the teammate, and this robot, could go from rest before the other knew.

        Each keeps that far from the other, so on a slow network they need more room to pass.
        """
        age = self._ages.get(peer.index, self._tick)
        return promise.reach(peer.robot, 0.0, age), promise.reach(self._robot, 0.0, age)

    def claims(self, teammates: list[Teammate], position: complex) -> Iterator[Claim]:
        """Those that could reach this robot, and are not made on its own behalf."""
        claimants = {each.peer.index: each for each in teammates if each.mode in _CLAIMS}
        for index, holder in claimants.items():
            intent = self._links[index][1].intent
            if abs(holder.position - position) > intent.length + self._sight / 2:
                continue
            priority = Priority(intent.rank, index)
            if intent.mode == Mode.RETREATING:
                # The rank is read from the leader itself, so it cannot outlive the leader's claim.
                if (leader := claimants.get(intent.about)) is None:
                    continue
                rank = self._links[intent.about][1].intent.rank
                priority = Priority(rank, intent.about, abs(leader.position - holder.position))
            path = Path([holder.position, *intent.corners])
            bystanders = [e for e in teammates if e.mode in STANDING and e is not holder]
            if names_me := intent.mode == Mode.INSISTING and intent.about == self._me:
                further = abs(holder.position - position) + size_of(self._robot) / 2
                holder = holder._replace(separation=max(holder.separation, further))
            yield Claim(priority, holder, intent, path, bystanders, names_me)

    def is_given_way(self, teammates: list[Teammate]) -> bool:
        """Whether one of them is keeping out of this robot's way."""
        return any(
            each.mode >= Mode.RETREATING and self._links[each.peer.index][1].about == self._me
            for each in teammates
        )

    def courses(
        self, teammates: list[Teammate], position: complex
    ) -> Iterator[tuple[complex, complex, float]]:
        """Of each that is driving: its offset, the way to its next corner, and the separation."""
        for peer, there, mode, _, separation in teammates:
            course = self._links[peer.index][1].next_corner - there if mode == Mode.DRIVING else 0j
            if course and there != position:
                yield there - position, course, separation

    def announce(self, intent: Intent, position: complex) -> None:
        """Also wakes the far teammates whom a claim concerns, or who must hear of a change."""
        before = self._own.intent
        if intent != before:
            self._own.say(intent)
        if intent.mode in _CLAIMS or intent[:2] != before[:2]:
            reach = max(intent.length, before.length) + self._sight / 3
            for index, (peer, *_) in self._links.items():
                if abs(complex(peer.x, peer.y) - position) < reach:
                    self._roster.awake[index] = peer

    def stand(self) -> None:
        """Withdraw any claim, and say that this robot will not make room."""
        if self._own.intent != _FIXED:
            self._own.say(_FIXED)

    def name_if_blocked_by_me(self, index: int) -> str:
        """That teammate's name if it says that this robot blocks it, or blocks one that does."""
        link, chain = index, set()
        while link in self._links and link not in chain:
            chain.add(link)
            link = self._links[link][1].about
        return self._links[index][0].robot.name if link == self._me else ""
