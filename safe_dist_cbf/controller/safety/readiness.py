"""Nobody moves until the whole team can."""

import math
from collections.abc import Sequence

from safe_dist_cbf.controller.network.peer import Peer
from safe_dist_cbf.controller.network.roster import Roster
from safe_dist_cbf.controller.safety.ledger import Ledger
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.controller.team import Team


class Readiness:
    """`level` is how many hops round this robot are known to be ready, itself included.

    A robot is ready when it has a pose and its lease, knows where its contacts are, and owes no
    more than it has. `obstacle` is the state to report until it has `started`.
    """

    def __init__(self, team: Team, roster: Roster, ledgers: Sequence[Ledger]) -> None:
        self._hops, self._roster, self._ledgers = team.hops, roster, ledgers
        self._needs_positions = bool(team.pair_barriers)
        self._was_solvent = False
        self.level = 0.0
        self.started = False
        self.obstacle = (State.NO_POSE, "")

    def update(self, now: float, has_pose: bool) -> None:
        obstacle = self._own_obstacle(now) if has_pose else (State.NO_POSE, "")
        if obstacle is not None:
            self.level, self.obstacle = 0.0, obstacle
            return
        waiting = [p for p in self._roster.peers.values() if not (p.started or self._is_out(p))]
        slowest = min(waiting, key=lambda peer: peer.readiness, default=None)
        self.level = self._hops + 1.0 if slowest is None else slowest.readiness + 1
        self.started = self.level > self._hops
        if slowest is not None:
            self.obstacle = (State.WAITING, slowest.robot.name)

    def _own_obstacle(self, now: float) -> tuple[State, str] | None:
        for ledger in self._ledgers:
            for peer, _ in ledger.accounts:
                solvent = peer.retired or peer.started or peer.readiness
                if peer.absent and not (peer.settled and solvent):
                    return State.BUDGET_LOST, peer.robot.name
        for peer in self._roster.peers.values():
            if peer.position_bound == math.inf and not self._is_out(peer):
                return State.WAITING, peer.robot.name
        # From here on the robot gives only what it has, so pose noise need not undo this.
        for ledger in self._ledgers:
            if not (self._was_solvent or ledger.solvent):
                return State.OVERDRAWN, ledger.barrier.name
        self._was_solvent = True
        if self._roster.witnesses and self._roster.witnesses.lacking(now):
            return State.WAITING, "its lease"
        return None

    def _is_out(self, peer: Peer) -> bool:
        """Whether a team that is under way does without it."""
        running = self._roster.epoch < math.inf
        return peer.standing or (peer.unheard and running and not self._needs_positions)
