"""Divides a team barrier so that each robot can keep its own part, whatever the others do.

The robots' parts add up to h. A part moves between neighbours by counters that only grow, and is
given before it can be taken, so the balances never add up to more than h.
"""

import math
from collections.abc import Iterable, Sequence

from safe_dist_cbf.barriers.base import Face, TeamBarrier
from safe_dist_cbf.controller.events import Packet
from safe_dist_cbf.controller.network.peer import Peer
from safe_dist_cbf.controller.safety.hazards import GUARD, Surface, least_within
from safe_dist_cbf.controller.sensing.motion import Motion
from safe_dist_cbf.controller.status import NotFiniteError
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.geometry import Pose

_KEPT = 1e-3
"""Metres of its part that a robot never gives, so that it can still move along the barrier."""


class Account:
    """One end of one link, in units of h. `heard` is never more than the peer has given."""

    __slots__ = ("balance", "given", "heard", "peer_balance")
    size = 3

    def __init__(self) -> None:
        self.given = self.heard = self.balance = self.peer_balance = 0.0

    @property
    def owed(self) -> float:
        return self.given - self.heard

    def write(self) -> tuple[float, ...]:
        return self.given, self.heard, self.balance

    def read(self, packet: Packet, at: int, first: bool) -> None:
        self.heard, self.peer_balance = max(self.heard, packet[at]), packet[at + 2]
        if first:
            self.recover(packet[at + 1])

    def recover(self, echoed_given: float) -> None:
        """Take up where an earlier incarnation left off, as far as the peer had heard of it."""
        self.given = echoed_given


class Ledger:
    """One robot's part of one team barrier, and its accounts with its neighbours.

    `load` is the robot's term of the barrier's sum. `part` is the least that its part can be.
    """

    def __init__(
        self, team: Team, barrier: TeamBarrier, me: int, peers: Iterable[Peer], motion: Motion
    ) -> None:
        self.barrier, self._robot, self._motion = barrier, team.robots[me], motion
        self._split = split = team.splits[barrier.name]
        self._allowance, self._fail_stop = split.allowances[me], team.coordination.fail_stop
        self._tick = 1 / team.rate
        self.accounts = [(peer, Account()) for peer in peers if peer.index in split.allowances]
        for peer, account in self.accounts:
            peer.add_section(account)
        self.load = Face(0.0, 0.0, 0.0)
        self.part = self._value = self._error = 0.0

    @property
    def owed(self) -> float:
        return sum([account.owed for _, account in self.accounts])

    @property
    def solvent(self) -> bool:
        return not self._fail_stop or self._balance_at_rest(0.0) >= -2 * GUARD

    def measure(self, time: float, pose: Pose, error: float) -> None:
        self.load = load = self.barrier.load(self._robot, pose.x, pose.y)
        if not math.isfinite(sum(load)):
            raise NotFiniteError(self.barrier.name)
        self._value, self._error = self._allowance + self._split.growth * time - load.value, error
        self.part = self._least_part(error)

    def hazard(self) -> Surface:
        """The balance, as a barrier of this robot's own."""
        _, gradient_x, gradient_y, curvature = self.load
        face = Face(self._value - self.owed, -gradient_x, -gradient_y, curvature)
        return Surface(self.barrier, self.barrier.name, face, self._error)

    def give(self, now: float, wanted: Sequence[float] | None) -> None:
        """Raise what each account owes towards `wanted`, out of what the stopping set can spare.

        `wanted` is None until the robot has started.
        """
        balance, asked = self.part - self.owed, []
        for number, (peer, account) in enumerate(self.accounts):
            amount = 0.0
            if peer.is_live(now) and not peer.started:
                if account.peer_balance < 0.0 or wanted is None:
                    amount = self._to_level(peer, balance - account.peer_balance, now)
            elif peer.is_live(now) and wanted is not None:
                amount = wanted[number] - account.owed
            asked.append(amount if 0.0 < amount < 1e12 else 0.0)
        if total := sum(asked):
            affordable = min(self._spare(_KEPT if wanted else 0.0) / total, 1.0)
            for (_, account), amount in zip(self.accounts, asked, strict=True):
                account.given += amount * affordable
            balance -= total * affordable
        for _, account in self.accounts:
            account.balance = balance

    def _to_level(self, peer: Peer, lead: float, now: float) -> float:
        """This clears the debt of one that starts off its mark, or restarts with its lender."""
        if not self._fail_stop or peer.position_bound == math.inf:
            return 0.0
        degree = max(len(self.accounts), self._split.degrees[peer.index])
        return lead / ((1 + degree) * peer.age_in_ticks(now, self._tick))

    def _spare(self, kept: float) -> float:
        return max(self._balance_at_rest(kept), 0.0) if self._fail_stop else math.inf

    def _balance_at_rest(self, further: float) -> float:
        """The least balance over the present stopping set, and `further` metres beyond it."""
        rolling = self._robot.stopping_distance(self._motion.speed.value)
        return self._least_part(self._error + rolling + further) - self.owed

    def _least_part(self, distance: float) -> float:
        _, gradient_x, gradient_y, curvature = self.load
        return least_within(distance, self._value, math.hypot(gradient_x, gradient_y), curvature)
