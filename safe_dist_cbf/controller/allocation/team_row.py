"""One robot's row of a barrier on the whole team: the method of Tan et al. (2025)."""

import math

from safe_dist_cbf.controller.allocation import laws
from safe_dist_cbf.controller.allocation.constraints import Constraints
from safe_dist_cbf.controller.allocation.link import Link
from safe_dist_cbf.controller.allocation.relief import Relief
from safe_dist_cbf.controller.network.peer import Peer
from safe_dist_cbf.controller.safety.hazards import GUARD
from safe_dist_cbf.controller.safety.ledger import Ledger
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.geometry import Vector, subtended
from safe_dist_cbf.models.row import Row

_RESERVE_SECONDS = 1.0
"""Of a growing bound's growth that a row keeps back, for the ledger to pass round."""

_LOOP_DELAY = 0.6
"""A packet's age is bounded by a round trip, and only part of the loop in y is that slow."""


class TeamRow:
    """Eq. 17: a_i . u_i + b_i + sum_j (y_i - y_j) <= 0.

    a_i is the gradient of the robot's load, and b_i = -(gain part_i + bound_rate / N), in units
    of h a second. The y cancel over the team, so the rows add up to dh/dt >= -gain h. A law
    moves y_i until the `multiplier` c_i equals the neighbours', which is the central optimum.

    Each link holds its own copy of y_i, which stays put while the link is down.
    """

    def __init__(self, team: Team, ledger: Ledger, me: int) -> None:
        self._ledger, self._robot, self._settings = ledger, team.robots[me], team.coordination
        self._gain, self._tick = team.gain(ledger.barrier), 1 / team.rate
        split = team.splits[ledger.barrier.name]
        self._growth, self._degrees = split.growth, split.degrees
        self._least_slope = split.typical_slope / 3
        self._reserve = _RESERVE_SECONDS * split.growth if self._settings.fail_stop else 0.0
        self._links = [(peer, account, Link()) for peer, account in ledger.accounts]
        for peer, _, link in self._links:
            peer.add_section(link)
        # Our row of |L|^2, summed. By Gershgorin, steps scaled by it are stable together.
        self._coupling = 2 * sum(
            split.degrees[me] + split.degrees[p.index] for p, _ in ledger.accounts
        )
        self._relief = Relief() if team.task.unstick else None
        self._live: list[tuple[Peer, Link]] = []
        self._row, self._slope, self._deficit, self._unused = -1, 1.0, 0.0, 0.0
        self.multiplier = 0.0

    @property
    def y(self) -> float:
        return sum([link.y for _, _, link in self._links]) / (len(self._links) or 1)

    def wanted(self) -> list[float]:
        """What y says that each of the ledger's accounts should owe, in units of h."""
        return [(link.y - link.peer_y) / self._gain for _, _, link in self._links]

    def follow_ledger(self) -> None:
        """Until it starts, a robot takes y from what it owes, which outlasts a restart."""
        for peer, account, link in self._links:
            owed = self._gain * account.owed
            link.y = link.peer_y + owed if peer.started else owed / 2

    def adapt(self, now: float) -> None:
        """Move y by one tick of eq. 26, eq. 13 or `edge`."""
        live = [(peer, link) for peer, _, link in self._links if peer.started and peer.is_live(now)]
        self._live = live
        if not live:
            return
        weight = self._weight()
        if self._settings.law == "edge":
            for peer, link in live:
                link.y += laws.edge_step(link, weight * self._link_stiffness(peer, now))
        else:
            disagreement = sum([link.multiplier - link.peer_multiplier for _, link in live])
            age = sum([peer.age_in_ticks(now, self._tick) for peer, _ in live]) / len(live)
            stiffness = weight * self._coupling * max(_LOOP_DELAY * age, 1.0)
            step = laws.y_step(self._settings, disagreement, self._tick, stiffness)
            for _, link in live:
                link.y += step
        if self._relief is not None:
            self._relieve(self._relief, now, weight)

    def _relieve(self, relief: Relief, now: float, weight: float) -> None:
        """Feed a starved neighbour, and share a surplus with any that has under half as much."""
        for peer, link in relief.starved(now, self._live):
            stiffness = self._link_stiffness(peer, now)
            link.y += laws.edge_step(link, weight * stiffness) + self._unused / stiffness
        if surplus := relief.surplus(now, self._unused):
            for peer, account, link in self._links:
                lead = self._gain * (account.balance / 2 - account.peer_balance)
                if lead > 0.0 and (peer, link) in self._live:
                    link.y += min(lead, surplus) / self._link_stiffness(peer, now)

    def constrain(self, constraints: Constraints, nominal: Vector, now: float) -> None:
        ledger, (_, a_x, a_y, curvature) = self._ledger, self._ledger.load
        allowed = self._allowed(now)
        # The gradient turns as the robot moves, so the row holds for a cone of them.
        slope, bend = math.hypot(a_x, a_y), curvature * constraints.reach
        steepest = slope + bend or GUARD
        # To be sure of gaining, count on the gentlest slope that the load can have.
        bound = allowed / (steepest if allowed >= 0.0 else max(slope - bend, GUARD))
        self._slope, self._deficit = max(steepest, self._least_slope), 0.0
        self._unused = max(allowed - steepest * math.hypot(*nominal), 0.0)
        if self._settings.fail_stop:
            bound = min(allowed / steepest, constraints.speed_within(ledger.hazard().clearance))
            if bound < 0.0 and not constraints.may_push:
                bound, self._deficit = 0.0, -bound
        cone, barrier = (math.atan2(a_y, a_x), subtended(bend, slope)), ledger.barrier
        self._row = constraints.add(Row(*cone, bound, barrier.name, barrier.solid))

    def take_multiplier(self, multipliers: dict[int, float]) -> None:
        """A robot that is not to be pushed adds what its row lacks, so that y does not wind up."""
        self._publish((multipliers.get(self._row, 0.0) + self._deficit) / self._slope)

    def stand(self, now: float) -> None:
        self._unused = max(allowed := self._allowed(now), 0.0)
        self._publish(max(-allowed, 0.0) * self._weight() if self._settings.fail_stop else 0.0)

    def _allowed(self, now: float) -> float:
        """-b_i - sum_j e_ij. Without the gate, or a live link, e_ij is what the ledger holds."""
        gain, lent = self._gain, 0.0
        for peer, account, link in self._links:
            uses_y = self._settings.fail_stop and peer.started and peer.is_live(now)
            lent += link.y - link.peer_y if uses_y else gain * account.owed
        return gain * (self._ledger.part - self._reserve) + self._growth - lent

    def _publish(self, multiplier: float) -> None:
        self.multiplier = multiplier
        if self._relief is not None:
            multiplier = max(multiplier, self._relief.relayed)
        for _, _, link in self._links:
            link.multiplier = multiplier

    def _link_stiffness(self, peer: Peer, now: float) -> float:
        degree = max(len(self._links), self._degrees[peer.index])
        return (1 + degree) * peer.age_in_ticks(now, self._tick)

    def _weight(self) -> float:
        """dc/dy = 1/|a|^2, for the one among us and our neighbours whose multiplier moves most."""
        barrier, load = self._ledger.barrier, self._ledger.load
        slope = math.hypot(load.gradient_x, load.gradient_y)
        if load.curvature:
            for peer, _ in self._live:
                slope = min(slope, math.hypot(*barrier.load(peer.robot, peer.x, peer.y)[1:3]))
        return 1 / max(slope, self._least_slope) ** 2
