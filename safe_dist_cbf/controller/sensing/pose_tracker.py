"""How well a robot knows where it is, from its poses and the commands that it has sent."""

import math
from collections import deque

from safe_dist_cbf.controller.status import State
from safe_dist_cbf.models.geometry import Pose, Twist, clamp, is_plausible
from safe_dist_cbf.models.robot import Robot

_JUMP_ALLOWANCE = 0.05


class PoseTracker:
    """The centre is within `doubt` metres of `pose`, and the heading within `heading_doubt`.

    `speed` bounds the true speed. `fault` says why the pose is not fit to move on, or is None.
    """

    def __init__(self, robot: Robot, memory: float) -> None:
        self._robot, self._memory = robot, memory
        self.pose: Pose | None = None
        self.fault: State | None = State.NO_POSE
        self.doubt = self.heading_doubt = 0.0
        # An earlier incarnation may have left the base rolling.
        self.speed = robot.max_speed if robot.braking_time else 0.0
        self._commanded_speed = self._commanded_turn = 0.0
        self._odometer: deque[tuple[float, float, float]] = deque()
        self._measured_at = -math.inf
        self._odometer_at_pose = (0.0, 0.0)
        self._rejection: State | None = None
        self._jump = 0.0
        self._trust_next = False

    def commanded(self, twist: Twist) -> None:
        self._commanded_speed = math.hypot(twist.forward, twist.left)
        self._commanded_turn = abs(twist.turn)

    def trust_next_pose(self) -> None:
        """The operator vouches for a pose that jumped."""
        self._trust_next = self._rejection is State.POSE_JUMP

    def update(self, now: float, pose: Pose | None, started: bool) -> None:
        self._wind_odometer(now)
        if pose is not None:
            self._consider(now, pose, started)
        if self.pose is None:
            self.fault = self._rejection or State.NO_POSE
            return
        _, path, turn = self._odometer[-1]
        self.doubt = self._robot.pose_error + path - self._odometer_at_pose[0] + self._jump
        self.heading_doubt = turn - self._odometer_at_pose[1]
        stale = now - self._measured_at > self._robot.pose_timeout
        self.fault = self._rejection or (State.STALE_POSE if stale else None)

    def moved_since(self, time: float) -> tuple[float, float]:
        """Bounds on the metres travelled and the radians turned since a recent `time`."""
        _, path, turn = self._odometer[-1]
        path_then, turn_then = self._odometer_at(time)
        return path - path_then, turn - turn_then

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
        self._odometer_at_pose = self._odometer_at(time)
        self._rejection, self._jump, self._trust_next = None, 0.0, False

    def _longest_step(self, interval: float) -> float:
        """How far apart two honest poses can be. Without poses the robot soon stands."""
        robot = self._robot
        moving = min(interval, robot.hold) + robot.pose_timeout
        return robot.max_speed * moving + 2 * robot.pose_error + _JUMP_ALLOWANCE

    def _wind_odometer(self, now: float) -> None:
        odometer, robot, commanded = self._odometer, self._robot, self._commanded_speed
        last, path, turn = odometer[-1] if odometer else (now, 0.0, 0.0)
        elapsed = (
            clamp(now - last, robot.command_timeout + robot.braking_time) if now > last else 0.0
        )
        fastest = commanded
        if robot.braking_time and self.speed > commanded:
            # The velocity slews in a straight line, over a gap of at most both speeds together.
            fastest = self.speed
            remaining = max(1 - robot.max_accel * elapsed / (fastest + commanded), 0.0)
            self.speed = commanded + (fastest - commanded) * remaining
        else:
            self.speed = commanded
        odometer.append((now, path + fastest * elapsed, turn + self._commanded_turn * elapsed))
        while len(odometer) > 1 and (odometer[1][0] < now - self._memory or odometer[-2][0] >= now):
            del odometer[0 if odometer[1][0] < now - self._memory else -2]

    def _odometer_at(self, time: float) -> tuple[float, float]:
        """The last reading at or before `time`, which errs towards more motion since."""
        for then, path, turn in reversed(self._odometer):
            if then <= time:
                return path, turn
        _, path, turn = self._odometer[0]
        return path, turn
