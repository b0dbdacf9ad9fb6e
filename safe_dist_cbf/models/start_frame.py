"""`pose_frame: start`: a pose source that reads zero where the robot starts."""

import math

from safe_dist_cbf.models.geometry import Pose, is_plausible
from safe_dist_cbf.models.robot import Robot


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


def _turned(x: float, y: float, angle: float) -> tuple[float, float]:
    cos, sin = math.cos(angle), math.sin(angle)
    return cos * x - sin * y, sin * x + cos * y
