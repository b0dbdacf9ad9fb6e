"""What one robot knows of one teammate."""

import math
from typing import TYPE_CHECKING

from safe_dist_cbf.coordination.account import Account
from safe_dist_cbf.coordination.events import Packet
from safe_dist_cbf.coordination.message import ACCOUNT_SIZE, HEADER_SIZE, UNKNOWN, Header
from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.models.robot import Robot

if TYPE_CHECKING:
    from safe_dist_cbf.coordination.pair_budget import PairBudget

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

    def is_live(self, now: float) -> bool:
        return now - self.arrived_at < SILENCE and not self.retired

    def is_under_way(self) -> bool:
        from_goal = math.hypot(self.goal[0] - self.x, self.goal[1] - self.y)
        return from_goal > 2 * self.robot.radius and not self.retired

    def retire(self, position: Vector) -> None:
        self.retired = True
        (self.x, self.y), self.doubt = position, self.robot.pose_error

    def admit(self, header: Header, now: float) -> int | None:
        """Note a packet's arrival. Gives how many were skipped before it, or None if it is old."""
        if header.incarnation != self.incarnation:
            if header.incarnation < self.incarnation:
                return None
            self.incarnation, self._received = header.incarnation, header.sequence - 1
            self.readiness, self.started, self._lead = 0.0, False, math.inf
        elif header.sequence <= self._received:
            return None
        skipped = int(header.sequence - self._received) - 1
        self._received, self.asked_period = header.sequence, header.period
        # A packet arrives after it is sent, which bounds how far our clock is ahead of theirs.
        lead = now - header.stamp - CLOCK_DRIFT * now
        if lead < self._lead:
            self._lead = lead
        return skipped

    def believe(self, header: Header, packet: Packet, now: float) -> None:
        """Take in a packet that echoes our incarnation, so that its age has a bound."""
        sent = header.stamp - header.clock_lead
        self.heard_at, self.arrived_at = sent if sent < now else now, now
        if header.doubt >= 0 and not self.retired:
            self.x, self.y, self.doubt, self.seen = header.x, header.y, header.doubt, self.heard_at
        self.goal = (header.goal_x, header.goal_y)
        self.readiness, self.started = header.readiness, header.time != UNKNOWN
        if header.stops > self.stops:
            self.stops = header.stops
        at = HEADER_SIZE
        for account in self.accounts:
            account.hear(packet[at], packet[at + 1], packet[at + 2])
            if not self.settled:
                account.recover(packet[at + 3])
            at += ACCOUNT_SIZE
        self.settled = True

    def compose(self, opening: list[float], closing: list[float], now: float) -> list[float]:
        """The packet for this peer, between the parts that are the same for everyone."""
        self._sent += 1
        lead = self._lead + CLOCK_DRIFT * now if self.incarnation else 0.0
        packet = [
            *opening,
            float(self.index),
            self._sent,
            self.incarnation,
            self.stops,
            lead,
            self.period,
        ]
        for account in self.accounts:
            packet += (account.y, account.price, account.given, account.heard)
        packet += closing
        return packet
