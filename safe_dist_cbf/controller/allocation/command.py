"""From a wish and a tick's demands to a command for the base."""

import math
from typing import NamedTuple

from safe_dist_cbf.controller.allocation import local_qp
from safe_dist_cbf.controller.allocation.constraints import Demands
from safe_dist_cbf.models import differential, holonomic
from safe_dist_cbf.models.geometry import Twist, Vector


class Command(NamedTuple):
    """`velocity` and `nominal` are of the robot's centre, with and without the barriers."""

    twist: Twist
    velocity: Vector
    nominal: Vector
    solution: local_qp.Solution


def drive(demands: Demands, rate: float, wish: Vector, request: Twist | None) -> Command:
    """A holonomic base turns only on `request`, which its rows must have allowed for."""
    if demands.robot.model == "differential":
        return _drive_differential(demands, rate, wish, request)
    solution = local_qp.solve(wish, demands.rows, demands.speed_limit)
    turn = 0.0 if request is None else request.turn
    twist = holonomic.twist_for(demands.pose.theta, solution.velocity, turn)
    return Command(twist, solution.velocity, wish, solution)


def _drive_differential(
    demands: Demands, rate: float, wish: Vector, request: Twist | None
) -> Command:
    robot, heading, rows = demands.robot, demands.pose.theta, demands.rows
    cos, sin = math.cos(heading), math.sin(heading)
    wished_speed = cos * wish[0] + sin * wish[1]

    def follow(solution: local_qp.Solution) -> Command:
        turn = differential.turn_towards(robot, rate, heading, solution.velocity, request)
        wanted = cos * solution.velocity[0] + sin * solution.velocity[1]
        swing = turn * robot.hold
        speed = differential.forward_speed(wanted, heading, swing, rows, demands.speed_limit)
        if speed is None:
            # Only `fail_stop: false` asks for motion that the heading cannot give.
            hard = [row for row in rows if row.bound >= 0]
            speed = differential.forward_speed(wanted, heading, swing, hard, demands.speed_limit)
            solution = solution._replace(feasible=False)
        speed = speed or 0.0
        nominal = (cos * wished_speed, sin * wished_speed)
        return Command(Twist(speed, 0.0, turn), (cos * speed, sin * speed), nominal, solution)

    if request is not None:
        unchanged = follow(local_qp.Solution(wish, {}))
        if unchanged.twist.forward == wished_speed and unchanged.solution.feasible:
            return unchanged
    wide = [row.widened(differential.STEERING_SLANT) for row in rows]
    return follow(local_qp.solve(wish, wide, demands.speed_limit))
