"""Gets a robot out of a deadlock. It changes only the nominal command, so never safety."""

import math
from collections.abc import Iterable

from safe_dist_cbf.controller.allocation.constraints import Demands
from safe_dist_cbf.controller.allocation.local_qp import Solution
from safe_dist_cbf.controller.network.peer import Peer
from safe_dist_cbf.controller.nominal.detour import GREATEST_TURN, RIGHT, detour
from safe_dist_cbf.controller.nominal.strategies import Manners
from safe_dist_cbf.controller.nominal.yielding import Courtesy
from safe_dist_cbf.models.geometry import Vector, clamp
from safe_dist_cbf.models.robot import Robot

_PLANS_PER_SECOND = 10
_TURN_RATE = 4.0
_BEARABLE_BLOCKAGE = 0.15
_BEARABLE_JAM = 0.4
_JAM_SPREAD = 0.4
_JAM_TURN = 2.0
_JAM_SECONDS = 1.0
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2


class Unstick:
    """Three rules: go round what blocks the way, sidle out of a jam, and make room when idle.

    It bends the wish on every tick, and plans anew about ten times a second.
    """

    def __init__(self, robot: Robot, number: int, tolerance: float, rate: float) -> None:
        self._ticks_per_plan = max(int(rate / _PLANS_PER_SECOND), 1)
        period = self._ticks_per_plan / rate
        self._turn_per_tick, self._smoothing = _TURN_RATE / rate, min(period / _JAM_SECONDS, 1.0)
        self._scale = 4 * robot.radius + tolerance
        # Robots that are all alike stay in a symmetric ring, which can only turn, and slowly.
        self._bearable_jam = _BEARABLE_JAM + _JAM_SPREAD * (number * _GOLDEN_RATIO % 1 - 0.5)
        self._manners, self._courtesy = Manners(self._scale), Courtesy(self._scale, period)
        self._countdown = self._side = 0
        self._velocity = self._room_made = (0.0, 0.0)
        self._errand = self._jam = self._turn = self._planned_turn = 0.0
        self._detouring = False

    @property
    def struggling(self) -> bool:
        """Whether the robot is still going round things after its first manner has failed."""
        return self._detouring and self._manners.failures > 0

    def start_afresh(self) -> None:
        self._manners.start_afresh()

    def sight(self) -> float:
        """How far round the robot this tick's `Demands` must gather shapes."""
        if self._countdown or not (self._detouring and self._errand):
            return -math.inf
        ahead = self._manners.current.foresight * math.hypot(*self._velocity)
        return min(ahead + self._scale / 2, self._errand)

    def bend(self, velocity: Vector, errand: float) -> Vector:
        """`errand` is how many metres the robot still wants to go."""
        self._velocity, self._errand = velocity, errand
        x, y = velocity
        if self._turn or self._planned_turn:
            self._turn += clamp(self._planned_turn - self._turn, self._turn_per_tick)
            cos, sin = math.cos(self._turn), math.sin(self._turn)
            x, y = cos * x - sin * y, sin * x + cos * y
        return x + self._room_made[0], y + self._room_made[1]

    def review(
        self,
        now: float,
        distance: float,
        demands: Demands,
        solution: Solution,
        peers: Iterable[Peer],
    ) -> None:
        """Learn from what the barriers made of the wish, `distance` metres from the goal."""
        if self._countdown:
            self._countdown -= 1
            return
        self._countdown = self._ticks_per_plan - 1
        blocked = self._feel(demands, solution)
        if demands.sight > 0.0:
            turn = self._way_round(demands)
        else:
            turn, self._detouring = 0.0, blocked > _BEARABLE_BLOCKAGE
        self._planned_turn = clamp(turn + self._sidling(), GREATEST_TURN)
        self._manners.review(now, distance)
        self._courtesy.heed(now, demands.pose, distance, peers)
        self._room_made = self._courtesy.velocity(self._errand)

    def _feel(self, demands: Demands, solution: Solution) -> float:
        """How hard solid things push back, as a fraction of the wish. With speed lost, a jam."""
        speed, pushed_back = demands.speed or 1.0, 0.0
        for index, multiplier in solution.multipliers.items():
            if demands.rows[index].solid:
                pushed_back += multiplier
        blocked, slowed = pushed_back / speed, 1 - math.hypot(*solution.velocity) / speed
        self._jam += (min(blocked, slowed) - self._jam) * self._smoothing
        return blocked

    def _way_round(self, demands: Demands) -> float:
        course, manner = math.atan2(self._velocity[1], self._velocity[0]), self._manners.current
        self._side, turn = detour(
            demands.shapes, course, self._errand, demands.sight, manner, self._side
        )
        self._detouring = self._side != 0
        return self._side * turn

    def _sidling(self) -> float:
        excess = self._jam - self._bearable_jam
        if excess <= 0 or self._manners.current.shoves:
            return 0.0
        busy = min(self._errand / self._scale, 1.0)
        return (self._side or RIGHT) * _JAM_TURN * excess * busy
