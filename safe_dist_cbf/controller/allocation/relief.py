"""Speeds budget down a long chain, where the paper's laws would take minutes.

They converge with the square of the graph's Laplacian. This is part of `unstick`.
"""

import math
from collections.abc import Sequence

from safe_dist_cbf.controller.allocation.link import Link
from safe_dist_cbf.controller.network.peer import Peer

_PATIENCE = 3.0
_STARVED_RATIO = 2.0
_RELIEVED_RATIO = 1.1
_LONG_UNUSED = 10.0


class Relief:
    """Finds the neighbours whose multiplier has long been far above ours.

    `relayed` is half the highest of theirs. Quoting it passes the need on down the chain.
    """

    def __init__(self) -> None:
        self._since: dict[int, float] = {}
        self._needed_at = math.inf
        self.relayed = 0.0

    def surplus(self, now: float, unused: float) -> float:
        """The budget that is `unused`, once some has long been. Poorer neighbours may have it.

        At the optimum none is unused while any is short. But under noise, multipliers flicker too
        much to carry a far robot's need this way.
        """
        if not unused or self._needed_at > now:
            self._needed_at = now
        return unused if now - self._needed_at > _LONG_UNUSED else 0.0

    def starved(self, now: float, links: Sequence[tuple[Peer, Link]]) -> list[tuple[Peer, Link]]:
        starved, self.relayed = [], 0.0
        for peer, link in links:
            since = self._since.pop(peer.index, now)
            is_starved = now - since > _PATIENCE
            ratio = _RELIEVED_RATIO if is_starved else _STARVED_RATIO
            if link.peer_multiplier > ratio * link.multiplier:
                self._since[peer.index] = since
                if is_starved:
                    starved.append((peer, link))
                    self.relayed = max(self.relayed, link.peer_multiplier / 2)
        return starved
