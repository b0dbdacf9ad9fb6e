"""Can a robot be outside the disc in which a teammate takes it to be?

R drives along a line, a metre on each tick that its lease allows. A and B are its witnesses, and
A also keeps R's disc, from its own testimony and B's. The other five ways to cast three robots
differ only in their names. Any packet may be lost, which covers every cut, one-way or not. A
packet that is held back may come at any later time, and any number of times.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from types import ModuleType
from typing import Any, NamedTuple

from benchmarks.search.engine import Objects, rewritten
from safe_dist_cbf.controller.safety import lease
from safe_dist_cbf.controller.safety.lease import Fix, Testimony

R, A, B = range(3)
_NAMES = "RAB"
_LINKS = ((R, A), (R, B), (A, R), (B, R), (B, A))
_NOWHERE = Fix(0.0, 0.0, math.inf, 0.0, 0.0)


class Bounds(NamedTuple):
    """Runs of `ticks`, of which the first `calm` have no fault.

    Up to `restarts` of the robots named in `restarting`, and `held` packets of the links named
    in `holding`, come before the tick `last`. R claims each of `asks`, in metres, in turn. A
    lease lasts two ticks.
    """

    ticks: int
    calm: int = 0
    restarts: int = 0
    held: int = 0
    asks: tuple[int, ...] = (1,)
    pause: int = 1
    restarting: str = _NAMES
    holding: str = "RA RB AR BR BA"
    last: float = math.inf


_LOSSES = Bounds(5)
_LONG_PAUSE = Bounds(6, 1, asks=(4, 4, 1, 1, 1, 1), pause=2)
_ONE_ZERO = (0, 1, 1, 1, 1, 1, 1)

# Each rule: a piece of lease.py, what replaces it, and bounds within which that goes wrong.
WEAKENINGS = {
    "the two quorums overlap": ("+ 1 - renewing", "- renewing", _LOSSES),
    "a lease runs out": ("<= now < self.stamp + self._terms.duration", "<= now", _LOSSES),
    "witnesses wait out the lease": ("_heard + self._terms.duration", "_heard", _LONG_PAUSE),
    "all are silent over one span": ("if start > end:", "if False:", _LONG_PAUSE),
    "the first testimony to end ends a finding": ("min(each.end", "max(each.end", _LOSSES),
    "a robot pauses after a lapse": ("= now + self._terms.pause", "= now", _LONG_PAUSE),
    "the newest claim gives the disc": ("max(each.claim", "min(each.claim", _LOSSES),
    "a robot keeps its later claims": (
        "self._limits[-1][1] >= odometer + metres",
        "False",
        Bounds(5, 2, asks=(3, 3, 0)),
    ),
    "an old claim does not replace a newer": (
        "claim.stamp > self.claim.stamp",
        "True",
        Bounds(6, 1, held=1, holding="RB", last=2),
    ),
    "an old life does not replace a newer": (
        "sent >= self._heard",
        "True",
        Bounds(5, 0, 1, 1, _ONE_ZERO, restarting="R", holding="RB", last=1),
    ),
    "claims of two lives are not compared": (
        "each.claim.life == newest.life",
        "True",
        Bounds(5, 0, 1, asks=_ONE_ZERO, restarting="R", last=1),
    ),
    "an echo is for one life": (
        "life == self._life and",
        "",
        Bounds(4, 1, 1, 1, (1, 0, 1, 1, 1), restarting="R", holding="BR", last=2),
    ),
    "a witness vouches from its own start": (
        "= terms, now",
        "= terms, -math.inf",
        Bounds(6, 2, 1, restarting="AB"),
    ),
}
SEARCHES = [
    Bounds(7, 0, asks=(3, 1, 0, 2)),
    Bounds(7, 2, restarts=2, asks=(2, 1), pause=2),
    Bounds(6, 2, restarts=1, held=1, asks=(0, 2, 1)),
    Bounds(5, 1, held=2, asks=(1, 2)),
    *dict.fromkeys(bounds for _, _, bounds in WEAKENINGS.values()),
]


def weakened(rule: str) -> "Model":
    old, new, bounds = WEAKENINGS[rule]
    return Model(bounds, rewritten(lease, old, new))


def reach(fix: Fix, time: float) -> float:
    return fix.bound + max(time - fix.seen + 1.0, 0.0)


class World(NamedTuple):
    """`robots` are numbers of objects. `mail` is what each link can deliver without delay."""

    time: int
    turn: int
    robots: tuple[int, ...]
    x: float
    mail: tuple[Any, ...]
    held: frozenset[tuple[int, Any]]
    restarts: int


@dataclass
class _Driver:
    lease: lease.Lease
    clock: float

    def hear(self, time: int, witness: int, echo: tuple[float, float]) -> None:
        self.lease.hear(witness, *echo, time + self.clock)

    def tick(self, time: int, x: float, metres: float) -> tuple[float, dict[int, Any]]:
        step = float(x + 1.0 <= self.lease.limit(time + self.clock))
        fix = Fix(x + step, 0.0, 0.0, 0.0, time + 1.0)
        claim = self.lease.claim(fix.seen + self.clock, fix, fix.x, metres)
        return step, {A: (claim, fix), B: (claim, fix)}


@dataclass
class _Watcher:
    """It knows when each packet was sent. The bounds that a real one has can only widen a disc."""

    witness: lease.Witness
    fix: Fix = _NOWHERE
    testimony: Testimony | None = None

    def hear(self, time: int, sender: int, packet: tuple[Any, Fix]) -> None:
        if sender == R:
            self.witness.hear(packet[0], packet[1].seen, time)
        else:
            self.testimony = packet[0]
        self.consider(packet[1], time)

    def consider(self, fix: Fix, time: int) -> None:
        if (reach(fix, time), -fix.seen) < (reach(self.fix, time), -self.fix.seen):
            self.fix = fix


class Model:
    """In each tick B, A and R take their turns, so that no packet need take any time."""

    def __init__(self, bounds: Bounds, code: ModuleType = lease) -> None:
        self._bounds, self._code = bounds, code
        self._terms = code.terms_of(R, 3, duration=2.0, pause=bounds.pause)
        names = [_NAMES[sender] + _NAMES[to] for sender, to in _LINKS]
        self._holding = [names.index(name) for name in bounds.holding.split()]
        self._objects = Objects()

    def start(self) -> World:
        restarts = self._bounds.restarts
        robots = tuple(self._boot(robot, 0, restarts) for robot in (R, A, B))
        return World(-1, R, robots, 0.0, (None,) * len(_LINKS), frozenset(), restarts)

    def is_wrong(self, world: World) -> bool:
        fix = self._objects[world.robots[A]].fix
        return world.turn == B and abs(world.x - fix.x) > reach(fix, world.time - 1)

    def steps(self, world: World) -> Iterator[tuple[str, World]]:
        """Before it ticks, the robot whose turn it is may restart, and hear any of its mail."""
        if world.time == self._bounds.ticks:
            return
        yield from self._turns(world, "")
        me, faulty = world.turn, self._bounds.calm <= world.time < self._bounds.last
        if faulty and world.restarts and _NAMES[me] in self._bounds.restarting:
            boot = self._boot(me, world.time, world.restarts - 1)
            world = world._replace(
                robots=_with(world.robots, me, boot), restarts=world.restarts - 1
            )
            if me != R:  # A witness believes only packets that echo its own life.
                held = frozenset(each for each in world.held if _LINKS[each[0]][1] != me)
                world = world._replace(mail=self._emptied(world.mail, me), held=held)
            yield from self._turns(world, " restarts,")

    def _turns(self, world: World, label: str) -> Iterator[tuple[str, World]]:
        time, me, robots, x, mail, held, restarts = world
        fresh = [each for each in enumerate(mail) if each[1] and _LINKS[each[0]][1] == me]
        late = [each for each in held if _LINKS[each[0]][1] == me]
        hearings, holdings = self._hearings(time, me, robots[me], late + fresh), [held]
        if time < self._bounds.calm:
            hearings = hearings[-1:]
        elif len(held) < self._bounds.held and time < self._bounds.last:
            holdings += [held | {each} for each in fresh if each[0] in self._holding]
        unread, turn = self._emptied(mail, me), (time + (me == R), (me - 1) % 3)
        for heard, number in hearings:
            number, (step, packets) = self._objects.call(number, self._tick, me, time, x)
            sent = tuple(
                packets.get(to) if sender == me else packet
                for (sender, to), packet in zip(_LINKS, unread, strict=True)
            )
            text = f"{time}: {_NAMES[me]}{label} hears [{heard}]{', drives' * bool(step)}"
            team = _with(robots, me, number)
            for holding in holdings:
                yield text, World(*turn, team, x + step, sent, holding, restarts)

    def _hearings(self, time: int, me: int, robot: int, mail: list[Any]) -> list[tuple[str, int]]:
        """The robot after each choice from its mail. The last has heard it all."""
        hear = _Driver.hear if me == R else _Watcher.hear
        hearings = [("", robot)]
        for link, packet in mail:
            sender = _LINKS[link][0]
            hearings += [
                (heard + _NAMES[sender], self._objects.call(number, hear, time, sender, packet)[0])
                for heard, number in hearings
            ]
        return hearings

    def _tick(self, robot: Any, me: int, time: int, x: float) -> tuple[float, dict[int, Any]]:
        if me == R:
            asks = self._bounds.asks
            return robot.tick(time, x, asks[(time + 1) % len(asks)])
        own, echo = robot.witness.testify(time), robot.witness.claim[:2]
        if me == B:
            return 0.0, {R: echo, A: (own, robot.fix)}
        testimonies = [each for each in (own, robot.testimony) if each]
        for fix in self._code.find_standing(self._terms, robot.fix, testimonies, reach):
            robot.consider(fix, time)
        return 0.0, {R: echo}

    def _boot(self, robot: int, time: int, restarts: int) -> int:
        if robot != R:
            return self._objects.add(_Watcher(self._code.Witness(self._terms, time)))
        # Each life has a lower number than the last, and a clock that begins anew.
        return self._objects.add(_Driver(self._code.Lease(self._terms, restarts + 1.0), -time))

    @staticmethod
    def _emptied(mail: tuple[Any, ...], me: int) -> tuple[Any, ...]:
        return tuple(None if to == me else each for (_, to), each in zip(_LINKS, mail, strict=True))


def _with(robots: tuple[int, ...], me: int, number: int) -> tuple[int, ...]:
    return (*robots[:me], number, *robots[me + 1 :])
