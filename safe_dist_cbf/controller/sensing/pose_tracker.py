"""How well a robot knows where it is, from its poses and the commands that it has sent."""

import math

from safe_dist_cbf.controller.sensing.motion import Motion
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.models.geometry import Pose, is_plausible
from safe_dist_cbf.models.robot import Robot

_JUMP_ALLOWANCE = 0.05


class PoseTracker:
    """The centre is within `position_bound` of `pose`, and the heading within `heading_bound`.

    `fault` says why the pose is not fit to move on, or is None.
    """

    def __init__(self, robot: Robot, motion: Motion) -> None:
        self._robot, self.motion = robot, motion
        self.pose: Pose | None = None
        self.fault: State | None = State.NO_POSE
        self.position_bound = self.heading_bound = 0.0
        self._measured_at = -math.inf
        self._odometer_at_pose = (0.0, 0.0, 0.0)
        self._rejection: State | None = None
        self._jump = 0.0
        self._trust_next = False

    def trust_next_pose(self) -> None:
        """The operator vouches for a pose that jumped."""
        self._trust_next = self._rejection is State.POSE_JUMP

    def update(self, now: float, pose: Pose | None, started: bool) -> None:
        if pose is not None:
            self._consider(now, pose, started)
        if self.pose is None:
            self.fault = self._rejection or State.NO_POSE
            return
        travelled, turned = self.motion.since(self._odometer_at_pose)
        self.position_bound = self._robot.pose_error + travelled + self._jump
        self.heading_bound = self._robot.heading_error + turned
        stale = now - self._measured_at > self._robot.pose_timeout
        self.fault = self._rejection or (State.STALE_POSE if stale else None)

    def _consider(self, now: float, pose: Pose, started: bool) -> None:
        time = now if pose.time is None else pose.time
        if not is_plausible(pose.x, pose.y, pose.theta, time):
            self._rejection = State.BAD_POSE
            return
        time = time if time < now else now
        if time < self._measured_at or now - time > self._robot.pose_timeout:
            return
        if started and self.pose is not None and not self._trust_next:
            step = math.hypot(pose.x - self.pose.x, pose.y - self.pose.y)
            if step > _JUMP_ALLOWANCE and step > self._longest_step(time - self._measured_at):
                self._rejection, self._jump = State.POSE_JUMP, step
                return
        self.pose, self._measured_at = pose, time
        self._odometer_at_pose = self.motion.odometer_at(time)
        self._rejection, self._jump, self._trust_next = None, 0.0, False

    def _longest_step(self, interval: float) -> float:
        """How far apart two honest poses can be. Without poses the robot soon stands."""
        robot = self._robot
        moving = min(interval, robot.hold) + robot.pose_timeout
        return robot.max_speed * moving + 2 * robot.pose_error + _JUMP_ALLOWANCE
