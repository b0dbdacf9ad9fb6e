"""What crosses the bridge, and how often. Each topic has the same name in Gazebo and in ROS."""

import math

from safe_dist_cbf.barriers.scan import Scan
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.robot import Robot

_LONGEST_POSE_PERIOD = 0.04
_CLOCKS_PER_GRACE = 4
_LONGEST_STEP = 0.005


def pose_topic(robot: Robot) -> str:
    return robot.resolve("odom")


def wheel_odometry_topic(robot: Robot) -> str:
    """It starts at zero and drifts, so it is kept apart from the true pose, and is not bridged."""
    return robot.resolve("wheel_odom")


def command_topic(robot: Robot) -> str:
    return robot.resolve("cmd_vel")


def scanners(team: Team) -> list[Scan]:
    """The lasers of each robot. Barriers that share a topic share the first one's."""
    by_topic: dict[str, Scan] = {}
    for barrier in team.barriers:
        if isinstance(barrier, Scan):
            by_topic.setdefault(barrier.topic, barrier)
    return list(by_topic.values())


def pose_period(team: Team) -> float:
    """Seconds between poses, and between our bridge's /clock messages: a whole fraction of a tick.

    A watchdog needs /clock several times between a missed command and `command_timeout`.
    """
    tick = 1 / team.rate
    grace = max(min(robot.command_timeout for robot in team.robots) - tick, tick)
    return tick / math.ceil(tick / min(_LONGEST_POSE_PERIOD, grace / _CLOCKS_PER_GRACE))


def physics_step(team: Team) -> float:
    """Seconds. A whole fraction of the time between poses."""
    return pose_period(team) / math.ceil(pose_period(team) / _LONGEST_STEP)


def bridge_entries(team: Team) -> list[dict[str, str]]:
    """The contents of parameter_bridge's `config_file`."""
    entries = [_entry("/clock", "rosgraph_msgs", "Clock", "GZ_TO_ROS")]
    for robot in team.robots:
        entries.append(_entry(pose_topic(robot), "nav_msgs", "Odometry", "GZ_TO_ROS"))
        entries.append(_entry(command_topic(robot), "geometry_msgs", "Twist", "ROS_TO_GZ"))
        entries += [
            _entry(robot.resolve(scan.topic), "sensor_msgs", "LaserScan", "GZ_TO_ROS")
            for scan in scanners(team)
        ]
    return entries


def _entry(topic: str, package: str, message: str, direction: str) -> dict[str, str]:
    return {
        "ros_topic_name": topic,
        "gz_topic_name": topic,
        "ros_type_name": f"{package}/msg/{message}",
        "gz_type_name": f"gz.msgs.{message}",
        "direction": direction,
    }
