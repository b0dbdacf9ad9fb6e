"""When a robot whose pose contradicted its commands may go on without the operator."""

import math

from safe_dist_cbf.controller.sensing.pose_check import Finding, PoseCheck
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.models.robot import Robot

_TESTED = State.FROZEN_POSE, State.SHORT_POSE, State.WRONG_TURN
_FIRST_WAIT, _LONGEST_WAIT = 1.5, 10.0  # Seconds before a test turn; the wait doubles.
_TEST_RATE, _TEST_ANGLE = 0.5, 0.2  # rad/s and rad
_MOST_RETRIES = 3
_FORGIVEN_AFTER = 30.0  # Seconds without a finding.


class Recovery:
    """Holds `finding` until the pose has earned trust again.

    A blocked wheel looks like a frozen pose, and a robot that stands never learns that the wheel
    is free. So now and then it makes a test turn on the spot, which takes a disc nowhere new.
    `distance`, in m, is what the position bound must gain meanwhile.
    """

    def __init__(self, robot: Robot, check: PoseCheck) -> None:
        self._robot, self._check = robot, check
        self._rate = min(_TEST_RATE, robot.max_turn_rate)
        self._angle = min(_TEST_ANGLE + 4 * robot.heading_error, 1.0)
        response = robot.command_delay + 3 * robot.command_lag
        self._settling = response + self._rate / robot.max_turn_accel + robot.pose_timeout + 0.2
        self.forget()

    def forget(self) -> None:
        self.finding: Finding | None = None
        self.distance = self._missing = 0.0
        self._retries = self._failed_tests = 0
        self._cleared_at = -math.inf
        self._due = self._thawed_at = math.inf
        self._test: tuple[float, float, float] | None = None
        self._trial: tuple[Finding, Pose, float] | None = None

    def hold(self, now: float, finding: Finding) -> None:
        if self.finding is None:
            if now - self._cleared_at > _FORGIVEN_AFTER:
                self._retries = 0
        elif self.finding.state not in (*_TESTED, State.LATE_BASE):
            self.distance += finding.distance
            return
        elif finding.state in _TESTED:
            return
        self.finding, self._thawed_at = finding, math.inf
        late = finding.state is State.LATE_BASE  # Then the pose was true all along.
        self._missing = self.distance = 0.0 if late else max(self.distance, finding.distance)
        self._failed_tests, self._test, self._trial = 0, None, None
        # One late command is a hiccup. A second soon after is how this base behaves.
        may_retry = finding.state in _TESTED or (late and not self._retries)
        self._due = now + self._settling + _FIRST_WAIT if may_retry else math.inf

    def test_turn(self, now: float, pose: Pose) -> float:
        """The turn rate to command, for a robot that is held by nothing else and wants to move."""
        if self._test is None:
            if now < self._due or self.finding is None or self.finding.state not in _TESTED:
                return 0.0
            self._test = now + self._angle / self._rate, pose.theta, self._check.repeats.turned
        return self._rate * (-1) ** self._failed_tests if now < self._test[0] else 0.0

    def update(self, now: float, pose: Pose) -> None:
        finding, repeats = self.finding, self._check.repeats
        if finding is None:
            if self._trial is not None:
                self._review_trial(now, pose, *self._trial)
        elif finding.state is State.LATE_BASE:
            if now >= self._due:
                self._retries += 1
                self._clear(now)
        elif self._test is not None:
            if now >= self._test[0] + self._settling:
                turned = math.remainder(pose.theta - self._test[1], math.tau)
                self._judge_test(now, pose, turned, repeats.turned - self._test[2])
        elif finding.state is State.FROZEN_POSE and self._has_thawed(finding):
            self._thawed_at = min(self._thawed_at, now)
            # Stand a little longer: a base that is merely late goes on moving.
            if now >= self._thawed_at + self._settling:
                self._clear(now)
        else:
            self._thawed_at = math.inf

    def _has_thawed(self, finding: Finding) -> bool:
        repeats = self._check.repeats
        return not (repeats.unseen if finding.subject == "position" else repeats.unseen_turn)

    def _judge_test(self, now: float, pose: Pose, turned: float, commanded: float) -> None:
        assert self.finding is not None
        check, self._test = self._check, None
        if abs(commanded) < self._angle / 2:  # It was cut short, and shows nothing.
            self._due = now + _FIRST_WAIT
            return
        share, noise = turned / commanded, 2 * self._robot.heading_error / abs(commanded)
        if not noise + 0.15 < share < noise + 1.5:
            self._failed_tests += 1
            self._due = now + min(_FIRST_WAIT * 2 ** min(self._failed_tests, 4), _LONGEST_WAIT)
        elif self._failed_tests or share + noise < 0.75:
            # The base was at fault and not the pose: it was blocked, or it runs slow.
            check.pace = min(check.pace, share + noise)
            check.trust_next_pose()
            self.distance = 0.0
            self._clear(now)
        elif self._retries >= _MOST_RETRIES or (
            self.finding.state is State.SHORT_POSE and not check.stalled
        ):
            self._due = math.inf
        else:
            # It turns, but may still be blind, so the margins stay wide until it is seen to drive.
            self._retries += 1
            self._trial = self.finding, pose, check.repeats.travel
            self._clear(now)

    def _review_trial(
        self, now: float, pose: Pose, finding: Finding, origin: Pose, travel_before: float
    ) -> None:
        commanded = self._check.repeats.travel - travel_before
        moved = math.hypot(pose.x - origin.x, pose.y - origin.y)
        if moved > 2 * self._robot.pose_error + commanded / 2:
            self.distance, self._trial = 0.0, None
        elif self._missing:
            self.distance = max(self.distance, self._missing + commanded - moved)
            if now - self._cleared_at > _LONGEST_WAIT:
                self.hold(now, finding)

    def _clear(self, now: float) -> None:
        self.finding, self._cleared_at, self._due = None, now, math.inf
        self._check.repeats.wait_again(now)
