"""Nobody moves until the whole team can."""

import math
from collections.abc import Sequence

from safe_dist_cbf.controller.network.roster import Roster
from safe_dist_cbf.controller.safety.ledger import Ledger
from safe_dist_cbf.controller.status import State


class Readiness:
    """`level` is how many hops round this robot are known to be ready, itself included.

    A robot is ready when it has a pose, has heard all its contacts, and owes no more than it
    has. `obstacle` is the state to report until it has `started`.
    """

    def __init__(self, hops: int, roster: Roster, ledgers: Sequence[Ledger]) -> None:
        self._hops, self._roster, self._ledgers = hops, roster, ledgers
        self._was_solvent = False
        self.level = 0.0
        self.started = False
        self.obstacle = (State.NO_POSE, "")

    def update(self, has_pose: bool) -> None:
        obstacle = self._own_obstacle() if has_pose else (State.NO_POSE, "")
        if obstacle is not None:
            self.level, self.obstacle = 0.0, obstacle
            return
        waiting = [p for p in self._roster.peers.values() if not (p.started or p.retired)]
        slowest = min(waiting, key=lambda peer: peer.readiness, default=None)
        self.level = self._hops + 1.0 if slowest is None else slowest.readiness + 1
        self.started = self.level > self._hops
        if slowest is not None:
            self.obstacle = (State.WAITING, slowest.robot.name)

    def _own_obstacle(self) -> tuple[State, str] | None:
        for ledger in self._ledgers:
            for peer, _ in ledger.accounts:
                if peer.retired and not peer.settled:
                    return State.BUDGET_LOST, peer.robot.name
        for peer in self._roster.peers.values():
            if peer.position_bound == math.inf:
                return State.WAITING, peer.robot.name
        # From here on the robot gives only what it has, so pose noise need not undo this.
        for ledger in self._ledgers:
            if not (self._was_solvent or ledger.solvent):
                return State.OVERDRAWN, ledger.barrier.name
        self._was_solvent = True
        return None
