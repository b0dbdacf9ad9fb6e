"""A position or heading that repeats exactly is no new measurement, whatever its stamp says."""

import math

from safe_dist_cbf.controller.sensing.expected_motion import GRACE
from safe_dist_cbf.models.geometry import Pose, Twist
from safe_dist_cbf.models.robot import Robot

_DEADBAND, _TURN_DEADBAND = 0.02, 0.1  # A base may ignore less than this, in m/s and rad/s.
_NOTICEABLE, _NOTICEABLE_TURN = 0.02, 0.2  # m and rad
_SHORTEST_PATIENCE = 0.4  # Seconds
_ROUNDED_PATIENCE = 2.0  # More seconds, while the motion could hide in a rounded position.


class Repeats:
    """`unseen` is how far, in m, the robot may have gone while its position repeated.

    `unseen_turn` is the same for the heading, in rad. `travel` is all the distance commanded so
    far, and `turned` the net angle.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        waiting = max(robot.pose_timeout, _SHORTEST_PATIENCE)
        self._patience = robot.command_delay + GRACE + waiting
        self.travel = self.turned = self._turning = 0.0
        self._speed = self._turn = self._sent = 0.0
        self.forget()

    def forget(self) -> None:
        self._pose = Pose(math.nan, math.nan, math.nan)
        self.unseen = self.unseen_turn = 0.0
        self._travel_then = self._speed_then = self._turning_then = 0.0
        self.moved_at = self._turned_at = -math.inf
        self._has_moved = self._has_turned = False
        self._told_to_move = self._told_to_turn = math.inf

    def wait_again(self, now: float) -> None:
        """Give the pose new time to change. What is unseen stays so."""
        self._told_to_move = now if self.unseen > _NOTICEABLE else math.inf
        self._told_to_turn = math.inf

    def is_futile(self, twist: Twist) -> bool:
        """Whether a command is too slow to show if the pose is alive, and has long had no effect.

        Either the base ignores it, or the robot creeps blind. Zero serves for both.
        """
        return self.unseen > _NOTICEABLE and math.hypot(twist.forward, twist.left) < _DEADBAND

    def commanded(self, now: float, twist: Twist) -> None:
        held = min(now - self._sent, self._robot.command_timeout) if now > self._sent else 0.0
        self.travel += self._speed * held
        self.turned += self._turn * held
        if abs(self._turn) >= _TURN_DEADBAND:
            self._turning += abs(self._turn) * held
        # A change of pose that was seen while that command held accounts for it.
        if self._has_moved:
            self._travel_then = self.travel
        if self._has_turned:
            self._turning_then = self._turning
        self._has_moved = self._has_turned = False
        self._speed, self._turn, self._sent = math.hypot(twist[0], twist[1]), twist[2], now
        if self._speed >= _DEADBAND and now < self._told_to_move:
            self._told_to_move = now
        if abs(self._turn) >= _TURN_DEADBAND and now < self._told_to_turn:
            self._told_to_turn = now

    def is_repeat(self, pose: Pose, since: float) -> bool:
        """Whether `pose` is the last one again, and that was new after `since`."""
        return pose[:3] == self._pose[:3] and max(self.moved_at, self._turned_at) > since

    def repeated_in(self, pose: Pose) -> tuple[bool, bool]:
        """Whether the position, and whether the heading, is that of the last pose."""
        return pose[:2] == self._pose[:2], pose.theta == self._pose.theta

    def hidden(self, since: float) -> tuple[float, float]:
        """The most that a pose may catch up by, in m and rad, if it has repeated `since` then."""
        return (
            self.unseen if self.moved_at < since else 0.0,
            self.unseen_turn if self._turned_at < since else 0.0,
        )

    def observe(self, pose: Pose, time: float) -> str:
        """The part of the pose that is frozen, or nothing."""
        last, self._pose, frozen = self._pose, pose, ""
        if pose.theta != last.theta:
            self._turning_then, self._turned_at = self._turning, time
            self._told_to_turn, self.unseen_turn, self._has_turned = math.inf, 0.0, True
        else:
            self.unseen_turn = self._turning - self._turning_then
            noticeable = _NOTICEABLE_TURN + 2 * self._robot.heading_error
            if self.unseen_turn > noticeable and time - self._told_to_turn > self._patience:
                frozen = "heading"
        if pose.x != last.x or pose.y != last.y:
            self._travel_then, self._speed_then, self.moved_at = self.travel, self._speed, time
            self._told_to_move, self.unseen, self._has_moved = math.inf, 0.0, True
            return frozen
        self.unseen = blind = self.travel - self._travel_then
        if blind > _NOTICEABLE:
            self.unseen += self._coasting()
            rounded = blind <= _NOTICEABLE + 2 * self._robot.pose_error
            if time - self._told_to_move > self._patience + rounded * _ROUNDED_PATIENCE:
                return "position"
        return frozen

    def _coasting(self) -> float:
        """How far the base had still to go, on earlier commands, when its position last changed."""
        robot, speed = self._robot, self._speed_then
        age = robot.topics.pose_latency + robot.command_timeout / 2
        delay = age + robot.command_delay + robot.command_lag
        return speed * (delay + speed / robot.max_accel / 2)
