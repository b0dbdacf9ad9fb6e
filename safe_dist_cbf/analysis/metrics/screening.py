"""Puts a bag's poses through the controller's own checks, and measures each base on the way."""

import math
from collections.abc import Iterator

from safe_dist_cbf.analysis.metrics.estimates import Estimates, estimates_of
from safe_dist_cbf.analysis.metrics.response_log import ResponseLog
from safe_dist_cbf.controller.events import Action, Tick
from safe_dist_cbf.controller.sensing.pose_check import Finding, PoseCheck, longest_step
from safe_dist_cbf.controller.status import State, Status
from safe_dist_cbf.models.geometry import Pose, Twist
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.models.start_frame import describe_offset, is_turned_at_start
from safe_dist_cbf.recording.recording import (
    CommandEvent,
    PoseEvent,
    Recording,
    RefusalEvent,
    TickEvent,
)

_PIECES_FITTED = 30  # For the whole team, so that a large one takes no longer. At most 3 each.
_QUIET = 0.5  # Seconds
_DOUBTED = State.WRONG_WAY, State.SHORT_POSE
"""After these the positions may all be false. A jump or a frozen pose makes a gap instead."""


class Screening:
    """Run through `events` once; the rest then says what was found."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        robots = recording.scenario.robots
        pieces = min(max(_PIECES_FITTED // len(robots), 1), 3)
        self._screens = {robot.name: _Screen(robot, ResponseLog(pieces)) for robot in robots}

    def events(self) -> Iterator[PoseEvent | RefusalEvent | TickEvent]:
        for event in self._recording.all_events():
            if isinstance(event, TickEvent):
                self._screens[event.tick.robot].add_tick(event.time, event.tick)
            elif isinstance(event, CommandEvent):
                self._screens[event.robot].add_command(event.time, event.twist)
                continue
            elif isinstance(event, PoseEvent):
                accepted = self._screens[event.robot].accepts(event.time, event.pose)
                event = event if accepted else RefusalEvent(event.time, event.robot)
            yield event

    def estimates(self) -> dict[str, Estimates]:
        scenario = self._recording.scenario
        blur = scenario.faults.jitter / scenario.rate  # A simulated bag does not record it.
        return {
            name: estimates_of(screen.robot, screen.log, blur)
            for name, screen in self._screens.items()
        }

    def doubts(self) -> list[str]:
        return self._describe(doubted=True)

    def notes(self) -> list[str]:
        return self._describe(doubted=False)

    def _describe(self, doubted: bool) -> list[str]:
        return [
            f"{name}, first at {time:.1f} s: {_cause(finding)}."
            for name, screen in self._screens.items()
            for time, finding in screen.findings.values()
            if (finding.state in _DOUBTED) == doubted
        ]


def _cause(finding: Finding) -> str:
    """The controller's own words, less what it did and what the operator should do next."""
    words = Status(finding.state, finding.subject).explain().removeprefix("stopped: ")
    return words.removesuffix(", then resume").removesuffix(". Check it")


class _Screen:
    """One robot. While its commands are not known, only a jump can be found."""

    def __init__(self, robot: Robot, log: ResponseLog) -> None:
        self.robot, self.log = robot, log
        self.findings: dict[State, tuple[float, Finding]] = {}
        self._check: PoseCheck | None = None
        self._tick: Tick | None = None
        self._commanded_at, self._first_pose_at = -math.inf, math.inf
        self._accepted: tuple[float, Pose] | None = None
        self._frozen = False

    def add_tick(self, time: float, tick: Tick) -> None:
        last, self._tick = self._tick, tick
        if last and (last.incarnation, last.number + 1) != (tick.incarnation, tick.number):
            self._lose_commands(time)
        self.add_command(time, tick.decision.twist)
        actions = {order.action for order in tick.inputs.orders}
        if tick.decision.status.time is None or actions & {Action.RESUME, Action.RESUME_TEAM}:
            assert self._check is not None
            self._check.trust_next_pose()
            self._accepted, self._frozen = None, False

    def add_command(self, time: float, twist: Twist) -> None:
        if self._commanded_at == -math.inf and self._saw_the_start(time):
            self.log.add_command(time - _QUIET, Twist())
        if self._check is None:
            self._check = PoseCheck(self.robot)
        self._check.commanded(time, twist)
        self.log.add_command(time, twist)
        self._commanded_at = time

    def accepts(self, time: float, pose: Pose) -> bool:
        if time < self._first_pose_at:
            self._first_pose_at = time
            if is_turned_at_start(self.robot, pose):
                astray = Finding(State.NOT_AT_START, describe_offset(self.robot, pose))
                self.findings[astray.state] = time, astray
        if time - self._commanded_at > self.robot.command_timeout:
            self._lose_commands(time)
        then, last = self._accepted or (time, pose)
        step, finding = math.hypot(pose.x - last.x, pose.y - last.y), None
        if step > longest_step(self.robot, time - then):
            finding = Finding(State.POSE_JUMP)
        elif self._check is not None:
            finding = self._check.check(pose, time)
        if finding:
            self.findings.setdefault(finding.state, (time, finding))
        self._frozen &= not step
        if finding and finding[:2] == (State.FROZEN_POSE, "position"):
            self._frozen = True
        if self._frozen or (finding and finding.state is State.POSE_JUMP):
            self.log.interrupt(time, since=time - 1.0)
            return False
        self._accepted = time, pose
        self.log.add_pose(time, pose)
        return True

    def _saw_the_start(self, time: float) -> bool:
        """Whether the bag's first command is the first that the base was sent."""
        return self._tick.number == 0 if self._tick else time - self._first_pose_at > _QUIET

    def _lose_commands(self, time: float) -> None:
        """A bare command topic may be silent while its last command holds. A controller is not."""
        self._check = None
        if self._tick is not None:
            self.log.interrupt(time, since=self._commanded_at)
