"""The messages of every tick, to and from their bytes, at a fraction of an rclpy object's cost.

Only little-endian CDR is handled here. ROS decodes anything else, and None is for what it cannot.
"""

import struct
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from geometry_msgs.msg import Twist as TwistMessage
from rclpy.serialization import deserialize_message
from rosgraph_msgs.msg import Clock

from safe_dist_cbf.models.geometry import Pose, Twist
from safe_dist_cbf.models.orientation import heading_of
from safe_dist_cbf.ros.adapters import messages

Stamp = tuple[int, int]
"""Seconds and nanoseconds."""

_OPENING = b"\0\1\0\0"
_STAMP = struct.Struct("<4xiI")
_TWIST = struct.Struct("<4s2d24xd")
_ODOMETRY_BODY = struct.Struct("<2d8x4d288x2d24xd288x")
# What comes after the stamp: so many frame names, and then a pose with whatever follows it.
_POSE_LAYOUTS = {
    "PoseStamped": (1, struct.Struct("<2d8x4d")),
    "PoseWithCovarianceStamped": (1, struct.Struct("<2d8x4d288x")),
    "Odometry": (2, struct.Struct("<2d8x4d624x")),
}


def read_clock(data: bytes) -> Stamp | None:
    if data.startswith(_OPENING) and len(data) >= _STAMP.size:
        return _STAMP.unpack_from(data)
    message = decode(data, Clock)
    return None if message is None else (message.clock.sec, message.clock.nanosec)


def read_twist(data: bytes) -> Twist | None:
    if data.startswith(_OPENING) and len(data) >= _TWIST.size:
        return Twist(*_TWIST.unpack_from(data)[1:])
    message = decode(data, TwistMessage)
    return None if message is None else messages.read_twist(message)


def read_pose(data: bytes, pose_class: Any) -> tuple[Pose, float] | None:
    """The pose and its stamp in seconds, which is 0 for a message without one."""
    if data.startswith(_OPENING) and pose_class.__name__ in _POSE_LAYOUTS:
        (names, body), at = _POSE_LAYOUTS[pose_class.__name__], _STAMP.size
        with suppress(struct.error):
            for _ in range(names):
                at = _aligned(at, 4)
                at += 4 + struct.unpack_from("<I", data, at)[0]
            x, y, *quaternion = body.unpack_from(data, _aligned(at, 8))
            sec, nanosec = _STAMP.unpack_from(data)
            return Pose(x, y, heading_of(*quaternion)), sec + nanosec * 1e-9
    if (message := decode(data, pose_class)) is None:
        return None
    stamp = messages.seconds(message.header.stamp) if hasattr(message, "header") else 0.0
    return messages.read_pose(message), stamp


def write_clock(stamp: Stamp) -> bytes:
    return _OPENING + struct.pack("<iI", *stamp)


def write_twist(twist: Twist) -> bytes:
    return _TWIST.pack(_OPENING, *twist)


class OdometryWriter:
    """For a body on the floor. Its covariances are zero."""

    def __init__(self, frame: str, child_frame: str) -> None:
        data = bytes(_STAMP.size)
        for name in (frame.encode(), child_frame.encode()):
            data = data.ljust(_aligned(len(data), 4), b"\0")
            data += struct.pack("<I", len(name) + 1) + name + b"\0"
        self._names = data.ljust(_aligned(len(data), 8), b"\0")[_STAMP.size :]

    def write(self, stamp: Stamp, pose: Sequence[float], twist: Twist) -> bytes:
        """`pose` is x, y and a quaternion's x, y, z and w."""
        return write_clock(stamp) + self._names + _ODOMETRY_BODY.pack(*pose, *twist)


def decode(data: bytes, message_class: Any) -> Any:
    try:
        return deserialize_message(data, message_class)
    except RuntimeError:
        return None


def _aligned(at: int, size: int) -> int:
    """A number lies at a multiple of its size, counted from the end of the opening."""
    return at + (len(_OPENING) - at) % size
