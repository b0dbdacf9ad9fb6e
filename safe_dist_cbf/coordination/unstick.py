"""Gets a robot out of a deadlock. It changes only the nominal command, so never safety."""

import math
from collections.abc import Iterable, Sequence

from safe_dist_cbf.coordination.detour import GREATEST_TURN, LEFT, RIGHT, Manner, Shape, detour
from safe_dist_cbf.coordination.peer import Peer
from safe_dist_cbf.models.geometry import Pose, Vector
from safe_dist_cbf.models.robot import Robot

# Any one way of steering has layouts that trap it. Without progress, the robot tries the next.
_MANNERS = (
    Manner(seconds=8, foresight=1.0, berth=0.3),
    Manner(seconds=5, foresight=0.3, berth=0.1, shoves=True),
    Manner(seconds=14, foresight=1.5, berth=0.4, side=LEFT),
    Manner(seconds=14, foresight=1.5, berth=0.4, side=RIGHT),
)
_TURN_RATE = 4.0
_BEARABLE_BLOCKAGE = 0.15
_BEARABLE_JAM = 0.4
_JAM_SPREAD = 0.4
_JAM_TURN = 2.0
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
_ROOM_GAIN = 2.0
_SMOOTHING_SECONDS = 1.0


class Unstick:
    """Three rules: go round what blocks the way, sidle out of a jam, and make room when idle.

    While it is `detouring` it needs the shapes of the robot's surroundings.
    """

    def __init__(self, robot: Robot, number: int, tolerance: float, tick: float) -> None:
        self._tick, self._radius = tick, robot.radius
        self._smoothing = min(tick / _SMOOTHING_SECONDS, 1.0)
        self._near_goal = 4 * robot.radius + tolerance
        # Robots that are all alike stay in a symmetric ring, which can only turn, and slowly.
        self._bearable_jam = _BEARABLE_JAM + _JAM_SPREAD * (number * _GOLDEN_RATIO % 1 - 0.5)
        self._side = 0
        self._turn = self._jam = self._push_x = self._push_y = 0.0
        self._shapes: Sequence[Shape] = ()
        self._attempt, self._stalled_for = 0, 0.0
        self._closest = self._stalled_at = math.inf
        self.detouring = False

    @property
    def struggling(self) -> bool:
        """Whether the robot is still going round things after its first manner has failed."""
        return self.detouring and self._attempt > 0

    def bend(self, velocity: Vector, errand: float) -> Vector:
        """`errand` is how many metres the robot still wants to go."""
        x, y = velocity
        busy = min(errand / self._near_goal, 1.0)
        wanted = self._way_round(velocity, errand) if self._shapes and errand else 0.0
        if self._jam > self._bearable_jam:
            wanted += (self._side or RIGHT) * _JAM_TURN * (self._jam - self._bearable_jam) * busy
        if wanted or self._turn:
            wanted, most = max(-GREATEST_TURN, min(wanted, GREATEST_TURN)), _TURN_RATE * self._tick
            self._turn += max(-most, min(wanted - self._turn, most))
            cos, sin = math.cos(self._turn), math.sin(self._turn)
            x, y = cos * x - sin * y, sin * x + cos * y
        yielding = _ROOM_GAIN * (1 - busy)
        return x + yielding * self._push_x, y + yielding * self._push_y

    def clock(self, distance: float) -> None:
        """Keep to a manner while it gains ground, and go back to the first after a real gain."""
        self._stalled_for += self._tick
        rounds, manner = divmod(self._attempt, len(_MANNERS))
        if distance < self._closest - self._near_goal / 20:
            self._stalled_for, self._closest = 0.0, distance
            if self._attempt == 0 or distance < self._stalled_at - 2 * self._near_goal:
                self._attempt, self._stalled_at = 0, distance
        elif self._stalled_for > _MANNERS[manner].seconds * min(1 + rounds / 2, 3):
            self._attempt, self._stalled_for = self._attempt + 1, 0.0

    def start_afresh(self) -> None:
        self._attempt, self._stalled_for = 0, 0.0
        self._closest = self._stalled_at = math.inf

    def feel(self, blocked: float, slowed: float, shapes: Sequence[Shape]) -> None:
        """As fractions of the wish: how hard solid things pushed back, and the speed lost."""
        self._shapes = shapes
        self._jam += (min(blocked, slowed) - self._jam) * self._smoothing
        self.detouring = blocked > _BEARABLE_BLOCKAGE or (self.detouring and bool(shapes))

    def heed(self, pose: Pose, peers: Iterable[Peer], now: float) -> None:
        """Sum the multipliers of those whom this robot holds back, each pointing away from them."""
        push_x = push_y = 0.0
        for peer in peers:
            for pair in peer.pairs:
                if pair.peer_price and pair.solid and peer.is_live(now):
                    dx, dy = pose.x - peer.x, pose.y - peer.y
                    weight = pair.peer_price / (math.hypot(dx, dy) or 1.0)
                    push_x, push_y = push_x + weight * dx, push_y + weight * dy
        self._push_x += (push_x - self._push_x) * self._smoothing
        self._push_y += (push_y - self._push_y) * self._smoothing

    def _way_round(self, velocity: Vector, errand: float) -> float:
        manner = _MANNERS[self._attempt % len(_MANNERS)]
        reach = min(manner.foresight * math.hypot(*velocity) + self._near_goal / 2, errand)
        course = math.atan2(velocity[1], velocity[0])
        self._side, turn = detour(self._shapes, course, errand, reach, manner, self._side)
        self.detouring = self._side != 0
        return self._side * turn
