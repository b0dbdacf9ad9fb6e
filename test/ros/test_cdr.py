"""Our own coding of messages, against that of ROS."""

import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

pytest.importorskip("rclpy")

from builtin_interfaces.msg import Time
from geometry_msgs import msg as geometry
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message, serialize_message
from rosgraph_msgs.msg import Clock

from safe_dist_cbf.models.geometry import Pose, Twist
from safe_dist_cbf.ros.adapters import cdr, messages

NUMBERS = st.floats(-1e6, 1e6)
STAMPS = st.tuples(st.integers(-(2**31), 2**31 - 1), st.integers(0, 10**9 - 1))
FRAMES = st.text("ab/é", max_size=12)
POSES = st.tuples(NUMBERS, NUMBERS, *[st.floats(-1, 1)] * 4)
TWISTS = st.builds(Twist, NUMBERS, NUMBERS, NUMBERS)
POSE_CLASSES = [geometry.PoseStamped, geometry.PoseWithCovarianceStamped, Odometry]
BIG_ENDIAN = bytes(4)


def pose_message(pose_class, stamp, frame, child, pose):
    message = pose_class(child_frame_id=child) if pose_class is Odometry else pose_class()
    message.header.stamp, message.header.frame_id = Time(sec=stamp[0], nanosec=stamp[1]), frame
    field = getattr(message.pose, "pose", message.pose)
    p, q = field.position, field.orientation
    p.x, p.y, q.x, q.y, q.z, q.w = pose
    return message


@pytest.mark.parametrize("pose_class", POSE_CLASSES)
@given(STAMPS, FRAMES, FRAMES, POSES, NUMBERS)
def test_we_read_the_poses_that_ros_writes(pose_class, stamp, frame, child, pose, height):
    message = pose_message(pose_class, stamp, frame, child, pose)
    getattr(message.pose, "pose", message.pose).position.z = height
    expected = messages.read_pose(message), messages.seconds(message.header.stamp)
    # As text, since a heading may be NaN.
    assert repr(cdr.read_pose(serialize_message(message), pose_class)) == repr(expected)


@given(STAMPS, FRAMES, FRAMES, POSES, TWISTS)
def test_ros_reads_our_odometry(stamp, frame, child, pose, twist):
    expected = pose_message(Odometry, stamp, frame, child, pose)
    messages.write_twist(expected.twist, twist)
    data = cdr.OdometryWriter(frame, child).write(stamp, pose, twist)
    assert deserialize_message(data, Odometry) == expected


@given(TWISTS)
def test_a_twist_goes_both_ways(twist):
    message = geometry.Twist()
    messages.write_twist(message, twist)
    assert deserialize_message(cdr.write_twist(twist), geometry.Twist) == message
    message.linear.z = message.angular.x = message.angular.y = 7.0
    assert cdr.read_twist(serialize_message(message)) == twist


@given(STAMPS)
def test_a_clock_goes_both_ways(stamp):
    message = Clock(clock=Time(sec=stamp[0], nanosec=stamp[1]))
    assert deserialize_message(cdr.write_clock(stamp), Clock) == message
    assert cdr.read_clock(serialize_message(message)) == stamp


def test_a_big_endian_sender_is_understood():
    assert cdr.read_clock(BIG_ENDIAN + struct.pack(">iI", 3, 4)) == (3, 4)
    assert cdr.read_twist(BIG_ENDIAN + struct.pack(">6d", 1, 2, 3, 4, 5, 6)) == Twist(1, 2, 6)
    pose = BIG_ENDIAN + struct.pack(">iII4s7d", 3, 0, 4, b"map", 1, 2, 0, 0, 0, 0, 1)
    assert cdr.read_pose(pose, geometry.PoseStamped) == (Pose(1, 2, 0), 3)


@pytest.mark.parametrize("length", [4, 11, 15, 40, -8])
@pytest.mark.parametrize("pose_class", POSE_CLASSES)
def test_a_pose_that_is_cut_short_is_none(pose_class, length):
    assert cdr.read_pose(serialize_message(pose_class())[:length], pose_class) is None


def test_a_clock_or_twist_that_is_cut_short_is_none():
    assert cdr.read_clock(cdr.write_clock((1, 2))[:-4]) is None
    assert cdr.read_twist(cdr.write_twist(Twist())[:-8]) is None
