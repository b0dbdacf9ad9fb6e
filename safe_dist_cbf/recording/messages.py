"""The few ROS messages that we read from bags and write to them, without ROS."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from safe_dist_cbf.models.geometry import Pose, Twist
from safe_dist_cbf.models.orientation import TILTED, heading_of
from safe_dist_cbf.tf.tree import Link

NANOSECONDS = 10**9
CLOCK = "rosgraph_msgs/msg/Clock"
FLOATS = "std_msgs/msg/Float64MultiArray"
STRING = "std_msgs/msg/String"
TF = "tf2_msgs/msg/TFMessage"
TYPE_OF_POSE = {
    "odometry": "nav_msgs/msg/Odometry",
    "pose_stamped": "geometry_msgs/msg/PoseStamped",
    "pose_with_covariance_stamped": "geometry_msgs/msg/PoseWithCovarianceStamped",
    "turtlesim": "turtlesim/msg/Pose",
}
_TURTLE_TYPES = ("turtlesim/msg/Pose", "turtlesim_msgs/msg/Pose")
_TURTLE_FIELDS = ("x", "y", "theta", "linear_velocity", "angular_velocity")
POSE_TYPES = frozenset((*TYPE_OF_POSE.values(), *_TURTLE_TYPES))
TWIST_TYPES = "geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"


@cache
def typestore() -> Typestore:
    """Jazzy's types. Those that we read are the same in every release of ROS 2."""
    store = get_typestore(Stores.ROS2_JAZZY)
    definition = "\n".join(f"float32 {field}" for field in _TURTLE_FIELDS)
    for name in _TURTLE_TYPES:
        store.register(get_types_from_msg(definition, name))
    return store


def read_clock(data: bytes) -> int:
    return _nanoseconds(_read(data, CLOCK).clock)


def read_floats(data: bytes) -> list[float]:
    floats: list[float] = _read(data, FLOATS).data.tolist()
    return floats


def read_string(data: bytes) -> str:
    return str(_read(data, STRING).data)


def read_pose(data: bytes, message_type: str) -> tuple[Pose, int | None]:
    """The pose, and its stamp in nanoseconds if it has one."""
    message = _read(data, message_type)
    if message_type in _TURTLE_TYPES:
        return Pose(message.x, message.y, message.theta), None
    pose = getattr(message.pose, "pose", message.pose)
    q = pose.orientation
    yaw = heading_of(q.x, q.y, q.z, q.w)
    if yaw == TILTED and math.hypot(q.x, q.y, q.z, q.w) > 2:
        yaw = 0.0  # Filler, not a frame on its side, so the position can still be judged.
    return Pose(pose.position.x, pose.position.y, yaw), _nanoseconds(message.header.stamp)


def read_links(data: bytes) -> list[Link]:
    return [Link.from_message(transform) for transform in _read(data, TF).transforms]


def read_twist(data: bytes, message_type: str) -> Twist:
    message = _read(data, message_type)
    twist = getattr(message, "twist", message)
    return Twist(twist.linear.x, twist.linear.y, twist.angular.z)


def write_floats(floats: Sequence[float]) -> bytes:
    return _write(_new(FLOATS, _new("std_msgs/msg/MultiArrayLayout", [], 0), np.array(floats)))


def write_string(text: str) -> bytes:
    return _write(_new(STRING, text))


def write_pose(pose: Pose, stamp: int, message_type: str) -> bytes:
    """Any velocity or covariance in the message is zero."""
    if message_type in _TURTLE_TYPES:
        return _write(_new(message_type, pose.x, pose.y, pose.theta, 0.0, 0.0))
    header = _header(stamp, "world")
    turn = _geometry("Quaternion", 0.0, 0.0, math.sin(pose.theta / 2), math.cos(pose.theta / 2))
    body = _geometry("Pose", _geometry("Point", pose.x, pose.y, 0.0), turn)
    if message_type == TYPE_OF_POSE["pose_stamped"]:
        return _write(_new(message_type, header, body))
    covariance = np.zeros(36)
    body = _geometry("PoseWithCovariance", body, covariance)
    if message_type == TYPE_OF_POSE["pose_with_covariance_stamped"]:
        return _write(_new(message_type, header, body))
    still = _geometry("Vector3", 0.0, 0.0, 0.0)
    twist = _geometry("TwistWithCovariance", _geometry("Twist", still, still), covariance)
    return _write(_new(message_type, header, "", body, twist))


def write_links(links: Sequence[Link]) -> bytes:
    transforms = []
    for parent, child, (translation, rotation), stamp, _ in links:
        shift, turn = _geometry("Vector3", *translation), _geometry("Quaternion", *rotation)
        place = _geometry("Transform", shift, turn)
        transforms.append(_geometry("TransformStamped", _header(stamp, parent), child, place))
    return _write(_new(TF, transforms))


def _header(stamp: int, frame: str) -> Any:
    time = _new("builtin_interfaces/msg/Time", *divmod(stamp, NANOSECONDS))
    return _new("std_msgs/msg/Header", time, frame)


def _read(data: bytes, message_type: str) -> Any:
    return typestore().deserialize_cdr(data, message_type)


def _write(message: Any) -> bytes:
    return bytes(typestore().serialize_cdr(message, message.__msgtype__))


def _new(message_type: str, *fields: Any) -> Any:
    return typestore().types[message_type](*fields)


def _geometry(name: str, *fields: Any) -> Any:
    return _new(f"geometry_msgs/msg/{name}", *fields)


def _nanoseconds(stamp: Any) -> int:
    return int(stamp.sec * NANOSECONDS + stamp.nanosec)
