"""How well a robot knows where it is, from its poses and the commands that it has sent."""

import math

from safe_dist_cbf.controller.sensing.motion import Motion
from safe_dist_cbf.controller.sensing.pose_check import Finding, PoseCheck
from safe_dist_cbf.controller.sensing.recovery import Recovery
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.models.geometry import Pose, Twist, is_plausible
from safe_dist_cbf.models.orientation import TILTED
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.models.start_frame import describe_offset, is_turned_at_start

_NO_POSE, _STALE = Finding(State.NO_POSE), Finding(State.STALE_POSE)


class PoseTracker:
    """The centre is within `position_bound` of `pose`, and the heading within `heading_bound`.

    position_bound = pose_error + pose_drift (metres driven) + travel since the pose was measured,
    plus whatever a doubted pose may hide. `fault` says why the pose is not fit to move on.
    """

    def __init__(self, robot: Robot, motion: Motion) -> None:
        self._robot, self.motion = robot, motion
        self.pose: Pose | None = None
        self.fault: Finding | None = _NO_POSE
        self.position_bound = self.heading_bound = 0.0
        self._check = PoseCheck(robot)
        self._recovery = Recovery(robot, self._check)
        self._measured_at = -math.inf
        self._odometer_at_pose = self._odometer_at_move = (0.0, 0.0, 0.0)
        self._refusal: Finding | None = None
        self._start_vouched = False
        self._driven_offset = 0.0

    def commanded(self, now: float, twist: Twist) -> None:
        self.motion.command(now, twist)
        self._check.commanded(now, twist)

    def trust_next_pose(self) -> None:
        """The operator vouches for a pose that contradicted the commands."""
        jumped = self._refusal is not None and self._refusal.state is State.POSE_JUMP
        if jumped or self._recovery.finding or self._recovery.distance:
            self._check.trust_next_pose()
            self._recovery.forget()

    def trust_start(self) -> None:
        """The run is known to be under way, so the robot need not be at `start`."""
        self._start_vouched = True

    def test_turn(self, now: float) -> float:
        """The rate of a turn on the spot that would show whether the fault is over, or zero."""
        if self.pose is None or self.fault is not self._recovery.finding:
            return 0.0
        return self._recovery.test_turn(now, self.pose)

    def without_creep(self, twist: Twist) -> Twist:
        """`twist`, less a speed that is too low to show whether a repeating pose is alive."""
        return Twist(turn=twist.turn) if self._check.repeats.is_futile(twist) else twist

    def update(self, now: float, pose: Pose | None, started: bool) -> None:
        if pose is not None:
            self._consider(now, pose, started)
        robot, refusal, recovery = self._robot, self._refusal, self._recovery
        if self.pose is None:
            self.fault = refusal or _NO_POSE
            return
        recovery.update(now, self.pose)
        repeats, (travelled, turned) = (
            self._check.repeats,
            self.motion.since(self._odometer_at_pose),
        )
        if repeats.unseen:  # Both bound the travel since the position was new.
            travelled = min(
                travelled + repeats.unseen, self.motion.since(self._odometer_at_move)[0]
            )
        hidden = recovery.distance + (refusal.distance if refusal else 0.0)
        self.position_bound = robot.pose_error + travelled + hidden
        if robot.pose_drift:
            self.position_bound += robot.pose_drift * self._driven(self.pose)
        self.heading_bound = robot.heading_error + turned + repeats.unseen_turn
        stale = now - self._measured_at > robot.pose_timeout
        self.fault = refusal or (_STALE if stale else recovery.finding)
        if not (self.fault or started or self._start_vouched) and is_turned_at_start(
            robot, self.pose
        ):
            self.fault = Finding(State.NOT_AT_START, describe_offset(robot, self.pose))

    def _consider(self, now: float, pose: Pose, started: bool) -> None:
        time = now if pose.time is None else pose.time
        if not is_plausible(pose.x, pose.y, pose.theta, time):
            self._refusal = _refusal_of(pose)
            return
        time = time if time < now else now
        if time < self._measured_at or now - time > self._robot.pose_timeout:
            return
        if time > self._measured_at or pose != self.pose:
            if not started:
                self._check.trust_next_pose()
            finding = self._check.check(pose, time)
            if finding is not None and finding.state is State.POSE_JUMP:
                self._refusal = finding
                return
            if finding is not None:
                self._recovery.hold(now, finding)
            self.pose, self._measured_at = pose, time
            self._odometer_at_pose = self.motion.odometer_at(time)
            if self._check.repeats.moved_at == time:
                self._odometer_at_move = self._odometer_at_pose
        self._refusal = None

    def _driven(self, pose: Pose) -> float:
        """What an earlier controller drove is unknown, and counts as the straight line to here."""
        if not self._check.repeats.travel:
            from_start = math.dist(pose[:2], self._robot.start[:2])
            self._driven_offset = from_start - self.motion.speed.total
        return self._driven_offset + self.motion.speed.total


def _refusal_of(pose: Pose) -> Finding:
    if pose.theta == TILTED:
        return Finding(State.TILTED_POSE)
    if not is_plausible(pose.x, pose.y):
        return Finding(State.BAD_POSE, "position")
    return Finding(State.BAD_POSE, "stamp" if is_plausible(pose.theta) else "orientation")
