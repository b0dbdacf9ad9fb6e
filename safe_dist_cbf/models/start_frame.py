"""`pose_frame: start`: a pose source that reads zero where the robot starts."""

import math

from safe_dist_cbf.models.geometry import Pose, is_plausible
from safe_dist_cbf.models.robot import Robot

_UNMOVED = 0.002  # m. Odometry has no noise at rest, so more than this was driven.
_ALIGNED = 0.05  # rad, beyond heading_error.


def to_world(robot: Robot, reading: Pose) -> Pose:
    if robot.topics.pose_frame != "start" or not is_plausible(*reading[:3]):
        return reading
    x, y, theta, _ = robot.start
    dx, dy = _turned(reading.x, reading.y, theta)
    return Pose(x + dx, y + dy, math.remainder(theta + reading.theta, math.tau))


def to_reading(robot: Robot, pose: Pose) -> Pose:
    if robot.topics.pose_frame != "start":
        return pose
    x, y, theta, _ = robot.start
    return Pose(*_turned(pose.x - x, pose.y - y, -theta), pose.theta - theta)


def is_turned_at_start(robot: Robot, pose: Pose) -> bool:
    """Whether the source reads no travel but a heading, as when a gyro was not zeroed.

    One that reads travel too may be that of a robot restarted in mid-run.
    """
    if robot.topics.pose_frame != "start":
        return False
    distance, angle = _offset(robot, pose)
    return distance <= _UNMOVED and angle > robot.heading_error + _ALIGNED


def is_away_from_start(robot: Robot, pose: Pose) -> bool:
    """Whether the source reads travel, and more of an offset than the stated errors cover."""
    distance, angle = _offset(robot, pose)
    beyond = distance > robot.pose_error or angle > robot.heading_error + _ALIGNED
    return robot.topics.pose_frame == "start" and distance > _UNMOVED and beyond


def describe_offset(robot: Robot, pose: Pose) -> str:
    return "{:.2f} m and {:.2f} rad".format(*_offset(robot, pose))


def _offset(robot: Robot, pose: Pose) -> tuple[float, float]:
    angle = abs(math.remainder(pose.theta - robot.start.theta, math.tau))
    return math.dist(pose[:2], robot.start[:2]), angle


def _turned(x: float, y: float, angle: float) -> tuple[float, float]:
    cos, sin = math.cos(angle), math.sin(angle)
    return cos * x - sin * y, sin * x + cos * y
