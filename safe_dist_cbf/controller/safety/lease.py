"""A robot moves only on a lease from its witnesses, so enough silence proves that it stands.

The robot claims a disc in which it will stay, and its witnesses echo the claim. It needs
`renewing` echoes to move, and `finding` witnesses must have heard nothing before it is taken for
standing. The two exceed the number of witnesses, so one witness is in both (docs/safety.md).
"""

import math
from collections import deque
from collections.abc import Callable, Collection, Iterable
from itertools import combinations
from typing import NamedTuple


class Terms(NamedTuple):
    """The terms of one robot's lease, which every teammate knows.

    A lease lasts `duration` seconds from its claim. After one has lapsed, the robot stands for the
    first `pause` seconds of the next, and then sets off from rest.
    """

    witnesses: tuple[int, ...]
    renewing: int
    finding: int
    duration: float
    pause: float


class Claim(NamedTuple):
    """Until a later claim is echoed, the robot's centre stays within `radius` of (x, y).

    `life` differs at each start of its controller, and `stamp` is on that life's clock.
    """

    life: float
    stamp: float
    x: float
    y: float
    radius: float


class Fix(NamedTuple):
    """At `seen` a robot was within `bound` of (x, y), and no faster than `speed`."""

    x: float
    y: float
    bound: float
    speed: float
    seen: float


class Testimony(NamedTuple):
    """No lease of this witness's ran from `start` to `end`. `claim` is the last that it echoed."""

    start: float
    end: float
    claim: Claim


NO_CLAIM = Claim(0.0, 0.0, 0.0, 0.0, 0.0)


def witnesses_of(robot: int, count: int) -> tuple[int, ...]:
    """The two before and the two after in the scenario's list, so witnessing is mutual."""
    return tuple(sorted({(robot + step) % count for step in (-2, -1, 1, 2)} - {robot}))


def terms_of(robot: int, count: int, duration: float, pause: float) -> Terms:
    witnesses = witnesses_of(robot, count)
    renewing = (len(witnesses) + 1) // 2
    return Terms(witnesses, renewing, len(witnesses) + 1 - renewing, duration, pause)


def newest_of(quorum: int, times: Iterable[float], otherwise: float) -> float:
    """The newest time that `quorum` of these have reached, or all of them if they are fewer."""
    newest = sorted(times)[-quorum:]
    return newest[0] if newest else otherwise


class Lease:
    """A robot's own. Distances are read off an odometer that never counts less than the truth.

    `stamp` is that of the newest claim that enough witnesses have echoed.
    """

    def __init__(self, terms: Terms, life: float) -> None:
        self._terms, self._life = terms, life
        self._echoes = dict.fromkeys(terms.witnesses, -math.inf)
        self._limits: deque[tuple[float, float]] = deque()  # Stamps and odometer readings, rising.
        self.stamp, self.pause_ends = -math.inf, math.inf

    def claim(self, now: float, fix: Fix, odometer: float, metres: float) -> Claim:
        """Ask to go `metres` further, which must cover the commands already sent."""
        while self._limits and self._limits[-1][1] >= odometer + metres:
            self._limits.pop()
        self._limits.append((now, odometer + metres))
        self._forget_before(now - self._terms.duration)
        return Claim(self._life, now, fix.x, fix.y, fix.bound + metres)

    def hear(self, witness: int, life: float, stamp: float, now: float) -> None:
        if life == self._life and self._echoes.get(witness, math.inf) < stamp <= now:
            self._echoes[witness] = stamp
            self._renew(now)

    def dismiss(self, witness: int, now: float) -> None:
        """Do without a retired witness. If too few are left, all of those must echo."""
        self._echoes.pop(witness, None)
        self._renew(now)

    def limit(self, now: float) -> float:
        """The odometer reading by which the robot must be able to rest, or -inf if it may not move.

        It keeps every claim from `stamp` on, since it cannot know which of them were heard.
        """
        if not self._echoes and self.pause_ends <= now:
            return math.inf
        if not (self._limits and self.pause_ends <= now < self.stamp + self._terms.duration):
            return -math.inf
        return self._limits[0][1]

    def _renew(self, now: float) -> None:
        if now >= self.stamp + self._terms.duration:
            self.pause_ends = now + self._terms.pause
        stamp = newest_of(self._terms.renewing, self._echoes.values(), -math.inf)
        if stamp > self.stamp:
            self.stamp = stamp
            self._forget_before(stamp)

    def _forget_before(self, stamp: float) -> None:
        while self._limits and self._limits[0][0] < stamp:
            self._limits.popleft()


class Witness:
    """What a robot has echoed to one teammate. An earlier life may have echoed up to `now`."""

    def __init__(self, terms: Terms, now: float) -> None:
        self._terms, self._heard = terms, now
        self.claim = NO_CLAIM

    def hear(self, claim: Claim, sent: float, now: float) -> None:
        """Take a claim that was made in this life of ours, and no earlier than `sent`."""
        if claim.life == self.claim.life:
            is_newer = claim.stamp > self.claim.stamp
        else:
            is_newer = self.claim == NO_CLAIM or sent >= self._heard
        if is_newer:
            self.claim, self._heard = claim, now

    def testify(self, now: float) -> Testimony | None:
        start = self._heard + self._terms.duration
        return Testimony(start, now, self.claim) if start <= now else None


def find_standing(
    terms: Terms, fix: Fix, testimonies: Collection[Testimony], reach: Callable[[Fix, float], float]
) -> list[Fix]:
    """Where a robot rests, by each set of testimonies that proves it.

    `reach(fix, t)` is the radius that holds the robot if its last command is sent by t. A fix
    found here is `seen` in the future: the robot has yet to win a lease, and then to pause.
    """
    found = []
    for quorum in combinations(testimonies, terms.finding):
        start, end = max(each.start for each in quorum), min(each.end for each in quorum)
        if start > end:
            continue
        found.append(Fix(fix.x, fix.y, reach(fix, start), 0.0, end + terms.pause))
        newest = max(each.claim for each in quorum)
        # Stamps of two lives cannot be compared, and a restarted witness has forgotten its own.
        if newest != NO_CLAIM and all(each.claim.life == newest.life for each in quorum):
            found.append(Fix(newest.x, newest.y, newest.radius, 0.0, end + terms.pause))
    return found
