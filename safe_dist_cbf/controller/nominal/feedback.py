"""What the later stages made of a nominal velocity."""

from typing import NamedTuple

from safe_dist_cbf.controller.allocation.command import Proposal
from safe_dist_cbf.controller.network.peer import Peer
from safe_dist_cbf.controller.safety.gate import Gate
from safe_dist_cbf.models.geometry import Pose


class Feedback(NamedTuple):
    """`held_by` gives the m/s that each teammate or barrier took away. `gate` has the hazards."""

    pose: Pose
    proposal: Proposal
    held_by: dict[str, float]
    gate: Gate

    def teammate_in_the_way(self) -> Peer | None:
        """The one whose body held this robot back the most."""
        held_by = self.held_by
        if not held_by:
            return None
        peers = [
            peer
            for peer, hazard in self.gate.encounters
            if hazard.barrier.solid and hazard.subject in held_by
        ]
        return max(peers, key=lambda peer: held_by[peer.robot.name], default=None)
