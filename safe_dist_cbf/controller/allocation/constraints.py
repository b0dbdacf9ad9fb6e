"""Collects one tick's rows, and applies the margins that are the same for every barrier."""

import math

from safe_dist_cbf.barriers.base import Face, RobotBarrier
from safe_dist_cbf.barriers.scan import SECTOR_WIDTH, Scan
from safe_dist_cbf.controller.nominal.detour import Shape
from safe_dist_cbf.controller.safety.margins import FULL_SPEED_ROOM, GUARD, coasting_distance
from safe_dist_cbf.controller.sensing.pose_tracker import PoseTracker
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.models.row import Row

_CRAWL = 0.1


class NotFiniteError(Exception):
    """A user's barrier or task, named by the argument, gave NaN or infinity."""


def cone(face: Face, reach: float) -> tuple[float, float]:
    """The slant and the greatest length of the face's gradient, anywhere within `reach`."""
    length, bend = math.hypot(face.gradient_x, face.gradient_y), face.curvature * reach
    return (math.asin(bend / length) if bend < length else math.pi), length + bend


class Demands:
    """All that the barriers ask of one robot on one tick.

    `speed` bounds the command to come, and `sway` how far its direction in the world can be
    from the one intended. `too_close` names what the robot must brake for, and `outside` a
    barrier that is surely negative. `shapes` gets whatever is less than `sight` metres off.
    """

    __slots__ = (
        "coast",
        "doubt",
        "outside",
        "pose",
        "robot",
        "rows",
        "shapes",
        "sight",
        "speed",
        "speed_limit",
        "sway",
        "too_close",
    )

    def __init__(
        self, robot: Robot, pose: Pose, tracker: PoseTracker, speed: float, sway: float
    ) -> None:
        self.robot, self.pose, self.doubt = robot, pose, tracker.doubt
        self.speed, self.sway = speed, sway
        self.coast = coasting_distance(robot, tracker.speed)
        self.speed_limit = robot.max_speed
        self.rows: list[Row] = []
        self.shapes: list[Shape] = []
        self.sight = -math.inf
        self.too_close = self.outside = ""

    def add(self, bearing: float, slant: float, bound: float, subject: str, solid: bool) -> int:
        self.rows.append(Row(bearing, slant + self.sway, bound, subject, solid))
        return len(self.rows) - 1

    def braking_reserve(self, room: float, subject: str) -> float:
        """How much of `room` metres to keep for braking. Slows or brakes the robot to fit it."""
        braking = self.robot.braking_distance
        if not braking:
            return 0.0
        if room < FULL_SPEED_ROOM * braking:
            fitting = max(room / (FULL_SPEED_ROOM * braking), _CRAWL) * self.robot.max_speed
            self.speed_limit = min(self.speed_limit, fitting)
        if self.coast and self.coast > room:
            self.too_close = subject
        return braking if braking > self.coast else self.coast

    def keep(self, barrier: RobotBarrier, gain: float, fail_stop: bool) -> None:
        robot, doubt = self.robot, self.doubt
        # Along a straight path the gradient of a convex face only turns in our favour.
        reach = doubt if barrier.convex else doubt + self.speed * robot.hold
        for face in barrier.faces(robot, self.pose.x, self.pose.y):
            value, gradient_x, gradient_y, curvature = face
            if not math.isfinite(value + gradient_x + gradient_y + curvature):
                raise NotFiniteError(barrier.name)
            slant, steepest = cone(face, reach)
            steepest = steepest or GUARD
            room = (value - GUARD) / steepest - doubt
            if value + doubt * steepest < -GUARD:
                self.outside = barrier.name
            bound = gain * (room - self.braking_reserve(room, barrier.name))
            bearing = math.atan2(-gradient_y, -gradient_x)
            if (free := room - robot.braking_distance) < self.sight:
                round_ = barrier.convex and curvature
                radius = max(1 / curvature - free, GUARD) if round_ else math.inf
                self.shapes.append(Shape(bearing, free, radius, barrier.solid))
            if bound < self.speed or not fail_stop:
                must_leave = not fail_stop and self.outside == barrier.name
                bound = bound if must_leave or bound > 0.0 else 0.0
                self.add(bearing, slant, bound, barrier.name, barrier.solid)

    def keep_clear_of_returns(
        self,
        barrier: Scan,
        gain: float,
        returns: list[tuple[float, float]],
        moved: tuple[float, float],
    ) -> None:
        """`moved` bounds the metres and radians that the robot has made since the scan."""
        travelled, turned = moved
        for bearing, distance in returns:
            room = distance - self.robot.radius - barrier.margin - travelled - GUARD
            bound = gain * max(room - self.braking_reserve(room, barrier.name), 0.0)
            parallax = math.asin(travelled / distance) if travelled < distance else math.pi
            slant = SECTOR_WIDTH / 2 + turned + parallax
            if (free := room - self.robot.braking_distance) < self.sight:
                radius = self.robot.radius + barrier.margin + distance * SECTOR_WIDTH / 2
                self.shapes.append(Shape(self.pose.theta + bearing, free, radius, solid=True))
            self.add(self.pose.theta + bearing, slant, bound, barrier.name, barrier.solid)
