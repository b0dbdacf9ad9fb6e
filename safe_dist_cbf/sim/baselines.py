"""What one computer that sees every pose would command, and what an even split would.

These are yardsticks. They allow for pose error and braking, but not for crashes or delays.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import qpsolvers

from safe_dist_cbf.barriers.base import PairBarrier, RobotBarrier, TeamBarrier
from safe_dist_cbf.barriers.scan import Scan
from safe_dist_cbf.controller.allocation import local_qp
from safe_dist_cbf.controller.safety.hazards import GUARD
from safe_dist_cbf.models import kinematics_of
from safe_dist_cbf.models.geometry import Pose, Vector
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.models.row import Row
from safe_dist_cbf.scenario.model import Scenario

_BRAKING_DISTANCES = 2.5
"""Kept clear by a base that cannot stop at once, since no gate stands behind these QPs."""


class Term(NamedTuple):
    """One robot's part of a condition sum_i (a_i . u_i - allowed_i) <= 0."""

    robot: int
    a_x: float
    a_y: float
    allowed: float


def baseline_velocities(
    team: Scenario, time: float, poses: Sequence[Pose], nominals: Sequence[Vector], law: str
) -> list[Vector]:
    """The velocities that law `central` or `fixed` would command in this state."""
    if law == "central":
        return solve_central(team, time, poses, nominals)[0]
    rows: list[list[Row]] = [[] for _ in team.robots]
    for condition in conditions(team, time, poses):
        for robot, a_x, a_y, allowed in condition:
            bound = allowed / (math.hypot(a_x, a_y) or GUARD)
            bound = max(bound, 0.0) if team.coordination.fail_stop else bound
            rows[robot].append(Row(math.atan2(a_y, a_x), 0.0, bound, ""))
    return [_solve_alone(*each) for each in zip(team.robots, poses, nominals, rows, strict=True)]


def solve_central(
    team: Scenario,
    time: float,
    poses: Sequence[Pose],
    nominals: Sequence[Vector],
    along_heading: bool = True,
) -> tuple[list[Vector], bool]:
    """The central QP's velocities (Tan et al., eq. 23), and whether it had any; if not, zeros."""
    count = len(team.robots)
    barriers = list(conditions(team, time, poses))
    limits: list[list[Term]] = []
    fixed_heading = [
        [Term(i, x, y, 0.0)]
        for i, (robot, pose) in enumerate(zip(team.robots, poses, strict=True))
        for x, y in kinematics_of(robot).locked_directions(pose.theta)
        if along_heading
    ]
    unlimited = set(range(count))
    while True:
        solution = _solve_together(nominals, barriers + limits, fixed_heading)
        if solution is None:
            return [(0.0, 0.0)] * count, False
        # Speed limits make up most of the rows and seldom bind, so they are added on demand.
        speeding = {i for i in unlimited if math.hypot(*solution[i]) > team.robots[i].max_speed}
        if not speeding:
            return solution, True
        unlimited -= speeding
        for i in sorted(speeding):
            limits += _speed_limit(i, team.robots[i], nominals[i])


def conditions(team: Scenario, time: float, poses: Sequence[Pose]) -> Iterator[list[Term]]:
    """Every barrier's condition on the velocities, evenly split."""
    for barrier in team.barriers:
        if isinstance(barrier, TeamBarrier):
            yield _team_condition(team, barrier, time, poses)
        elif isinstance(barrier, PairBarrier):
            yield from _pair_conditions(team, barrier, poses)
        elif isinstance(barrier, RobotBarrier):
            yield from _own_conditions(team, barrier, poses)
        elif isinstance(barrier, Scan):  # One QP for all knows the world, and needs no laser.
            for solid in team.unlisted:
                yield from _own_conditions(team, solid, poses, barrier.margin)


def _own_conditions(
    team: Scenario, barrier: RobotBarrier, poses: Sequence[Pose], extra: float = 0.0
) -> Iterator[list[Term]]:
    for i, (robot, pose) in enumerate(zip(team.robots, poses, strict=True)):
        gain = team.gain(barrier, robot.hold)
        margin = _margin(team, robot, straight=barrier.convex) + extra
        for value, slope_x, slope_y, _ in barrier.faces(robot, pose.x, pose.y):
            clearance = value - margin * math.hypot(slope_x, slope_y) - GUARD
            yield [Term(i, -slope_x, -slope_y, gain * clearance)]


def _margin(team: Scenario, robot: Robot, straight: bool) -> float:
    """Metres kept back. A curved path or barrier costs up to a tick's travel."""
    margin = robot.pose_error
    if not robot.is_instant:
        margin += _BRAKING_DISTANCES * robot.braking_distance(robot.max_speed)
    if straight and not kinematics_of(robot).locked_directions(0.0):
        return margin
    speed = min(robot.max_speed, team.task.speed)
    return margin + (speed if speed < math.inf else 1.0) / team.rate


def _team_condition(
    team: Scenario, barrier: TeamBarrier, time: float, poses: Sequence[Pose]
) -> list[Term]:
    split, gain, terms = team.splits[barrier.name], team.gain(barrier), []
    for i, allowance in split.allowances.items():
        robot = team.robots[i]
        load, a_x, a_y, curvature = barrier.load(robot, poses[i].x, poses[i].y)
        margin = _margin(team, robot, straight=not curvature) * math.hypot(a_x, a_y) + GUARD
        part = allowance + split.growth * time - load - margin
        terms.append(Term(i, a_x, a_y, gain * part + split.growth))
    return terms


def _pair_conditions(
    team: Scenario, barrier: PairBarrier, poses: Sequence[Pose]
) -> Iterator[list[Term]]:
    side = barrier.side
    margins = [_margin(team, robot, straight=side > 0) for robot in team.robots]
    for i, j in itertools.combinations(range(len(poses)), 2) if side > 0 else team.edges:
        first, second = team.robots[i], team.robots[j]
        gain = team.gain(barrier, max(first.hold, second.hold))
        dx, dy = poses[j].x - poses[i].x, poses[j].y - poses[i].y
        distance = math.hypot(dx, dy) or GUARD
        clearance = (
            side * (distance - barrier.limit(first, second)) - margins[i] - margins[j] - GUARD
        )
        if gain * clearance < 2 * max(first.max_speed, second.max_speed):
            a_x, a_y, half = side * dx / distance, side * dy / distance, gain * clearance / 2
            yield [Term(i, a_x, a_y, half), Term(j, -a_x, -a_y, half)]


def _speed_limit(index: int, robot: Robot, nominal: Vector) -> list[list[Term]]:
    planes = local_qp.HalfPlanes()
    planes.add_speed_limit(math.atan2(nominal[1], nominal[0]), robot.max_speed)
    normals, offsets = planes.matrices()
    return [[Term(index, -x, -y, -b)] for (x, y), b in zip(normals.T, offsets, strict=True)]


def stack(sums: Sequence[Sequence[Term]], robots: int) -> tuple[np.ndarray, np.ndarray]:
    """The conditions as a matrix and its right-hand side, over (u_1x, u_1y, u_2x, ...)."""
    matrix, bounds = np.zeros((len(sums), 2 * robots)), np.zeros(len(sums))
    for row, terms in enumerate(sums):
        for robot, a_x, a_y, allowed in terms:
            matrix[row, 2 * robot], matrix[row, 2 * robot + 1] = a_x, a_y
            bounds[row] += allowed
    return matrix, bounds


def _solve_together(
    nominals: Sequence[Vector], at_most: list[list[Term]], exactly: list[list[Term]]
) -> list[Vector] | None:
    count = len(nominals)
    matrix, bounds = stack(at_most, count) if at_most else (None, None)
    headings, zeros = stack(exactly, count) if exactly else (None, None)
    pull = -np.ravel(nominals).astype(float)
    solution = qpsolvers.solve_qp(
        np.eye(2 * count), pull, matrix, bounds, headings, zeros, solver="quadprog"
    )
    return None if solution is None else [(x, y) for x, y in solution.reshape(-1, 2).tolist()]


def _solve_alone(robot: Robot, pose: Pose, nominal: Vector, rows: list[Row]) -> Vector:
    base = kinematics_of(robot)
    if base.locked_directions(pose.theta):
        return base.attainable(pose.theta, nominal, 0.0, rows) or (0.0, 0.0)
    return local_qp.solve(nominal, rows, robot.max_speed).velocity
