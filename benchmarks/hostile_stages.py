"""Nominal and allocation stages that do their worst, so that only the gate keeps a robot safe."""

import math
import random
from dataclasses import dataclass
from typing import Any

from safe_dist_cbf import Face, Robot, RobotBarrier, Situation, Task
from safe_dist_cbf.controller.allocation.allocator import Allocator
from safe_dist_cbf.controller.allocation.command import Proposal
from safe_dist_cbf.controller.allocation.local_qp import Solution
from safe_dist_cbf.controller.safety.gate import Gate
from safe_dist_cbf.models.geometry import Pose, Twist, Vector

_JUNK = (math.nan, math.inf, -math.inf, 1e300, -5.0, 0.0, 40.0)
_TACTICS = ("ram", "ram", "graze", "hook") * 2 + ("flee", "rest", "junk", "spin", "spin", "dash")


@dataclass(frozen=True, kw_only=True)
class Flailing(Task):
    """Far too fast, in no steady direction, and now and then not a number."""

    def velocity(self, situation: Situation) -> Vector:
        phase = 1e3 * (situation.pose.x + math.e * situation.time)
        return (math.nan, 0.0) if phase % 1 < 0.02 else (9 * math.cos(phase), 9 * math.sin(phase))


@dataclass(frozen=True, kw_only=True)
class Ring(RobotBarrier):
    """A user's own barrier that is not convex: h = radius^2 - |p - center|^2."""

    center: Vector
    radius: float

    def faces(self, robot: Robot, x: float, y: float) -> list[Face]:
        dx, dy = x - self.center[0], y - self.center[1]
        return [Face(self.radius**2 - dx * dx - dy * dy, -2 * dx, -2 * dy, 2.0)]


class HostileAllocator(Allocator):
    """Goes for the nearest thing at full speed, or past it and then into it. y is random.

    Robots that are `in_step` rest together, and then charge together.
    """

    def __init__(self, chance: random.Random, in_step: bool, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._chance, self._in_step, self._until = chance, in_step, -math.inf
        self._tactic = "rest"
        for row in self.team_rows:
            row.wanted = self._random_debts(len(row.wanted()))

    def _random_debts(self, count: int) -> Any:
        chance = self._chance
        lean = chance.uniform(-0.5, 0.5)
        return lambda: [
            chance.choice(_JUNK) if chance.random() < 0.05 else lean + chance.uniform(-0.1, 0.1)
            for _ in range(count)
        ]

    def adapt(self, now: float, started: bool) -> None:
        pass

    def horizon(self, speed: float) -> float:
        return self._chance.choice(_JUNK) if self._chance.random() < 0.02 else 5.0

    def propose(self, now: float, pose: Pose, *arguments: Any) -> Proposal:
        chance, gate = self._chance, arguments[-1]
        # The moment at which the gate starts to brake is the worst one to swerve.
        if now > self._until or (gate._motion.speed.value > 0.2 and chance.random() < 0.15):
            self._until = now + chance.uniform(0.1, 1.5)
            self._tactic = "dash" if self._tactic == "spin" else chance.choice(_TACTICS)
            self._aside = chance.choice([-1, 1]) * chance.uniform(0.3, 1.75)
            self._spin = chance.choice([0.0, 0.0, chance.uniform(-9, 9)])
        if self._in_step:
            charge = "ram" if gate.encounters or self.team_rows else "graze"
            self._tactic = charge if now % 4 > 1.5 else "rest"
        return Proposal(self._twist(pose, gate), Solution((0.0, 0.0), {}), ())

    def _twist(self, pose: Pose, gate: Gate) -> Twist:
        robot, tactic = self._robot, self._tactic
        if tactic == "junk":
            return Twist(*self._chance.choices(_JUNK, k=3))
        if tactic in ("spin", "dash"):
            return Twist(turn=robot.max_turn_rate) if tactic == "spin" else Twist(robot.max_speed)
        hazards = [*gate.hazards, *(hazard for _, hazard in gate.encounters)]
        hazards += [row._ledger.hazard() for row in self.team_rows]
        if tactic == "rest" or not hazards:
            return Twist()
        nearest = min(hazards, key=lambda hazard: hazard.clearance)
        aside = {"ram": 0.0, "flee": math.pi}.get(tactic, self._aside)
        if tactic == "graze" and not robot.is_instant:
            # A base that slips is taken straight in, and aside only when it has to brake.
            braking = robot.stopping_distance(gate._motion.speed.value)
            aside = 0.0 if nearest.clearance > braking else math.copysign(1.8, aside)
        angle = math.remainder(nearest.bearing + aside - pose.theta, math.tau)
        speed = robot.max_speed
        if robot.model == "holonomic":
            spin = self._spin if tactic == "hook" else 0.0
            return Twist(speed * math.cos(angle), speed * math.sin(angle), spin)
        turn = self._spin if tactic == "hook" else 5 * angle
        turn = max(-robot.max_turn_rate, min(turn, robot.max_turn_rate))
        return Twist(math.copysign(speed, math.cos(angle) + 0.3), 0.0, turn)
