"""The lease on the wire: claims, echoes and testimony, and who is asked for them."""

import math
from collections.abc import Iterable

from safe_dist_cbf.controller.events import Packet
from safe_dist_cbf.controller.network import promise, protocol
from safe_dist_cbf.controller.network.peer import CLOCK_DRIFT, Peer
from safe_dist_cbf.controller.safety import lease
from safe_dist_cbf.controller.safety.lease import NO_CLAIM, Claim, Fix, Testimony
from safe_dist_cbf.controller.team import Team

RENEWAL = 0.1
"""Seconds between the packets of a robot and a witness, when neither needs more."""

_ROUND_TRIPS = 2.5
"""A robot claims what it could drive in this many of the times that an echo has been taking."""
_FORGETTING_TIME = 2.0
_LEAST_CLAIM = 0.05
_PART_OF_CONTACT = 0.6


class _Link:
    """The section between two robots that witness for each other: life, radius, and the echo."""

    size = 4

    def __init__(self, peer: Peer, own: "Witnesses", terms: lease.Terms, now: float) -> None:
        self.peer, self._own, self.witness = peer, own, lease.Witness(terms, now)

    def write(self) -> tuple[float, ...]:
        claim, echo = self._own.claim, self.witness.claim
        return claim.life, claim.radius, echo.life, echo.stamp

    def read(self, packet: Packet, at: int, first: bool) -> None:
        peer, (life, radius, echoed_life, echoed_stamp) = self.peer, packet[at : at + self.size]
        if life > 0.0 and radius >= 0.0:
            stamp, x, y = packet[protocol.STAMP], packet[protocol.X], packet[protocol.Y]
            self.witness.hear(Claim(life, stamp, x, y, radius), peer.heard_at, peer.arrived_at)
        self._own.lease.hear(peer.index, echoed_life, echoed_stamp, peer.arrived_at)


class Witnesses:
    """One robot's lease, its part in its teammates' leases, and what it has heard testified.

    `testimonies` maps a silent teammate to what each of its witnesses last said of it.
    """

    def __init__(self, team: Team, me: int, life: float, peers: dict[int, Peer]) -> None:
        self._team, self._me, self._robot, self._peers = team, me, team.robots[me], peers
        self._terms = terms = team.lease_terms[me]
        # However the clocks drift, our lease ends no later, and our pause no sooner, than agreed.
        duration, pause = terms.duration * (1 - CLOCK_DRIFT), terms.pause * (1 + CLOCK_DRIFT)
        self.lease = lease.Lease(terms._replace(duration=duration, pause=pause), float(life))
        self.claim = NO_CLAIM
        self.testimonies: dict[int, dict[int, Testimony]] = {}
        self._links = {
            index: _Link(peers[index], self, team.lease_terms[index], math.inf)
            for index in terms.witnesses
        }
        self._own = [peers[index] for index in terms.witnesses]
        for peer in self._own:
            peer.add_section(self._links[peer.index])
        self._now: float | None = None
        self._round_trip, self._period = RENEWAL, RENEWAL

    def advance(self, now: float) -> None:
        if self._now is None:
            for index, link in self._links.items():
                link.witness = lease.Witness(self._team.lease_terms[index], now)
        else:
            self._round_trip *= math.exp(min(self._now - now, 0.0) / _FORGETTING_TIME)
        self._now = now

    def hear(self, sender: Peer, reports: Packet, now: float) -> None:
        """Take the reports in a believed packet. Its times are moved so that each errs safely."""
        if self.testimonies:
            for index in lease.witnesses_of(sender.index, len(self._team.robots)):
                self.testimonies.get(index, {}).pop(sender.index, None)
        for at in range(0, len(reports), protocol.REPORT_SIZE):
            subject, span, found, *rest = reports[at : at + protocol.REPORT_SIZE]
            if (peer := self._peers.get(int(subject))) is None:
                continue
            terms, (x, y, bound, speed, age) = self._team.lease_terms[peer.index], rest[5:]
            if bound >= 0.0 and speed >= 0.0:
                seen = sender.heard_at - age - CLOCK_DRIFT * abs(age)
                peer.consider(Fix(x, y, bound, speed, seen), bool(found), now)
            if span >= 0.0 and sender.index in terms.witnesses and not sender.retired:
                start = now - span * (1.0 - CLOCK_DRIFT)
                testimony = Testimony(start, sender.heard_at, Claim(*rest[:5]))
                self.testimonies.setdefault(peer.index, {})[sender.index] = testimony

    def review(self, now: float) -> dict[int, Peer]:
        """Add our own testimony and find who stands. Gives those who stand, or soon may."""
        suspects = {}
        for index, link in self._links.items():
            if testimony := link.witness.testify(now):
                self.testimonies.setdefault(index, {})[self._me] = testimony
            elif index in self.testimonies:
                self.testimonies[index].pop(self._me, None)
        for index, testimonies in list(self.testimonies.items()):
            peer, terms = self._peers[index], self._team.lease_terms[index]
            if peer.retired or not testimonies:
                del self.testimonies[index]
                continue
            for fix in lease.find_standing(terms, peer.fix, testimonies.values(), peer.reach_from):
                if fix.bound < math.inf:
                    peer.consider(fix, True, now)
            if peer.found or any(each.start > peer.arrived_at for each in testimonies.values()):
                suspects[index] = peer
        return suspects

    def make_claim(
        self, now: float, fix: Fix | None, odometer: float, near: Iterable[Peer]
    ) -> None:
        """A robot that has no pose, or hears too few witnesses, lets itself be found standing."""
        terms, robot, self.claim = self._terms, self._robot, NO_CLAIM
        arrivals = [peer.arrived_at for peer in self._own if not peer.retired]
        if fix is None or lease.newest_of(terms.renewing, arrivals, now) < now - terms.duration:
            return
        if self._round_trip < (waited := now - self.lease.stamp) < terms.duration:
            self._round_trip = waited
        horizon = min(_ROUND_TRIPS * self._round_trip, terms.duration)
        wanted, room = promise.reach(robot, fix.speed, horizon), self._room(fix, near)
        # Where the claim has to be short, quicker echoes make up for it.
        cramped = room < promise.reach(robot, fix.speed, self._round_trip + RENEWAL)
        self._period = 0.0 if cramped else RENEWAL
        metres = max(min(wanted, room), robot.stopping_distance(fix.speed))
        self.claim = self.lease.claim(now, fix, odometer, metres)

    def lacking(self, now: float) -> str:
        """The witness heard least lately, if the robot may not move. Otherwise nothing."""
        if self.lease.limit(now) > -math.inf:
            return ""
        return min(self._own, key=lambda peer: (peer.retired, peer.arrived_at)).robot.name

    def periods(self, missing: Iterable[Peer], now: float) -> dict[int, float]:
        """How often we need a packet from our own witnesses, and from those of the `missing`."""
        periods = dict.fromkeys(self._links, self._period)
        for peer in missing:
            period = max(peer.period, RENEWAL) if peer.found else peer.period
            if peer.found and now - peer.seen > 2 * period:
                period = RENEWAL
            for index in self._team.lease_terms[peer.index].witnesses:
                periods[index] = min(periods.get(index, math.inf), period)
        return periods

    def append_reports(
        self, packet: list[float], to: Peer, missing: list[Peer], now: float
    ) -> None:
        """Tell `to` of those for whom we testify or that it asks after, and ask after one."""
        wanted = [p for p in missing if to.index in self._team.lease_terms[p.index].witnesses]
        if wanted := [peer for peer in wanted if not peer.found] or wanted:
            packet[protocol.WANTED] = float(min(wanted, key=lambda peer: peer.seen).index)
        for index, link in self._links.items():
            peer, testimony = link.peer, self.testimonies.get(index, {}).get(self._me)
            if (testimony or index == to.wanted) and peer is not to and not peer.retired:
                span = testimony.end - testimony.start if testimony else protocol.UNKNOWN
                packet += (float(index), span, float(peer.found), *link.witness.claim)
                if peer.position_bound < math.inf:
                    packet += (*peer.fix[:4], now - peer.seen)
                else:
                    packet += (0.0, 0.0, protocol.UNKNOWN, 0.0, 0.0)
                packet[protocol.REPORTS] += 1.0

    def _room(self, fix: Fix, near: Iterable[Peer]) -> float:
        """A claim this long leaves each teammate's centre outside the disc, should we die now.

        One whose centre is inside has no direction that surely leads away. It stops when the
        growing disc meets its body, by when it has closed its share of the gap.
        """
        (x, y, bound, _, _), radius, top = fix, self._robot.radius, self._robot.max_speed
        room = math.inf
        for peer in near:
            contact = radius + peer.robot.radius
            gap = math.hypot(peer.x - x, peer.y - y) - contact
            length = _PART_OF_CONTACT * contact + gap * top / (top + peer.robot.max_speed)
            if length < room and not peer.standing:
                room = length
        return max(room - bound, _LEAST_CLAIM)
