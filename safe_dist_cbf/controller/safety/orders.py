"""The operator's orders, which outlast a restart because teammates and the disk repeat them."""

import hashlib
import struct
from collections.abc import Iterable, Mapping, Sequence

from safe_dist_cbf.controller.events import Action, Order
from safe_dist_cbf.models.geometry import Vector, is_plausible

ENTRY_SIZE = 6

_Key = tuple[float, float, float]
_Value = tuple[float, float, float]
_NOTHING = (0.0, 0.0, 0.0)
_RESUMES = {Action.RESUME: Action.STOP, Action.RESUME_TEAM: Action.STOP_TEAM}


class OrderBook:
    """Entries (action, robot, life) -> (count, x, y). Of two with one key, the larger holds.

    A stop is entered under the robot that was told, and that life of its controller, with an
    odd count above any that the entry has had. A resume makes the counts that it knows even. So
    a resume ends only the stops that came before it, however copies are lost, late or merged.

    Goals and retirements have life 0. Books with the same `digest` hold the same `entries`.
    """

    def __init__(self, me: int, life: float) -> None:
        self._me, self._life = me, life
        self._entries: dict[_Key, _Value] = {}
        self._own_goal: Vector | None = None
        self.entries: list[float] = []
        self.digest = 0.0
        self.stopped = False
        self.goal: Vector | None = None
        self.retired: dict[int, Vector] = {}

    def obey(self, order: Order, index: Mapping[str, int]) -> None:
        """`index` numbers the robots by name."""
        action, robot, position = order
        if action in _RESUMES.values():
            key = (action, self._me, self._life)
            count = self._entries.get(key, _NOTHING)[0]
            self._enter([(key, (count + 1.0 + count % 2.0, 0.0, 0.0))])
        elif action in _RESUMES:
            ended = [key for key in self._stops() if key[0] == _RESUMES[action]]
            self._enter([(key, (self._entries[key][0] + 1.0, 0.0, 0.0)) for key in ended])
        elif action == Action.SET_GOAL and is_plausible(*position):
            self._own_goal = (position[0], position[1])
            self._keep_own_goal()
        elif action == Action.RETIRE and is_plausible(*position) and robot in index:
            self._replace((action, index[robot], 0.0), position)

    def merge(self, numbers: Sequence[float]) -> None:
        """Take in what another book's `entries` or `memory` gave."""
        rows = zip(*[iter(numbers)] * ENTRY_SIZE, strict=True)
        self._enter(((row[0], row[1], row[2]), (row[3], row[4], row[5])) for row in rows)
        self._keep_own_goal()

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

    def _keep_own_goal(self) -> None:
        """A goal given in this life outbids those of earlier lives, however far they counted."""
        if self._own_goal and self._own_goal != self.goal:
            self._replace((Action.SET_GOAL, self._me, 0.0), self._own_goal)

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
        numbers = self.entries = self._numbers(self._entries)
        data = struct.pack(f"<{len(numbers)}d", *numbers)
        self.digest = float(int.from_bytes(hashlib.sha256(data).digest()[:6], "little"))

    def _numbers(self, keys: Iterable[_Key]) -> list[float]:
        # Adding 0.0 makes a float of each, and 0.0 of -0.0, which would pack differently.
        return [number + 0.0 for key in sorted(keys) for number in (*key, *self._entries[key])]
