"""A robot's teammates: the packets from and to them, and who needs attention on this tick."""

import heapq
import math
from collections.abc import Iterable

from safe_dist_cbf.controller.events import Packet
from safe_dist_cbf.controller.network import protocol
from safe_dist_cbf.controller.network.peer import SILENCE, Peer
from safe_dist_cbf.controller.safety.orders import StandingOrders
from safe_dist_cbf.controller.status import Drop, Traffic
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.geometry import Pose, Vector

SLOWEST_BEACON = 4.0


class Roster:
    """Close teammates are `awake` on every tick. A far one sleeps until it could be close.

    `epoch` is a time on our clock by which the team had surely started, or infinity.
    """

    def __init__(self, team: Team, me: int, incarnation: int) -> None:
        self._team, self._me, self._fingerprint = team, float(me), float(team.fingerprint)
        self.incarnation = float(incarnation)
        self.orders = StandingOrders()
        self.epoch = math.inf
        self.peers = {
            other: Peer(other, team.robots[other], team.graph.has_edge(me, other))
            for other in team.contacts(me)
        }
        self.neighbours = [peer for peer in self.peers.values() if peer.linked]
        self.awake = dict(self.peers)
        self._alarms: list[tuple[float, int]] = []
        self._silent: dict[int, Peer] = {}
        self._received = self._lost = self._dropped = 0
        self._oldest = 0.0
        self._last_drop: tuple[Drop | None, str] = (None, "")

    def wake_due(self, now: float) -> None:
        alarms = self._alarms
        while alarms and alarms[0][0] <= now:
            time, index = heapq.heappop(alarms)
            if self.peers[index].wake == time:
                self.awake[index] = self.peers[index]

    def wake_all(self) -> None:
        self.awake = dict(self.peers)
        self._alarms.clear()

    def put_to_sleep(self, now: float) -> None:
        """Let each peer sleep for the period that both we and it can do without packets."""
        tick, oldest = 1.0 / self._team.rate, 0.0
        for peer in list(self.awake.values()):
            expected = peer.settled and not peer.retired
            if expected and now - peer.arrived_at > SILENCE + 3.0 * peer.period:
                self._silent[peer.index] = peer
            period = peer.period if peer.period < peer.asked_period else peer.asked_period
            if period > tick:
                peer.wake = now + period
                heapq.heappush(self._alarms, (peer.wake, peer.index))
                del self.awake[peer.index]
            elif expected and now - peer.heard_at > oldest:
                oldest = now - peer.heard_at
        self._oldest = oldest

    def unheard(self) -> Peer | None:
        return next(iter(self._silent.values())) if self._silent else None

    def traffic(self) -> Traffic:
        return Traffic(self._received, self._lost, self._dropped, self._oldest, *self._last_drop)

    def retire(self, index: int, position: Vector) -> None:
        self.orders.retire(index, position)
        if index in self.peers:
            self.peers[index].retire(position)
            self._silent.pop(index, None)
        self.wake_all()

    def write(
        self,
        now: float,
        pose: Pose | None,
        position_bound: float,
        speed: float,
        goal: Vector,
        time: float | None,
        readiness: float,
    ) -> list[tuple[str, Packet]]:
        """A packet for each teammate that is awake, with its name."""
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
            self.orders.team_stops,
            self.orders.stops,
        ]
        outbox: list[tuple[str, Packet]] = []
        for peer in self.awake.values():
            packet = peer.compose(opening, now)
            packet += self.orders.retirements
            outbox.append((peer.robot.name, packet))
        return outbox

    def read(self, inbox: Iterable[Packet], now: float, started: bool) -> None:
        for packet in inbox:
            fault = self._read_packet(packet, now, started)
            if fault is not None:
                self._dropped += 1
                self._last_drop = (fault, self._claimed_sender(packet))

    def _read_packet(self, packet: Packet, now: float, started: bool) -> Drop | None:
        if (fault := protocol.fault_in(packet, self._fingerprint)) is not None:
            return fault
        peer = self.peers.get(packet[protocol.SENDER])  # type: ignore[call-overload]  # 3.0 finds 3
        if (
            peer is None
            or packet[protocol.RECIPIENT] != self._me
            or packet[protocol.INCARNATION] < 1.0
        ):
            return Drop.MALFORMED
        end = protocol.HEADER_SIZE + sum([section.size for section in peer.sections])
        has_more = len(packet) != end
        if has_more and not self._lists_retirements(packet, end):
            return Drop.MALFORMED
        skipped = peer.admit(packet, now)
        if skipped is None:
            return None
        self._received += 1
        if skipped:
            self._lost += int(skipped)
        if peer.wake > now + peer.asked_period:
            self.awake[peer.index] = peer
        echo = packet[protocol.ECHOED_INCARNATION]
        if echo == self.incarnation:
            peer.believe(packet, now)
            self._take_team_state(packet, now)
            if has_more:
                self._take_retirements(packet[end:])
            if self._silent:
                self._silent.pop(peer.index, None)
        elif echo > self.incarnation and not started:
            # Our host's clock went back since our last life. Outbid that life, or be ignored.
            self.incarnation = echo + 1
        return None

    def _take_team_state(self, packet: Packet, now: float) -> None:
        time = packet[protocol.TIME]
        if time >= 0.0 and now - time < self.epoch:
            self.epoch = now - time
        if self.orders.merge(packet[protocol.TEAM_STOPS], packet[protocol.ECHOED_STOPS]):
            self.wake_all()

    def _take_retirements(self, retirements: Packet) -> None:
        for at in range(0, len(retirements), protocol.RETIREMENT_SIZE):
            if int(retirements[at]) not in self.orders.retired:
                self.retire(int(retirements[at]), (retirements[at + 1], retirements[at + 2]))

    def _lists_retirements(self, packet: Packet, start: int) -> bool:
        extra = len(packet) - start
        return (
            extra > 0
            and extra % protocol.RETIREMENT_SIZE == 0
            and all(map(self._is_index, packet[start :: protocol.RETIREMENT_SIZE]))
        )

    def _is_index(self, number: float) -> bool:
        return 0 <= number < len(self._team.robots) and number == int(number)

    def _claimed_sender(self, packet: Packet) -> str:
        if len(packet) > protocol.SENDER and self._is_index(packet[protocol.SENDER]):
            return self._team.robots[int(packet[protocol.SENDER])].name
        return ""
