"""A way from where a robot is, as the corners that are still ahead of it."""

import itertools
from collections.abc import Collection, Sequence

import numpy as np

from safe_dist_cbf.controller.nominal.floor import FreeSpace
from safe_dist_cbf.controller.nominal.path import Disc, length_of


class Route:
    """Ends at the last of `corners`. It is `complete` unless walls leave no way there."""

    def __init__(self, corners: Sequence[complex], complete: bool = True) -> None:
        self.corners, self.complete = list(corners), complete
        self._after_next = length_of(self.corners)

    @property
    def end(self) -> complex:
        return self.corners[-1]

    def remaining(self, position: complex) -> float:
        return abs(self.corners[0] - position) + self._after_next

    def aim(self, position: complex, lookahead: float) -> complex:
        """The point to head for, which slides past a corner once that is within `lookahead`."""
        while len(self.corners) > 1:
            corner, following = self.corners[:2]
            gap, leg = abs(corner - position), abs(following - corner)
            if gap > lookahead:
                break
            if leg and ((position - corner) * (following - corner).conjugate()).real <= 0:
                return corner + (following - corner) * min((lookahead - gap) / leg, 1.0)
            self._pass_corner()
        return self.corners[0]

    def enters(self, disc: Disc, position: complex) -> bool:
        legs = itertools.pairwise([position, *self.corners])
        return any(disc.is_entered(start, end) for start, end in legs)

    def straighten(self, position: complex, space: FreeSpace, avoid: Collection[Disc]) -> bool:
        """Skip a corner that is no longer needed. False if a wall now hides the next one."""
        ends = self.corners[:2]
        if len(ends) == 1 and not self.complete:
            return True
        wanted = np.array([-0.01, space.comfort][: len(ends)])
        clear = space.are_clear(position, np.array(ends), wanted)
        if len(ends) > 1 and clear[1] and not any(d.is_entered(position, ends[1]) for d in avoid):
            self._pass_corner()
            return True
        return bool(clear[0])

    def _pass_corner(self) -> None:
        del self.corners[0]
        self._after_next = length_of(self.corners)
