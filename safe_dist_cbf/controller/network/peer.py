"""What one robot knows of one teammate."""

import math

from safe_dist_cbf.controller.events import Packet
from safe_dist_cbf.controller.network import promise, protocol
from safe_dist_cbf.controller.safety.lease import Fix
from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.models.robot import Robot

CLOCK_DRIFT = 1e-3
"""How far the rates of two robots' clocks may differ."""

LINK_TIMEOUT = 1.0
"""Seconds without a packet after which nothing more is negotiated on a link."""

MISSED_BEACONS = 3.0


class Peer:
    """A teammate's last word, and the sections of the packets exchanged with it.

    At `seen`, on our clock, it was within `position_bound` of (x, y), and promised `speed`. That
    is `found` if it was proved by its witnesses' testimony. It is `settled` once it has echoed
    our incarnation, and `unheard` once it has been reported silent. It has been asked for a
    packet on every tick since `called_at`, which begins at `due` if not before.
    """

    __slots__ = (
        "_lead",
        "_received",
        "_sections",
        "_sent",
        "arrived_at",
        "asked_period",
        "called_at",
        "digest",
        "due",
        "found",
        "goal",
        "heard_at",
        "incarnation",
        "index",
        "linked",
        "period",
        "position_bound",
        "readiness",
        "retired",
        "robot",
        "seen",
        "settled",
        "speed",
        "started",
        "tail_at",
        "unheard",
        "wake",
        "wanted",
        "x",
        "y",
    )

    def __init__(self, index: int, robot: Robot, linked: bool) -> None:
        self.index, self.robot, self.linked = index, robot, linked
        self._sections: list[tuple[protocol.Section, int]] = []
        self.tail_at = protocol.HEADER_SIZE
        self.speed = robot.max_speed
        self.x, self.y, self.position_bound = robot.start.x, robot.start.y, math.inf
        self.goal: Vector = robot.goal or (self.x, self.y)
        self.seen = self.heard_at = self.arrived_at = self.wake = -math.inf
        self.asked_period = self.due = self.called_at = self._lead = math.inf
        self.period = self.incarnation = self.readiness = self.digest = 0.0
        self._sent = self._received = 0.0
        self.wanted = protocol.UNKNOWN
        self.settled = self.started = self.retired = self.found = self.unheard = False

    def add_section(self, section: protocol.Section) -> None:
        """Give it the next numbers of every packet. `tail_at` is where the sections end."""
        self._sections.append((section, self.tail_at))
        self.tail_at += section.size

    @property
    def standing(self) -> bool:
        """Whether it is known to be at rest. Only `reach` says for how long."""
        return self.retired or (self.found and not self.unheard)

    @property
    def absent(self) -> bool:
        """Whether the team's task should go on without it."""
        return self.retired or self.found or self.unheard

    @property
    def fix(self) -> Fix:
        return Fix(self.x, self.y, self.position_bound, self.speed, self.seen)

    def reach(self, now: float) -> float:
        """The radius round (x, y) that holds the stopping set of any command sent by `now`."""
        if self.retired or self.position_bound == math.inf:
            return self.position_bound
        return self.position_bound + promise.reach(self.robot, self.speed, now - self.seen)

    def reach_from(self, fix: Fix, now: float) -> float:
        if fix.bound == math.inf:
            return math.inf
        return fix.bound + promise.reach(self.robot, fix.speed, now - fix.seen)

    def consider(self, fix: Fix, found: bool, now: float) -> None:
        """Every fix is true, so the choice is free: the smaller disc, and of equals the newer."""
        better = (self.reach_from(fix, now), -fix.seen) < (self.reach(now), -self.seen)
        if better and not self.retired:
            self.x, self.y, self.position_bound, self.speed, self.seen = fix
            self.found = found

    def age_in_ticks(self, now: float, tick: float) -> float:
        """Of its last packet, and at least one."""
        age = (now - self.heard_at) / tick
        return age if age > 1.0 else 1.0

    def is_live(self, now: float) -> bool:
        return now - self.arrived_at < LINK_TIMEOUT and not self.retired

    def distance_to_go(self) -> float:
        return math.hypot(self.goal[0] - self.x, self.goal[1] - self.y)

    def is_under_way(self) -> bool:
        return self.distance_to_go() > 2.0 * self.robot.radius and not self.standing

    def retire(self, position: Vector) -> None:
        self.retired, self.found, self.unheard = True, False, False
        (self.x, self.y), self.position_bound = position, self.robot.pose_error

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
        self.digest, self.wanted = packet[protocol.DIGEST], packet[protocol.WANTED]
        # A packet arrives after it is sent, which bounds how far our clock is ahead of theirs.
        lead = now - packet[protocol.STAMP] - CLOCK_DRIFT * now
        if lead < self._lead:
            self._lead = lead
        return skipped

    def believe(self, packet: Packet, now: float) -> None:
        """Take in a packet that echoes our incarnation, so that its age has a bound."""
        sent = packet[protocol.STAMP] - packet[protocol.CLOCK_LEAD]
        self.heard_at, self.arrived_at = sent if sent < now else now, now
        self.due, self.called_at = now + MISSED_BEACONS * self.period, math.inf
        bound, speed = packet[protocol.POSITION_BOUND], packet[protocol.SPEED]
        if bound >= 0.0 and not self.retired:
            self.x, self.y, self.position_bound = packet[protocol.X], packet[protocol.Y], bound
            self.speed, self.seen, self.found = 0.0 if speed < 0.0 else speed, self.heard_at, False
        self.goal = (packet[protocol.GOAL_X], packet[protocol.GOAL_Y])
        self.readiness = packet[protocol.READINESS]
        self.started = packet[protocol.TIME] != protocol.UNKNOWN
        for section, at in self._sections:
            section.read(packet, at, not self.settled)
        self.settled = True

    def compose(self, opening: list[float], now: float, period: float) -> list[float]:
        """The header and sections for this peer. `opening` is the same for everyone."""
        self._sent += 1.0
        lead = self._lead + CLOCK_DRIFT * now if self.incarnation else 0.0
        own = [float(self.index), self._sent, self.incarnation, lead, period, protocol.UNKNOWN, 0.0]
        packet = opening + own
        for section, _ in self._sections:
            packet += section.write()
        return packet
