"""Gets a robot out of a deadlock. It changes only the nominal command, so never safety."""

import math
from collections.abc import Iterable

from safe_dist_cbf.coordination.peer import Peer
from safe_dist_cbf.models.geometry import Pose, Vector

_GREATEST_TURN = 2.2
_BLOCKED_SECONDS = 1.0
_ROOM_SECONDS = 1.0
_ROOM_GAIN = 2.0


class Unstick:
    """Two rules: a blocked robot keeps right, and one near its goal makes room for others."""

    def __init__(self, tick: float) -> None:
        self._tick = tick
        self._blocked = self._room_x = self._room_y = 0.0

    def bend(self, velocity: Vector, parked: float) -> Vector:
        """`parked` runs from 0, far from the goal, to 1, on it."""
        turn = -_GREATEST_TURN * self._blocked
        cos, sin = math.cos(turn), math.sin(turn)
        return (
            cos * velocity[0] - sin * velocity[1] + parked * _ROOM_GAIN * self._room_x,
            sin * velocity[0] + cos * velocity[1] + parked * _ROOM_GAIN * self._room_y,
        )

    def feel(self, blocked: float, pose: Pose, peers: Iterable[Peer], now: float) -> None:
        """`blocked` is the fraction of its wish that solid things have just denied the robot."""
        push_x = push_y = 0.0
        for peer in peers:
            for pair in peer.pairs:
                if pair.peer_price and pair.solid and peer.is_live(now):
                    dx, dy = pose.x - peer.x, pose.y - peer.y
                    weight = pair.peer_price / (math.hypot(dx, dy) or 1.0)
                    push_x, push_y = push_x + weight * dx, push_y + weight * dy
        self._blocked += (blocked - self._blocked) * min(self._tick / _BLOCKED_SECONDS, 1.0)
        smoothing = min(self._tick / _ROOM_SECONDS, 1.0)
        self._room_x += (push_x - self._room_x) * smoothing
        self._room_y += (push_y - self._room_y) * smoothing
