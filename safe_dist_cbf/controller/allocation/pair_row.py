"""One robot's row of a barrier between two robots."""

from safe_dist_cbf.barriers.base import PairBarrier
from safe_dist_cbf.controller.allocation import laws
from safe_dist_cbf.controller.allocation.constraints import Constraints
from safe_dist_cbf.controller.allocation.link import Link
from safe_dist_cbf.controller.network.peer import Peer
from safe_dist_cbf.controller.safety.hazards import Hazard
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.geometry import clamp
from safe_dist_cbf.models.robot import Robot

_MOST_LENT = 0.4
_RETURN_RATE = 1.0
_EVEN = 1e-3


class PairRow(Link):
    """The pair may close at gain x h, of which this end's share is 1/2 - (y_i - y_j).

    Each keeps at least a tenth: with no cap, the QPs in a crowd are often infeasible.
    """

    __slots__ = ("_budget", "_gain", "_peer", "_settings", "_tick", "row")

    def __init__(self, team: Team, barrier: PairBarrier, robot: Robot, peer: Peer) -> None:
        super().__init__()
        self._peer, self._settings, self._tick = peer, team.coordination, 1 / team.rate
        self._gain = team.gain(barrier, max(robot.hold, peer.robot.hold))
        self._budget, self.row = 0.0, -1
        peer.add_section(self)

    def adapt(self, now: float) -> None:
        """Move y by the update law."""
        peer, lead = self._peer, self.y - self.peer_y
        binds = self.multiplier or self.peer_multiplier
        if not ((binds or abs(lead) > _EVEN) and peer.started and peer.is_live(now)):
            return
        age = peer.age_in_ticks(now, self._tick)
        # A two-node Laplacian has eigenvalue 2, and dc/d(share) is the pair's budget.
        stiffness = 4 * max(self._budget, self.multiplier, self.peer_multiplier) * age
        if not binds:
            lead -= lead * min(_RETURN_RATE * self._tick, 0.25 / age)  # Meet next time as equals.
        elif self._settings.law == "edge":
            lead += laws.edge_step(self, stiffness)
        else:
            disagreement = self.multiplier - self.peer_multiplier
            lead += laws.y_step(self._settings, disagreement, self._tick, stiffness)
        self.y = self.peer_y + clamp(lead, _MOST_LENT)

    def constrain(self, constraints: Constraints, hazard: Hazard) -> None:
        peer, share, gap = self._peer, 1.0, hazard.clearance
        if not peer.standing:
            share = 0.5 - clamp(self.y - self.peer_y, _MOST_LENT)
            gap += peer.speed * peer.robot.hold  # The share already allows for its speed.
        self._budget, self.multiplier = self._gain * gap if gap > 0.0 else 0.0, 0.0
        self.row = constraints.keep(hazard, share * self._budget, still=peer.standing)

    def take_multiplier(self, multipliers: dict[int, float], speed: float) -> None:
        if self.row in multipliers:
            # Squeezed between two others, a robot's multipliers grow without bound.
            self.multiplier = min(multipliers[self.row], 2.0 * speed)
