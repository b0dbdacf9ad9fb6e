"""The remappings that lead all of nav2_bringup's velocity commands into the filter.

ROS applies the first rule that matches, once, and a launch file's rules come before a node's own.
So `cmd_vel:=cmd_vel_nominal` alone would undo Nav2's inner wiring and feed the smoother its own
output. And it would miss a rule of Nav2's that ends on `cmd_vel`.
"""

from pathlib import Path
from xml.etree import ElementTree

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.ros import topics
from safe_dist_cbf.scenario.model import Scenario
from safe_dist_cbf.tasks.external import External

Version = tuple[int, ...]

_JAZZY = (1, 3)


def require_filter(scenario: Scenario) -> None:
    if not isinstance(scenario.task, External):
        raise InputError(
            f"{scenario.name} steers its robots itself, and would ignore Nav2. Set task: external."
        )


def bringup_version(share: Path) -> Version:
    """Major and minor, from nav2_bringup's share folder."""
    text = ElementTree.parse(share / "package.xml").findtext("version", "")
    return tuple(map(int, text.split(".")[:2]))


def namespace(robot: Robot) -> str:
    """Nav2's, within the team's. It reads tf in its own, so the robot's tf topic shows which."""
    if robot.topics.pose_type != "tf":
        return robot.name
    return robot.resolve(robot.topics.pose_topic).rpartition("/")[0].lstrip("/")


def remappings(robot: Robot, version: Version, team: str = "") -> list[tuple[str, str]]:
    """The rules for every node of Nav2, in order. `team` is the team's namespace."""
    prefix = f"/{team}/".replace("//", "/")
    nominal = prefix + topics.from_team(robot, topics.NOMINAL)
    base = topics.from_team(robot, robot.topics.cmd_topic)
    inner = ["controller_server", "velocity_smoother"]
    outer = ["cmd_vel", "/cmd_vel", base if base.startswith("/") else prefix + base]
    if version >= _JAZZY:
        inner.append("behavior_server")
    else:  # There is no collision monitor after the smoother.
        outer.append("velocity_smoother:cmd_vel_smoothed")
    rules = [(f"{node}:cmd_vel", "cmd_vel_nav") for node in inner]
    return rules + [(topic, nominal) for topic in dict.fromkeys(outer)]
