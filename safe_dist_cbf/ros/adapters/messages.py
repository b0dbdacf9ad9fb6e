"""Poses and twists, to and from each kind of message that a scenario can name."""

import importlib
import math
from typing import Any

from geometry_msgs import msg as geometry

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.models.geometry import Pose, Twist
from safe_dist_cbf.models.orientation import heading_of
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.ros.topics import WORLD_FRAME
from safe_dist_cbf.tf.locator import as_link
from safe_dist_cbf.tf.tree import Link

TWIST_CLASSES = {"twist": geometry.Twist, "twist_stamped": geometry.TwistStamped}
# turtlesim's types moved to a package of their own in Kilted.
_TURTLESIM_PACKAGES = ("turtlesim_msgs", "turtlesim")


def pose_class(pose_type: str) -> Any:
    if pose_type == "turtlesim":
        return turtlesim_types("msg").Pose
    if pose_type == "tf":
        return importlib.import_module("tf2_msgs.msg").TFMessage
    if pose_type == "odometry":
        return importlib.import_module("nav_msgs.msg").Odometry
    stamped = pose_type == "pose_stamped"
    return geometry.PoseStamped if stamped else geometry.PoseWithCovarianceStamped


def turtlesim_types(kind: str) -> Any:
    for package in _TURTLESIM_PACKAGES:
        try:
            return importlib.import_module(f"{package}.{kind}")
        except ImportError:
            continue
    raise InputError("turtlesim's messages are not installed. Install it, or change pose_type.")


def type_name(message_class: Any) -> str:
    return f"{message_class.__module__.partition('.')[0]}/msg/{message_class.__name__}"


def seconds(stamp: Any) -> float:
    return float(stamp.sec + stamp.nanosec * 1e-9)


def read_pose(message: Any) -> Pose:
    if not hasattr(message, "pose"):
        return Pose(
            message.x, message.y, message.theta if math.isfinite(message.theta) else math.nan
        )
    pose = getattr(message.pose, "pose", message.pose)
    q = pose.orientation
    heading = heading_of(q.x, q.y, q.z, q.w)
    return Pose(pose.position.x, pose.position.y, heading)


def write_pose(message: Any, robot: Robot, pose: Pose, stamp: Any) -> None:
    if robot.topics.pose_type == "tf":
        message.transforms = [_transform(as_link(robot, pose, 0), stamp)]
    elif robot.topics.pose_type == "turtlesim":
        message.x, message.y, message.theta = map(float, pose[:3])
    else:
        message.header.stamp, message.header.frame_id = stamp, WORLD_FRAME
        place(getattr(message.pose, "pose", message.pose), pose)


def _transform(link: Link, stamp: Any) -> Any:
    message = geometry.TransformStamped(child_frame_id=link.child)
    message.header.stamp, message.header.frame_id = stamp, link.parent
    p, q = message.transform.translation, message.transform.rotation
    (p.x, p.y, p.z), (q.x, q.y, q.z, q.w) = link.transform
    return message


def place(field: Any, pose: Pose) -> None:
    """Fill in a `geometry_msgs/Pose`."""
    field.position.x, field.position.y = float(pose.x), float(pose.y)
    field.orientation.z, field.orientation.w = math.sin(pose.theta / 2), math.cos(pose.theta / 2)


def read_twist(message: Any) -> Twist:
    twist = getattr(message, "twist", message)
    return Twist(twist.linear.x, twist.linear.y, twist.angular.z)


def write_twist(message: Any, twist: Twist) -> None:
    field = getattr(message, "twist", message)
    field.linear.x, field.linear.y, field.angular.z = map(float, twist)
