"""What one robot knows of one teammate."""

import math
from typing import TYPE_CHECKING

from safe_dist_cbf.controller.events import Packet
from safe_dist_cbf.controller.network import protocol
from safe_dist_cbf.controller.safety.ledger import Account
from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.models.robot import Robot

if TYPE_CHECKING:
    from safe_dist_cbf.controller.allocation.pair_budget import PairBudget

CLOCK_DRIFT = 1e-3
"""How far the rates of two robots' clocks may differ."""

SILENCE = 1.0
"""Seconds without news after which a link is frozen and its peer reported."""


class Peer:
    """A teammate's last word, and the ledgers shared with it.

    At `seen`, on our clock, it was within `doubt` of (x, y). It is `settled` once it has echoed
    our incarnation, which is when its accounts hold what was really given.
    """

    __slots__ = (
        "_lead",
        "_received",
        "_sent",
        "accounts",
        "arrived_at",
        "asked_period",
        "doubt",
        "goal",
        "heard_at",
        "incarnation",
        "index",
        "linked",
        "pairs",
        "period",
        "readiness",
        "retired",
        "robot",
        "seen",
        "settled",
        "started",
        "stops",
        "wake",
        "x",
        "y",
    )

    def __init__(self, index: int, robot: Robot, linked: bool) -> None:
        self.index, self.robot, self.linked = index, robot, linked
        self.accounts: list[Account] = []
        self.pairs: tuple[PairBudget, ...] = ()
        self.x, self.y, self.doubt = robot.start.x, robot.start.y, math.inf
        self.goal: Vector = robot.goal or (self.x, self.y)
        self.seen = self.heard_at = self.arrived_at = self.wake = -math.inf
        self.period, self.asked_period = 0.0, math.inf
        self.incarnation = self.readiness = self.stops = self._sent = self._received = 0.0
        self.settled = self.started = self.retired = False
        self._lead = math.inf

    def reach(self, now: float) -> float:
        """The radius round (x, y) inside which the teammate's centre must be by now."""
        if self.retired:
            return self.doubt
        return self.doubt + self.robot.max_speed * (now - self.seen)

    def age_in_ticks(self, now: float, tick: float) -> float:
        """Of its news, and at least one."""
        age = (now - self.heard_at) / tick
        return age if age > 1.0 else 1.0

    def is_live(self, now: float) -> bool:
        return now - self.arrived_at < SILENCE and not self.retired

    def distance_to_go(self) -> float:
        return math.hypot(self.goal[0] - self.x, self.goal[1] - self.y)

    def is_under_way(self) -> bool:
        return self.distance_to_go() > 2.0 * self.robot.radius and not self.retired

    def retire(self, position: Vector) -> None:
        self.retired = True
        (self.x, self.y), self.doubt = position, self.robot.pose_error

    def admit(self, packet: Packet, now: float) -> float | None:
        """Note a packet's arrival. Gives how many were skipped before it, or None if it is old."""
        incarnation, sequence = packet[protocol.INCARNATION], packet[protocol.SEQUENCE]
        if incarnation != self.incarnation:
            if incarnation < self.incarnation:
                return None
            self.incarnation, self._received = incarnation, sequence - 1
            self.readiness, self.started, self._lead = 0.0, False, math.inf
        elif sequence <= self._received:
            return None
        skipped = sequence - self._received - 1.0
        self._received, self.asked_period = sequence, packet[protocol.PERIOD]
        # A packet arrives after it is sent, which bounds how far our clock is ahead of theirs.
        lead = now - packet[protocol.STAMP] - CLOCK_DRIFT * now
        if lead < self._lead:
            self._lead = lead
        return skipped

    def believe(self, packet: Packet, now: float) -> None:
        """Take in a packet that echoes our incarnation, so that its age has a bound."""
        sent = packet[protocol.STAMP] - packet[protocol.CLOCK_LEAD]
        self.heard_at, self.arrived_at = sent if sent < now else now, now
        if packet[protocol.DOUBT] >= 0.0 and not self.retired:
            self.x, self.y = packet[protocol.X], packet[protocol.Y]
            self.doubt, self.seen = packet[protocol.DOUBT], self.heard_at
        self.goal = (packet[protocol.GOAL_X], packet[protocol.GOAL_Y])
        self.readiness = packet[protocol.READINESS]
        self.started = packet[protocol.TIME] != protocol.UNKNOWN
        if packet[protocol.STOPS] > self.stops:
            self.stops = packet[protocol.STOPS]
        at = protocol.HEADER_SIZE
        for account in self.accounts:
            account.hear(packet[at], packet[at + 1], packet[at + 2])
            if not self.settled:
                account.recover(packet[at + 3])
            at += protocol.ACCOUNT_SIZE
        self.settled = True

    def compose(self, opening: list[float], now: float) -> list[float]:
        """The header and accounts for this peer. `opening` is the same for everyone."""
        self._sent += 1.0
        lead = self._lead + CLOCK_DRIFT * now if self.incarnation else 0.0
        own = [float(self.index), self._sent, self.incarnation, self.stops, lead, self.period]
        packet = opening + own
        for account in self.accounts:
            packet += (account.y, account.price, account.given, account.heard)
        return packet
