"""A robot's teammates: the packets from and to them, and who needs attention on this tick."""

import heapq
import math
from collections.abc import Iterable

from safe_dist_cbf.controller.events import Packet
from safe_dist_cbf.controller.network import protocol
from safe_dist_cbf.controller.network.peer import MISSED_BEACONS, Peer
from safe_dist_cbf.controller.network.witnesses import Witnesses
from safe_dist_cbf.controller.safety.lease import Fix
from safe_dist_cbf.controller.safety.orders import OrderBook
from safe_dist_cbf.controller.status import Disc, Drop, Traffic
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.geometry import Pose, Vector

SLOWEST_BEACON = 4.0
_TIME_TO_CALL = 0.7


def beacon_period(seconds: float) -> float:
    """For a teammate that could be close in `seconds`. It leaves time to make up for a lost one."""
    return min(max(seconds / 2, seconds - _TIME_TO_CALL), SLOWEST_BEACON)


class Roster:
    """Close teammates are `awake` on every tick. A far one sleeps until it could be close.

    `epoch` is a time on our clock by which the team had surely started, or infinity. `missing`
    holds those of whom we need word from others. `witnesses` is None in a team without leases.
    """

    def __init__(self, team: Team, me: int, incarnation: int) -> None:
        self._team, self._me, self._fingerprint = team, float(me), float(team.fingerprint)
        self._tick, self._silence = 1.0 / team.rate, team.silence
        self.incarnation = float(incarnation)
        self.orders = OrderBook(me, self.incarnation)
        self.epoch = math.inf
        self.peers = {
            other: Peer(other, team.robots[other], team.graph.has_edge(me, other))
            for other in team.contacts(me)
        }
        self.witnesses = Witnesses(team, me, incarnation, self.peers) if team.has_leases else None
        self.neighbours = [peer for peer in self.peers.values() if peer.linked]
        self.awake = dict(self.peers)
        self.missing: list[Peer] = []
        self._overdue: dict[int, Peer] = {}
        self._periods: dict[int, float] = {}
        self._alarms: list[tuple[float, int]] = []
        self._retired: dict[int, Vector] = {}
        self._received = self._lost = self._dropped = 0
        self._oldest = 0.0
        self._last_drop: tuple[Drop | None, str] = (None, "")

    @property
    def is_whole(self) -> bool:
        """Whether the task can count on everyone."""
        return not (self._retired or (self.missing and any(peer.absent for peer in self.missing)))

    def unheard(self) -> Peer | None:
        return next((peer for peer in self.missing if peer.unheard), None) if self.missing else None

    def standing(self, now: float) -> tuple[Disc, ...]:
        """Those found standing, each with the disc that holds its body."""
        if not self.missing:
            return ()
        found = [peer for peer in self.missing if peer.standing]
        return tuple([Disc(p.robot.name, p.x, p.y, p.robot.radius + p.reach(now)) for p in found])

    def traffic(self) -> Traffic:
        return Traffic(self._received, self._lost, self._dropped, self._oldest, *self._last_drop)

    def memory(self) -> Packet:
        """A packet to our own next incarnation, or nothing if no order needs keeping."""
        if not (self.orders.digest and (entries := self.orders.memory())):
            return ()
        header = [protocol.OUR_VERSION, self._fingerprint, self._me]
        return header + [0.0] * (protocol.HEADER_SIZE - len(header)) + entries

    def wake_due(self, now: float) -> None:
        alarms = self._alarms
        while alarms and alarms[0][0] <= now:
            time, index = heapq.heappop(alarms)
            if self.peers[index].wake == time:
                self.awake[index] = self.peers[index]

    def wake_all(self) -> None:
        self.awake = dict(self.peers)
        self._alarms.clear()

    def read(self, inbox: Iterable[Packet], now: float, started: bool) -> None:
        stopped, witnesses = self.orders.stopped, self.witnesses
        if witnesses:
            witnesses.advance(now)
        for packet in inbox:
            fault = self._read_packet(packet, now, started)
            if fault is not None:
                self._dropped += 1
                self._last_drop = (fault, self._claimed_sender(packet))
        if self.orders.retired != self._retired:
            self._take_retirements(now)
        if self.orders.stopped != stopped:
            self.wake_all()
        suspects = witnesses.review(now) if witnesses else {}
        if suspects or self._overdue or self.missing:
            self.missing = list((self._overdue | suspects).values())
        if witnesses:
            self._periods = witnesses.periods(self.missing, now)
            for index, period in self._periods.items():
                if (peer := self.peers.get(index)) and peer.wake > now + period:
                    self.awake[index] = peer

    def pace(self, now: float) -> None:
        """Call on every tick a teammate that is close or overdue, and report one that is silent."""
        for index, peer in self.awake.items():
            if peer.period > (period := self._periods.get(index, math.inf)):
                peer.period = period
            if peer.settled:
                expected = peer.period <= self._tick or now > peer.due
            else:
                expected = self.epoch < math.inf
            if peer.retired or not expected:
                peer.called_at = math.inf
            elif peer.called_at > now:
                peer.called_at = now
            if now - peer.called_at > self._silence / 2:
                self._overdue[index] = peer
                # Word that comes by way of its witnesses comes as seldom as its own would.
                relayed = peer.found or peer.seen > peer.called_at + self._silence / 2
                patience = self._silence + (MISSED_BEACONS * peer.period if relayed else 0.0)
                peer.unheard = now - (peer.seen if relayed else peer.called_at) > patience
            elif self._overdue.pop(index, None):
                peer.unheard = False

    def write(
        self,
        now: float,
        pose: Pose | None,
        position_bound: float,
        speed: float,
        odometer: float,
        goal: Vector,
        time: float | None,
        readiness: float,
    ) -> list[tuple[str, Packet]]:
        """A packet for each teammate that is awake, with its name."""
        orders, witnesses = self.orders, self.witnesses
        if witnesses:
            fix = Fix(pose.x, pose.y, position_bound, speed, now) if pose else None
            witnesses.make_claim(now, fix, odometer, self.awake.values())
        opening = [
            protocol.OUR_VERSION,
            self._fingerprint,
            self._me,
            self.incarnation,
            now,
            pose.x if pose else 0.0,
            pose.y if pose else 0.0,
            position_bound if pose else protocol.UNKNOWN,
            speed if speed < math.inf else 0.0,  # Only a pair barrier reads it, and needs a limit.
            goal[0],
            goal[1],
            protocol.UNKNOWN if time is None else time,
            readiness,
            orders.digest,
        ]
        outbox: list[tuple[str, Packet]] = []
        for peer in self.awake.values():
            packet = peer.compose(opening, now, self._period_asked(peer, now))
            if witnesses and (self.missing or witnesses.testimonies or peer.wanted >= 0.0):
                witnesses.append_reports(packet, peer, self.missing, now)
            if peer.digest != orders.digest:
                packet += orders.entries
            outbox.append((peer.robot.name, packet))
        return outbox

    def put_to_sleep(self, now: float) -> None:
        """Let each peer sleep for the period that both we and it can do without packets."""
        oldest = 0.0
        for peer in list(self.awake.values()):
            period = self._period_asked(peer, now)
            if period > peer.asked_period:
                # Its request fades with age, since the packet that withdrew it may have been lost.
                asked = max(peer.asked_period, (now - peer.arrived_at) / MISSED_BEACONS)
                period = min(period, asked)
            if period > self._tick:
                peer.wake = now + period
                heapq.heappush(self._alarms, (peer.wake, peer.index))
                del self.awake[peer.index]
            elif now - peer.heard_at > oldest and peer.settled and not peer.standing:
                oldest = now - peer.heard_at
        self._oldest = oldest

    def _period_asked(self, peer: Peer, now: float) -> float:
        calling = 0.0 <= now - peer.called_at <= self._silence and not peer.found
        return 0.0 if calling else peer.period

    def _read_packet(self, packet: Packet, now: float, started: bool) -> Drop | None:
        if (fault := protocol.fault_in(packet, self._fingerprint)) is not None:
            return fault
        peer = self.peers.get(packet[protocol.SENDER])  # type: ignore[call-overload]  # 3.0 finds 3
        tail_at = peer.tail_at if peer else protocol.HEADER_SIZE
        tail = protocol.tail_of(packet, tail_at, len(self._team.robots))
        if tail is None:
            return Drop.MALFORMED
        reports, entries = tail
        if packet[protocol.SENDER] == self._me and not packet[protocol.INCARNATION]:
            self.orders.merge(entries)
            return None
        if not peer or packet[protocol.RECIPIENT] != self._me or packet[protocol.INCARNATION] < 1.0:
            return Drop.MALFORMED
        if entries:
            self.orders.merge(entries)
        skipped = peer.admit(packet, now)
        if skipped is None:
            return None
        self._received += 1
        if skipped:
            self._lost += int(skipped)
        if peer.wake > now + peer.asked_period or peer.unheard:
            self.awake[peer.index] = peer
        echo, time = packet[protocol.ECHOED_INCARNATION], packet[protocol.TIME]
        if echo == self.incarnation:
            peer.believe(packet, now)
            if time >= 0.0 and now - time < self.epoch:
                self.epoch = now - time
            if self.witnesses and (reports or self.witnesses.testimonies):
                self.witnesses.hear(peer, reports, now)
        elif echo > self.incarnation and not started:
            # Our host's clock went back since our last life. Outbid that life, or be ignored.
            self.incarnation = echo + 1
        return None

    def _take_retirements(self, now: float) -> None:
        for index, position in self.orders.retired.items():
            if index in self.peers:
                self.peers[index].retire(position)
            if self.witnesses and index not in self._retired:
                self.witnesses.lease.dismiss(index, now)
        self._retired = dict(self.orders.retired)
        self.wake_all()

    def _claimed_sender(self, packet: Packet) -> str:
        robots = self._team.robots
        if len(packet) > protocol.SENDER and packet[protocol.SENDER] in range(len(robots)):
            return robots[int(packet[protocol.SENDER])].name
        return ""
