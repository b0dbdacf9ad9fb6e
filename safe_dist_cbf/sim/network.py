"""A network that loses, delays, duplicates, reorders, and is cut one way or both."""

import heapq
import itertools
import random
from collections.abc import Iterable

from safe_dist_cbf.controller.events import Packet
from safe_dist_cbf.scenario.model import Scenario


class Network:
    """Each copy of a packet has its own delay, which is what reorders them."""

    def __init__(self, scenario: Scenario, chance: random.Random) -> None:
        self._faults, self._chance = scenario.faults, chance
        self._cuts = [event for event in scenario.faults.events if event.is_of_network]
        self._in_flight: dict[str, list[tuple[float, int, Packet]]] = {
            robot.name: [] for robot in scenario.robots
        }
        self._order = itertools.count()

    def send(
        self, now: float, team_time: float, sender: str, outbox: Iterable[tuple[str, Packet]]
    ) -> None:
        faults, chance = self._faults, self._chance
        cuts = [cut for cut in self._cuts if cut.at <= team_time < cut.until]
        for recipient, packet in outbox:
            if cuts and any(cut.drops(sender, recipient) for cut in cuts):
                continue
            if faults.loss and chance.random() < faults.loss:
                continue
            for _ in range(2 if faults.duplicate and chance.random() < faults.duplicate else 1):
                delay = chance.uniform(*faults.delay) if faults.delay[1] else 0.0
                heapq.heappush(self._in_flight[recipient], (now + delay, next(self._order), packet))

    def receive(self, now: float, recipient: str) -> list[Packet]:
        queue, inbox = self._in_flight[recipient], []
        while queue and queue[0][0] < now:
            inbox.append(heapq.heappop(queue)[2])
        return inbox
