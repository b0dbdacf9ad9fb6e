"""Everywhere that a robot's centre can be before it rests, if a command is its last."""

import math
from typing import NamedTuple

from safe_dist_cbf.controller.sensing.motion import Motion
from safe_dist_cbf.models.geometry import Twist, angle_between
from safe_dist_cbf.models.robot import Robot


class StoppingSet(NamedTuple):
    """A sector from the true centre, widened all round by `drift` metres.

    The path is at most `length` long, so the set also lies in a disc of that radius. A
    `half_angle` of pi means that no more is known.
    """

    bearing: float
    half_angle: float
    drift: float
    length: float

    def angle_to(self, bearing: float) -> float:
        """From the sector's nearer edge. It is below zero inside."""
        return angle_between(bearing, self.bearing) - self.half_angle


def stopping_length(robot: Robot, motion: Motion, speed: float) -> float:
    """u timeout + s (delay + lag) + s^2 / (2 max_accel), where s bounds both u and the base."""
    rolling = motion.speed.value
    return speed * robot.command_timeout + robot.braking_distance(max(speed, rolling))


def speed_within(robot: Robot, motion: Motion, length: float) -> float:
    """The inverse of `stopping_length`. Below zero if the base needs more than that already."""
    after_braking = length - robot.braking_distance(motion.speed.value)
    return min(robot.speed_to_stop_in(length), after_braking / robot.command_timeout)


def stopping_set(
    robot: Robot, motion: Motion, heading: float, heading_bound: float, twist: Twist
) -> StoppingSet:
    """`heading` is the measured one, within `heading_bound` of the truth."""
    forward, left, turn = twist
    speed = math.hypot(forward, left)
    course = math.atan2(left, forward) if speed else motion.course
    to_left = robot.stopping_angle(max(turn, 0.0), motion.left_turn.value)
    to_right = robot.stopping_angle(max(-turn, 0.0), motion.right_turn.value)
    half_angle = heading_bound + (to_left + to_right) / 2
    return StoppingSet(
        heading + course + (to_left - to_right) / 2,
        half_angle if half_angle < math.pi / 2 else math.pi,  # A wider one holds no path in.
        motion.drift(course, speed),
        stopping_length(robot, motion, speed),
    )
