"""From a nominal velocity and a tick's rows to a proposed command for the base."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from safe_dist_cbf.controller.allocation import local_qp
from safe_dist_cbf.controller.allocation.local_qp import Solution
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models import kinematics_of
from safe_dist_cbf.models.geometry import Twist, Vector, angle_between, clamp
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.models.row import Row

_SLACK = Row(0.0, 0.0, math.inf, "")


class Proposal(NamedTuple):
    """`solution` is of the QP over `rows`, which `twist` follows as closely as the base can."""

    twist: Twist
    solution: Solution
    rows: Sequence[Row]


class Driver:
    """With `fail_stop`, a row that demands motion only steers: standing is always allowed."""

    def __init__(self, team: Team, robot: Robot) -> None:
        self._kinematics, self._rate = kinematics_of(robot), team.rate
        self._fail_stop = team.coordination.fail_stop
        self.speed_limit = min(robot.max_speed, team.task.speed if self._fail_stop else math.inf)

    def propose(
        self, heading: float, nominal: Vector, request: Twist | None, rows: Sequence[Row]
    ) -> Proposal:
        wide = rows
        if angle := self._kinematics.steering_angle:
            if request is not None:  # Aiming wide must not bend a request that keeps every row.
                unchanged = self._follow(heading, Solution(nominal, {}), nominal, request, rows)
                if math.dist(unchanged.twist, request) < 1e-12:
                    return unchanged
            wide = [row.widened(angle) for row in rows]
        solution = _solve(nominal, wide, self.speed_limit)
        return self._follow(heading, solution, nominal, request, rows)

    def _follow(
        self,
        heading: float,
        solution: Solution,
        nominal: Vector,
        request: Twist | None,
        rows: Sequence[Row],
    ) -> Proposal:
        kinematics, wanted = self._kinematics, solution.velocity
        steer = kinematics.turn_rate(heading, wanted, request, self._rate)
        asked = 0.0 if request is None else request.turn
        velocity = None
        if not (self._fail_stop and any(row.bound < 0.0 for row in rows)):
            velocity = kinematics.attainable(heading, wanted, asked + steer, rows)
        if velocity is None:
            hard = [row._replace(bound=0.0) if row.bound < 0.0 else row for row in rows]
            velocity = kinematics.attainable(heading, wanted, asked + steer, hard) or (0.0, 0.0)
            solution = solution._replace(feasible=self._fail_stop)
        if asked and (speed := math.hypot(*velocity)) < (full := math.hypot(*nominal)) - 1e-12:
            asked *= speed / full  # Slower, on the same arc.
        turn = clamp(asked + steer, kinematics.robot.turn_limit)
        return Proposal(kinematics.twist_for(heading, velocity, turn), solution, rows)


def _solve(nominal: Vector, rows: Sequence[Row], speed_limit: float) -> Solution:
    """Leave out the rows of things that the velocity misses, until it misses all of those."""
    missed = _missed(nominal, rows, [i for i, row in enumerate(rows) if row.subtends < math.pi])
    while missed:
        kept = list(rows)
        for index in missed:
            kept[index] = _SLACK
        solution = local_qp.solve(nominal, kept, speed_limit)
        if not solution.multipliers:
            return solution
        if (still_missed := _missed(solution.velocity, rows, missed)) == missed:
            return solution
        missed = still_missed
    return local_qp.solve(nominal, rows, speed_limit)


def _missed(velocity: Vector, rows: Sequence[Row], among: Sequence[int]) -> list[int]:
    course = math.atan2(velocity[1], velocity[0])
    return [i for i in among if angle_between(rows[i].bearing, course) > rows[i].subtends]
