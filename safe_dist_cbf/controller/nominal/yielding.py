"""A robot near its goal makes room for those whom it holds back."""

import math
from collections.abc import Iterable

from safe_dist_cbf.controller.network.peer import Peer
from safe_dist_cbf.models.geometry import Pose, Vector

_GAIN = 2.0
_SMOOTHING_SECONDS = 1.0
_MOST_GENEROUS = 3.0
_SOFTENING_SECONDS = 5.0


class Yielding:
    """Gives up to `scale` metres, and more the longer a robot with further to go leans on it."""

    def __init__(self, scale: float, period: float) -> None:
        self._scale = scale
        self._smoothing = min(period / _SMOOTHING_SECONDS, 1.0)
        self._softening = min(period / _SOFTENING_SECONDS, 1.0)
        self._push_x = self._push_y = 0.0
        self._generosity = 1.0

    def velocity(self, to_go: float) -> Vector:
        """What to add to the nominal velocity of a robot that still wants to go `to_go` metres."""
        willing = self._generosity - to_go / self._scale
        if willing <= 0:
            return 0.0, 0.0
        return _GAIN * willing * self._push_x, _GAIN * willing * self._push_y

    def heed(
        self, now: float, pose: Pose, distance_to_go: float, pressures: Iterable[tuple[Peer, float]]
    ) -> None:
        """Sum the multipliers of those whom this robot holds back, each pointing away from them."""
        push_x, push_y, generosity = 0.0, 0.0, 1.0
        for peer, pressure in pressures:
            if pressure and peer.is_live(now):
                dx, dy = pose.x - peer.x, pose.y - peer.y
                weight = pressure / (math.hypot(dx, dy) or 1.0)
                push_x, push_y = push_x + weight * dx, push_y + weight * dy
                if peer.distance_to_go() > 2 * distance_to_go + self._scale / 2:
                    generosity = _MOST_GENEROUS
        self._push_x += (push_x - self._push_x) * self._smoothing
        self._push_y += (push_y - self._push_y) * self._smoothing
        self._generosity += (generosity - self._generosity) * self._softening
