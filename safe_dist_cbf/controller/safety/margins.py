"""The margins that turn a robot's stated limits into room (docs/safety.md)."""

import math

from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.robot import Robot

GUARD = 1e-6
"""Kept back from every barrier, so that rounding never takes it below zero."""

FULL_SPEED_ROOM = 2.5
"""Braking distances of room that a robot needs before it may go at full speed."""


def coasting_distance(robot: Robot, speed: float) -> float:
    """How far off its commanded path a robot now at `speed` can drift before it obeys."""
    return 17 / 16 * robot.braking_time * speed


def standoff(team: Team, first: Robot, second: Robot, limit: float) -> float:
    """Extra distance for a pair so small or fast that one could circle the other in one hold.

    Safety does not need it. It leaves the two a direction in which they may still part.
    """
    seconds = max(first.hold, second.hold) + 2 / team.rate
    sweep = max(first.max_speed, second.max_speed) * seconds + first.pose_error + second.pose_error
    return max(1.15 * sweep - limit, 0.0)


def describe_margins(team: Team) -> list[str]:
    """A few lines for each kind of robot in the team."""
    kinds: dict[tuple[str, ...], list[str]] = {}
    for robot in team.robots:
        kinds.setdefault(tuple(_describe_robot(team, robot)), []).append(robot.name)
    lines = []
    for description, names in kinds.items():
        everyone = len(names) == len(team.robots)
        lines.append(f"Margins of {'every robot' if everyone else ', '.join(names)}:")
        lines += [f"  {line}" for line in description]
    return lines


def _describe_robot(team: Team, robot: Robot) -> list[str]:
    lines = [
        f"pose error: {robot.pose_error:.3g} m",
        f"held command: up to {robot.hold:.3g} s of motion, covered by the barriers' gains",
    ]
    if robot.braking_time:
        lines.append(
            f"braking: {robot.braking_distance:.3g} m; it slows within "
            f"{FULL_SPEED_ROOM * robot.braking_distance:.3g} m of a barrier"
        )
    else:
        lines.append("braking: none, since max_accel is unlimited")
    stale = f"stale pose: its own travel since; it stops after {robot.pose_timeout:.3g} s"
    if robot.max_speed < math.inf:
        stale += f" and {robot.max_speed * robot.pose_timeout:.3g} m at most"
    lines.append(stale)
    if team.pair_barriers:
        lines.append(
            f"seen by teammates: {robot.max_speed:.3g} m wider for each second of its news' age, "
            f"{2 * robot.max_speed / team.rate:.3g} m on a perfect network"
        )
    for barrier in team.pair_barriers:
        extra = standoff(team, robot, robot, barrier.limit(robot, robot))
        if barrier.side > 0 and extra:
            lines.append(f"standoff from its like, for {barrier.name!r}: {extra:.3g} m")
    return lines
