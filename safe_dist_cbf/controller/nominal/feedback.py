"""What the later stages made of a nominal velocity."""

from collections.abc import Iterator
from typing import NamedTuple

from safe_dist_cbf.controller.allocation.allocator import Allocator
from safe_dist_cbf.controller.allocation.command import Proposal
from safe_dist_cbf.controller.network.peer import Peer
from safe_dist_cbf.controller.safety.gate import Gate
from safe_dist_cbf.models.geometry import Pose, Vector


class Feedback(NamedTuple):
    """`held_by` gives the m/s that each teammate or barrier took away. `gate` has the hazards."""

    pose: Pose
    nominal: Vector
    proposal: Proposal
    held_by: dict[str, float]
    gate: Gate
    allocator: Allocator

    def pressures(self) -> Iterator[tuple[Peer, float]]:
        """Each close teammate, and by how many m/s this robot's body holds it back."""
        for peer, hazard in self.gate.encounters:
            if hazard.barrier.solid:
                yield peer, self.allocator.pressure_from(peer, hazard.barrier.name)
