"""Gets a robot out of a deadlock. It changes only the nominal command, so never safety."""

import math

from safe_dist_cbf.controller.nominal.detour import GREATEST_TURN, RIGHT, detour, shape_of
from safe_dist_cbf.controller.nominal.feedback import Feedback
from safe_dist_cbf.controller.nominal.strategies import Strategies
from safe_dist_cbf.controller.nominal.yielding import Yielding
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

    It bends the nominal velocity on every tick, and plans anew about ten times a second.
    """

    def __init__(self, robot: Robot, number: int, tolerance: float, rate: float) -> None:
        self._ticks_per_plan = max(int(rate / _PLANS_PER_SECOND), 1)
        period = self._ticks_per_plan / rate
        self._turn_per_tick, self._smoothing = _TURN_RATE / rate, min(period / _JAM_SECONDS, 1.0)
        self._scale = 4 * robot.radius + tolerance
        # Robots that are all alike stay in a symmetric ring, which can only turn, and slowly.
        self._bearable_jam = _BEARABLE_JAM + _JAM_SPREAD * (number * _GOLDEN_RATIO % 1 - 0.5)
        self._strategies, self._yielding = Strategies(self._scale), Yielding(self._scale, period)
        self._countdown = self._side = 0
        self._velocity = self._room_made = (0.0, 0.0)
        self._to_go = self._jam = self._turn = self._planned_turn = 0.0
        self._detouring = False

    @property
    def struggling(self) -> bool:
        """Whether the robot is still going round things after its first strategy has failed."""
        return self._detouring and self._strategies.failures > 0

    def start_afresh(self) -> None:
        self._strategies.start_afresh()

    def sight(self) -> float:
        """How far round the robot this tick's survey must look."""
        if self._countdown or not (self._detouring and self._to_go):
            return -math.inf
        ahead = self._strategies.current.foresight * math.hypot(*self._velocity)
        return min(ahead + self._scale / 2, self._to_go)

    def bend(self, velocity: Vector, to_go: float) -> Vector:
        """`to_go` is how many metres the robot still wants to go."""
        self._velocity, self._to_go = velocity, to_go
        x, y = velocity
        if self._turn or self._planned_turn:
            self._turn += clamp(self._planned_turn - self._turn, self._turn_per_tick)
            cos, sin = math.cos(self._turn), math.sin(self._turn)
            x, y = cos * x - sin * y, sin * x + cos * y
        return x + self._room_made[0], y + self._room_made[1]

    def review(self, now: float, distance: float, feedback: Feedback) -> None:
        """Learn from what the barriers made of the nominal, `distance` metres from the goal."""
        if self._countdown:
            self._countdown -= 1
            return
        sight = self.sight()
        self._countdown = self._ticks_per_plan - 1
        blocked = self._feel(feedback)
        if sight > 0.0:
            turn = self._way_round(feedback, sight)
        else:
            turn, self._detouring = 0.0, blocked > _BEARABLE_BLOCKAGE
        self._planned_turn = clamp(turn + self._sidling(), GREATEST_TURN)
        self._strategies.review(now, distance)
        self._yielding.heed(now, feedback.pose, distance, feedback.pressures())
        self._room_made = self._yielding.velocity(self._to_go)

    def _feel(self, feedback: Feedback) -> float:
        """How hard solid things push back, as a fraction of the nominal. With speed lost, a jam."""
        _, solution, rows = feedback.proposal
        speed, pushed_back = math.hypot(*feedback.nominal) or 1.0, 0.0
        for index, multiplier in solution.multipliers.items():
            if rows[index].solid:
                pushed_back += multiplier
        blocked, slowed = pushed_back / speed, 1 - math.hypot(*solution.velocity) / speed
        self._jam += (min(blocked, slowed) - self._jam) * self._smoothing
        return blocked

    def _way_round(self, feedback: Feedback, sight: float) -> float:
        course, strategy = (
            math.atan2(self._velocity[1], self._velocity[0]),
            self._strategies.current,
        )
        shapes = [shape_of(each) for each in feedback.gate.hazards if each.clearance < sight]
        shapes += [
            shape_of(each, p) for p, each in feedback.gate.encounters if each.clearance < sight
        ]
        self._side, turn = detour(shapes, course, self._to_go, sight, strategy, self._side)
        self._detouring = self._side != 0
        return self._side * turn

    def _sidling(self) -> float:
        excess = self._jam - self._bearable_jam
        if excess <= 0 or self._strategies.current.shoves:
            return 0.0
        busy = min(self._to_go / self._scale, 1.0)
        return (self._side or RIGHT) * _JAM_TURN * excess * busy
