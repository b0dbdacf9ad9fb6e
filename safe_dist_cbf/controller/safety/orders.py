"""The operator's orders, which outlast a restart because teammates and the disk repeat them."""

import hashlib
import struct
from collections.abc import Iterable, Sequence

from safe_dist_cbf.controller.events import Action
from safe_dist_cbf.models.geometry import Vector

KEPT = (Action.STOP, Action.STOP_TEAM, Action.SET_GOAL, Action.RETIRE)
ENTRY_SIZE = 6

_Key = tuple[float, float, float]
_Value = tuple[float, float, float]
_NOTHING = (0.0, 0.0, 0.0)


class OrderBook:
    """Entries (action, robot, life) -> (count, x, y). Of two with one key, the larger holds.

    A stop is entered under the robot that was told, and that life of its controller, with an
    odd count above any that the entry has had. A resume makes the counts that it knows even. So
    a resume ends only the stops that came before it, however copies are lost, late or merged.

    Goals and retirements have life 0. Books with the same `digest` hold the same entries.
    """

    def __init__(self, me: int, life: float) -> None:
        self._me, self._life = me, life
        self._entries: dict[_Key, _Value] = {}
        self._own_goal: Vector | None = None
        self.digest = 0.0
        self.stopped = False
        self.goal: Vector | None = None
        self.retired: dict[int, Vector] = {}

    def stop(self, action: Action) -> None:
        """`action` is STOP or STOP_TEAM, here and in `resume`."""
        key = (action, self._me, self._life)
        count = self._entries.get(key, _NOTHING)[0]
        self._enter([(key, (count + 1.0 + count % 2.0, 0.0, 0.0))])

    def resume(self, action: Action) -> None:
        ended = [key for key in self._stops() if key[0] == action]
        self._enter([(key, (self._entries[key][0] + 1.0, 0.0, 0.0)) for key in ended])

    def set_goal(self, position: Vector) -> None:
        self._own_goal = position
        self._replace((Action.SET_GOAL, self._me, 0.0), position)

    def retire(self, robot: int, position: Vector) -> None:
        self._replace((Action.RETIRE, robot, 0.0), position)

    def merge(self, numbers: Sequence[float]) -> None:
        """Take in what another book's `entries` or `memory` gave."""
        rows = zip(*[iter(numbers)] * ENTRY_SIZE, strict=True)
        self._enter(((row[0], row[1], row[2]), (row[3], row[4], row[5])) for row in rows)
        if self._own_goal and self._own_goal != self.goal:  # An earlier life had counted further.
            self.set_goal(self._own_goal)

    def entries(self) -> list[float]:
        return self._numbers(self._entries)

    def memory(self) -> list[float]:
        """The stops and the goal that this robot's next life must not be without."""
        goals = [(Action.SET_GOAL, self._me, 0.0)] if self.goal else []
        return self._numbers([*self._stops(), *goals])

    def _stops(self) -> list[_Key]:
        """Those that hold this robot."""
        return [
            key
            for key, (count, _, _) in self._entries.items()
            if count % 2.0 and (key[0] == Action.STOP_TEAM or key[:2] == (Action.STOP, self._me))
        ]

    def _replace(self, key: _Key, position: Vector) -> None:
        self._enter([(key, (self._entries.get(key, _NOTHING)[0] + 1.0, *position))])

    def _enter(self, entries: Iterable[tuple[_Key, _Value]]) -> None:
        newer = {key: value for key, value in entries if value > self._entries.get(key, _NOTHING)}
        if not newer:
            return
        self._entries |= newer
        for (action, robot, _), (_, x, y) in newer.items():
            if action == Action.RETIRE:
                self.retired[int(robot)] = (x, y)
            elif (action, robot) == (Action.SET_GOAL, self._me):
                self.goal = (x, y)
        self.stopped = bool(self._stops())
        numbers = self.entries()
        data = struct.pack(f"<{len(numbers)}d", *numbers)
        self.digest = float(int.from_bytes(hashlib.sha256(data).digest()[:6], "little"))

    def _numbers(self, keys: Iterable[_Key]) -> list[float]:
        # Adding 0.0 turns -0.0, which would pack differently, into 0.0.
        return [number + 0.0 for key in sorted(keys) for number in (*key, *self._entries[key])]


class StandingOrders:
    """Each stop and resume adds one to a counter, so odd means stopped and the largest is newest.

    `retired` maps a robot's index to where it stands; `retirements` is that as packets carry it.
    """

    __slots__ = ("retired", "retirements", "stops", "team_stops")

    def __init__(self) -> None:
        self.stops = self.team_stops = 0.0
        self.retired: dict[int, Vector] = {}
        self.retirements: list[float] = []

    @property
    def stopped(self) -> bool:
        return self.stops % 2.0 != 0.0 or self.team_stops % 2.0 != 0.0

    def set_stopped(self, stopped: bool) -> None:
        self.stops = _next_count(self.stops, stopped)

    def set_team_stopped(self, stopped: bool) -> None:
        self.team_stops = _next_count(self.team_stops, stopped)

    def retire(self, index: int, position: Vector) -> None:
        self.retired[index] = position
        self.retirements = [float(n) for i, at in self.retired.items() for n in (i, *at)]

    def merge(self, team_stops: float, stops: float) -> bool:
        """Take up a teammate's counters, and say whether they were news."""
        if team_stops <= self.team_stops and stops <= self.stops:
            return False
        self.team_stops, self.stops = max(self.team_stops, team_stops), max(self.stops, stops)
        return True


def _next_count(count: float, stopped: bool) -> float:
    return count if (count % 2 != 0) == stopped else count // 1 + 1
