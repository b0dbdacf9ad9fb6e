"""How much floor each kind of robot needs, in words."""

import math

from safe_dist_cbf.controller.allocation.constraints import RESERVE
from safe_dist_cbf.controller.network import promise
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.robot import Robot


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
    top = robot.max_speed
    lines = [f"at rest: {robot.pose_error + RESERVE:.3g} m from a barrier"]
    if top < math.inf:
        lines.append(
            f"stopping distance: {robot.stopping_distance(top):.3g} m at {top:g} m/s, "
            f"{robot.stopping_distance(top / 4):.3g} m at a quarter of that"
        )
    lines.append(f"stale pose: its own travel since; it stops after {robot.pose_timeout:.3g} s")
    if team.pair_barriers:
        resting, moving = (promise.reach(robot, speed, 2 / team.rate) for speed in (0.0, top))
        lines.append(
            f"seen by teammates: {resting:.2g} m wider at rest and {moving:.2g} m at full speed, "
            "on a perfect network"
        )
    return lines
