"""Can a robot that was told to stop move before a later resume?

The operator gives any order to any one robot at any time, so an order to all may reach only
some. Packets are sent at any time and may be lost. One that is held back may come at any later
time, and any number of times. The judge follows each stop by a number of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations
from types import ModuleType
from typing import NamedTuple

from benchmarks.search.engine import Objects, rewritten
from safe_dist_cbf.controller.events import Action, Order
from safe_dist_cbf.controller.safety import orders

_NAMES = "ABC"
_ORDERS = ((Action.STOP, Action.RESUME), (Action.STOP_TEAM, Action.RESUME_TEAM))

WEAKENINGS = {
    "each stop has a new count": ("count + 1.0 + count % 2.0", "count + 1.0 - count % 2.0"),
    "a stop belongs to one life": ("(action, self._me, self._life)", "(action, self._me, 0.0)"),
    "a stop belongs to one robot": ("(action, self._me, self._life)", "(action, 0, self._life)"),
    "the larger entry holds": ("if value > self._entries", "if value != self._entries"),
    "a resume is for one kind of stop": (" if key[0] == _RESUMES[action]]", "]"),
    "the digest covers every entry": ("sha256(data)", "sha256(data[:24])"),
    "the disk keeps the stops": ("[*self._stops(), *goals]", "goals"),
}


class Bounds(NamedTuple):
    """Runs with at most so many `orders` and `restarts`, each with or without the disk."""

    orders: int
    restarts: int
    held: bool = False


SEARCHES = [Bounds(4, 0), Bounds(3, 2), Bounds(3, 1, held=True)]


def weakened(rule: str) -> "Model":
    return Model(Bounds(3, 1), rewritten(orders, *WEAKENINGS[rule]))


class Stop(NamedTuple):
    number: int
    action: Action
    robot: int


class Packet(NamedTuple):
    recipient: int
    entries: tuple[float, ...]
    stops: frozenset[Stop]


@dataclass
class _Robot:
    """`stops` are those that have reached it, by the judge's account."""

    book: orders.OrderBook
    stops: frozenset[Stop] = frozenset()

    def obey(self, stop: Stop | None, action: Action) -> None:
        self.book.obey(Order(action), {})
        if stop:
            self.stops |= {stop}

    def write(self, to: int, digest: float) -> Packet:
        """It knows the recipient's digest at once, and so sends the least that a real one would."""
        entries = () if digest == self.book.digest else tuple(self.book.entries)
        return Packet(to, entries, self.stops)

    def read(self, packet: Packet) -> None:
        self.book.merge(packet.entries)
        self.stops |= packet.stops


class World(NamedTuple):
    """`standing` holds the stops that no resume has followed."""

    robots: tuple[int, ...]
    standing: frozenset[Stop]
    held: Packet | None
    orders: int
    restarts: int


class Model:
    def __init__(self, bounds: Bounds, code: ModuleType = orders) -> None:
        (self._orders, self._restarts, self._holds), self._code = bounds, code
        self._objects = Objects()

    def start(self) -> World:
        robots = (_Robot(self._code.OrderBook(me, self._restarts + 1.0)) for me in range(3))
        numbers = tuple(map(self._objects.add, robots))
        return World(numbers, frozenset(), None, self._orders, self._restarts)

    def is_wrong(self, world: World) -> bool:
        for me, number in enumerate(world.robots):
            robot = self._objects[number]
            if not robot.book.stopped and _holding(me, robot.stops & world.standing):
                return True
        return False

    def steps(self, world: World) -> Iterator[tuple[str, World]]:
        if world.orders:
            yield from self._orders_given(world._replace(orders=world.orders - 1))
        if world.restarts:
            yield from self._restarted(world._replace(restarts=world.restarts - 1))
        for me, to in permutations(range(3), 2):
            digest = self._objects[world.robots[to]].book.digest
            _, packet = self._objects.call(world.robots[me], _Robot.write, to, digest)
            yield f"{_NAMES[to]} hears {_NAMES[me]}", self._change(world, to, _Robot.read, packet)
            if self._holds and world.held is None:
                yield f"{_NAMES[me]} to {_NAMES[to]} is held", world._replace(held=packet)
        if packet := world.held:
            yield (
                "the held packet comes",
                self._change(world, packet.recipient, _Robot.read, packet),
            )

    def _orders_given(self, world: World) -> Iterator[tuple[str, World]]:
        for me in range(3 if world.orders + 1 < self._orders else 1):  # At first all are alike.
            for action, resume in _ORDERS:
                stop = Stop(world.orders, action, me)
                after = self._change(world, me, _Robot.obey, stop, action)
                yield (
                    f"{action.name} to {_NAMES[me]}",
                    after._replace(standing=world.standing | {stop}),
                )
                ended = {each for each in _holding(me, world.standing) if each.action == action}
                after = self._change(world, me, _Robot.obey, None, resume)
                yield (
                    f"{resume.name} to {_NAMES[me]}",
                    after._replace(standing=world.standing - ended),
                )

    def _restarted(self, world: World) -> Iterator[tuple[str, World]]:
        for me in range(3):
            told = world
            if world.held and world.held.recipient == me and not world.held.entries:
                told = world._replace(held=None)  # It answers the digest of an earlier life.
            for disk in (True, False):
                after = self._change(told, me, self._boot, me, world.restarts + 1.0, disk)
                yield f"{_NAMES[me]} restarts{' without its disk' * (not disk)}", after

    def _boot(self, robot: _Robot, me: int, life: float, disk: bool) -> None:
        memory = robot.book.memory() if disk else []
        robot.book = self._code.OrderBook(me, life)
        robot.book.merge(memory)
        robot.stops = _holding(me, robot.stops) if disk else frozenset()

    def _change(self, world: World, me: int, *call: object) -> World:
        number, _ = self._objects.call(world.robots[me], *call)
        return world._replace(robots=(*world.robots[:me], number, *world.robots[me + 1 :]))


def _holding(robot: int, stops: frozenset[Stop]) -> frozenset[Stop]:
    return frozenset(s for s in stops if s.action == Action.STOP_TEAM or s.robot == robot)
