"""The names of the topics and nodes (docs/topics.md).

A robot's nodes are in a namespace of their own, and the one above it is the team's.
"""

from collections.abc import Sequence

from safe_dist_cbf.models.robot import Robot

# In a robot's namespace.
GOAL = "goal_pose"
NOMINAL = "cmd_vel_nominal"
REACH = "watchdog_reach"
STOP = "stop"

# In the team's namespace.
MARKERS = "markers"
RETIRE = "retire"
STOP_TEAM = "stop_team"

DIAGNOSTICS = "/diagnostics"
WORLD_FRAME = "world"

CONTROLLER, RECORDER, WATCHDOG = "controller", "recorder", "watchdog"


def is_ours(node_name: str) -> bool:
    """Whether a node that reads a command topic is one of this package's, and so no base."""
    return node_name == CONTROLLER or node_name.endswith((WATCHDOG, RECORDER))


def inbox(name: str) -> str:
    return f"{name}/inbox"


def tick(name: str) -> str:
    return f"{name}/tick"


def scenario(name: str) -> str:
    return f"{name}/scenario"


def world_frame(robots: Sequence[Robot]) -> str:
    """What tf calls the scenario's frame, if a robot's pose is in it."""
    for robot in robots:
        if (robot.topics.pose_type, robot.topics.pose_frame) == ("tf", "world"):
            return robot.frame(robot.topics.map_frame)
    return WORLD_FRAME


def from_robot(robot: Robot, topic: str) -> str:
    """One of the scenario's topics, as a node in the robot's namespace names it."""
    return topic.replace("{name}", robot.name)


def from_team(robot: Robot, topic: str) -> str:
    """One of the scenario's topics, as a node in the team's namespace names it."""
    return robot.resolve(topic).removeprefix("" if topic.startswith("/") else "/")


def in_team(robot_namespace: str, topic: str) -> str:
    """A topic in the team's namespace, as a node in a robot's namespace names it."""
    return f"{robot_namespace.rpartition('/')[0]}/{topic}"
