"""The topics that ros_gz_bridge carries. Each has the same name in Gazebo and in ROS."""

from collections.abc import Iterable

from safe_dist_cbf.models.robot import Robot


def pose_topic(robot: Robot) -> str:
    return robot.resolve("odom")


def command_topic(robot: Robot) -> str:
    return robot.resolve("cmd_vel")


def bridge_entries(robots: Iterable[Robot]) -> list[dict[str, str]]:
    """The contents of parameter_bridge's `config_file`."""
    entries = [_entry("/clock", "rosgraph_msgs", "Clock", "GZ_TO_ROS")]
    for robot in robots:
        entries.append(_entry(pose_topic(robot), "nav_msgs", "Odometry", "GZ_TO_ROS"))
        entries.append(_entry(command_topic(robot), "geometry_msgs", "Twist", "ROS_TO_GZ"))
    return entries


def _entry(topic: str, package: str, message: str, direction: str) -> dict[str, str]:
    return {
        "ros_topic_name": topic,
        "gz_topic_name": topic,
        "ros_type_name": f"{package}/msg/{message}",
        "gz_type_name": f"gz.msgs.{message}",
        "direction": direction,
    }
