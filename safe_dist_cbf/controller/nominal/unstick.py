"""Steers round what a route cannot foresee: moving teammates, and whatever is not on the floor."""

import math
from collections.abc import Collection

from safe_dist_cbf.controller.nominal.detour import GREATEST_TURN, RIGHT, detour, shape_of
from safe_dist_cbf.controller.nominal.feedback import Feedback
from safe_dist_cbf.models.geometry import clamp
from safe_dist_cbf.models.robot import Robot

_PLANS_PER_SECOND = 10
_TURN_RATE = 4.0
_FORESIGHT = 1.0
_BEARABLE_BLOCKAGE = 0.15
_BEARABLE_JAM = 0.4
_JAM_SPREAD = 0.4
_JAM_TURN = 2.0
_JAM_SECONDS = 1.0
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2


class Unstick:
    """Two rules: aim at the nearest gap when blocked, and sidle out of a jam.

    It turns the nominal velocity on every tick, and plans anew about ten times a second.
    `passing` is the turn to make while there is no detour.
    """

    def __init__(self, robot: Robot, number: int, tolerance: float, rate: float) -> None:
        self._ticks_per_plan = max(int(rate / _PLANS_PER_SECOND), 1)
        period = self._ticks_per_plan / rate
        self._turn_per_tick, self._smoothing = _TURN_RATE / rate, min(period / _JAM_SECONDS, 1.0)
        self._scale = 4 * robot.radius + tolerance
        # Robots that are all alike stay in a symmetric ring, which can only turn, and slowly.
        self._bearable_jam = _BEARABLE_JAM + _JAM_SPREAD * (number * _GOLDEN_RATIO % 1 - 0.5)
        self._countdown = self._side = 0
        self._velocity = 0j
        self._to_go = self._jam = self._turn = self._planned_turn = 0.0
        self._detouring = False
        self.passing = 0.0

    @property
    def is_turning(self) -> bool:
        return bool(self._planned_turn)

    def sight(self) -> float:
        """How far round the robot this tick's survey must look."""
        if self._countdown or not (self._detouring and self._to_go):
            return -math.inf
        return min(_FORESIGHT * abs(self._velocity) + self._scale / 2, self._to_go)

    def bend(self, velocity: complex, to_go: float) -> complex:
        """`to_go` is how many metres the robot still wants to go."""
        self._velocity, self._to_go = velocity, to_go
        if not (self._turn or self._planned_turn):
            return velocity
        self._turn += clamp(self._planned_turn - self._turn, self._turn_per_tick)
        return velocity * complex(math.cos(self._turn), math.sin(self._turn))

    def review(self, feedback: Feedback, routed: Collection[str]) -> None:
        """Learn from what the barriers made of the nominal velocity.

        The barriers and teammates named in `routed` limit a detour, but never cause one.
        """
        if self._countdown:
            self._countdown -= 1
            return
        sight = self.sight()
        self._countdown = self._ticks_per_plan - 1
        blocked = self._feel(feedback, routed)
        if sight > 0.0:
            near = [(None, each) for each in feedback.gate.hazards] + feedback.gate.encounters
            shapes = [
                shape_of(each, peer)._replace(
                    solid=each.barrier.solid and each.subject not in routed
                )
                for peer, each in near
                if each.clearance < sight
            ]
            course = math.atan2(self._velocity.imag, self._velocity.real)
            self._side, turn = detour(shapes, course, self._to_go, sight, self._side)
            self._detouring = self._side != 0
        else:
            turn, self._detouring = 0.0, blocked > _BEARABLE_BLOCKAGE
        self._planned_turn = clamp(
            (self._side * turn or self.passing) + self._sidling(), GREATEST_TURN
        )

    def _feel(self, feedback: Feedback, routed: Collection[str]) -> float:
        """How hard solid things push back, as a fraction of the nominal. With speed lost, a jam."""
        _, solution, rows = feedback.proposal
        speed, pushed_back = abs(self._velocity) or 1.0, 0.0
        for index, multiplier in solution.multipliers.items():
            if rows[index].solid and rows[index].subject not in routed:
                pushed_back += multiplier
        blocked, slowed = pushed_back / speed, 1 - math.hypot(*solution.velocity) / speed
        self._jam += (min(blocked, slowed) - self._jam) * self._smoothing
        return blocked

    def _sidling(self) -> float:
        excess = self._jam - self._bearable_jam
        if excess <= 0:
            return 0.0
        busy = min(self._to_go / self._scale, 1.0)
        return (self._side or RIGHT) * _JAM_TURN * excess * busy
