"""Finds poses that contradict the robot's own commands.

Each step between poses is split into the six ways to move. For each way, two cumulative sums
(CUSUM) gather how much further, and how much less far, the pose went than the commands allow.
Bounded noise cancels in such a sum, so it stays within twice the bound; a false pose adds up.
"""

import math
from typing import NamedTuple

from safe_dist_cbf.controller.sensing.expected_motion import (
    ANTICLOCKWISE,
    CLOCKWISE,
    LEAST_SHARE,
    WAYS,
    ExpectedMotion,
)
from safe_dist_cbf.controller.sensing.repeats import Repeats
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.models.geometry import Pose, Twist
from safe_dist_cbf.models.robot import Robot

_PERIOD = 0.14  # Seconds between checks, unless a pose takes a large step.
_CORRECTION, _TURN_CORRECTION = 0.05, 0.1  # One step of a localiser that is forgiven, m and rad.
_LEAST_HEADING_ERROR = 0.05  # rad: no real heading is exact, whatever is stated.
_SLACK = 0.02  # m, likewise for positions.
_SLIP = 0.15  # Of the distance commanded, by which a base may go further, or sideways.
_CREEP, _TURN_CREEP = 0.005, 0.03  # Drift of a pose at rest, m/s and rad/s.
_VEER = 0.5  # rad/m, as from unequal wheels.
_CATCHING_UP = 0.3  # Seconds by which a pose may fall behind, and then catch up in one step.
_WORDS = "forwards", "backwards", "to the left", "to the right", "anticlockwise", "clockwise"


class Finding(NamedTuple):
    """`distance` is how far, in m, the true position may then be from the pose."""

    state: State
    subject: str = ""
    distance: float = 0.0


def longest_step(robot: Robot, elapsed: float) -> float:
    """How far apart two honest poses can be, whatever was commanded between them."""
    return robot.max_speed * (elapsed + _CATCHING_UP) + 2 * robot.pose_error + _CORRECTION


class PoseCheck:
    """Feed it every command, and every new pose that is finite, in order of time.

    `pace` is the share of real time at which the base is known to run, as a loaded simulator does.
    `stalled` says whether the last `SHORT_POSE` found no more motion than noise.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._expected = ExpectedMotion(robot)
        self.repeats = Repeats(robot)
        self.pace = 0.1 if robot.topics.pose_type == "turtlesim" else 1.0
        self.stalled = False
        self._heading_error = max(robot.heading_error, _LEAST_HEADING_ERROR)
        self._noise = 2 * robot.pose_error
        self._jump = self._noise + _CORRECTION
        self._turn_jump = 2 * self._heading_error + _TURN_CORRECTION
        self._checked: tuple[Pose, float] | None = None
        self._jumped = False
        self._forget_sums()

    def commanded(self, now: float, twist: Twist) -> None:
        self._expected.commanded(now, twist)
        self.repeats.commanded(now, twist)

    def trust_next_pose(self) -> None:
        self._checked, self._jumped = None, False
        self.repeats.forget()
        self._forget_sums()

    def check(self, pose: Pose, time: float) -> Finding | None:
        """A pose that gives `POSE_JUMP` is refused: the next is compared with the one before."""
        if self._checked is None or self._checked[1] < self._expected.since:
            self._expected.advance(time)
            self._accept(pose, time)
            self.repeats.observe(pose, time)
            return None
        last, then = self._checked
        step = math.hypot(pose.x - last.x, pose.y - last.y)
        turn = math.remainder(pose.theta - last.theta, math.tau)
        finding = None
        # A slow source may repeat itself under new stamps, so a repeat is given time to end.
        due = time - then >= _PERIOD and not self.repeats.is_repeat(pose, time - _CATCHING_UP)
        if due or step > self._jump or abs(turn) > self._turn_jump:
            finding = self._compare(pose, time, step, turn)
            self._jumped = finding is not None and finding.state is State.POSE_JUMP
            if self._jumped:
                return finding
            self._accept(pose, time)
        self._jumped = False
        if frozen := self.repeats.observe(pose, time):
            self._forget_sums()
            return Finding(State.FROZEN_POSE, frozen)
        return finding

    def _accept(self, pose: Pose, time: float) -> None:
        self._checked = pose, time
        self._expected.clear()

    def _forget_sums(self) -> None:
        self._excess, self._largest = [0.0] * 6, [0.0] * 6
        self._shortfall, self._progress, self._missing = [0.0] * 6, [0.0] * 6, [0.0] * 6
        self._origins: dict[int, Pose] = {}  # Where each shortfall began.

    def _compare(self, pose: Pose, time: float, step: float, turn: float) -> Finding | None:
        assert self._checked is not None
        (last, then), expected = self._checked, self._expected
        expected.advance(time)
        most, elapsed = expected.most, min(time - then, 1.0)
        along, across = max(most[0], most[1]), max(most[2], most[3])
        swing = (most[ANTICLOCKWISE] + most[CLOCKWISE]) / 2
        heading = last.theta + turn / 2
        cos, sin, dx, dy = math.cos(heading), math.sin(heading), pose.x - last.x, pose.y - last.y
        forward, left = cos * dx + sin * dy, cos * dy - sin * dx
        moved = forward, -forward, left, -left, turn, -turn

        # Heading error and turning mix the two axes, and turn the position's error with them.
        mixing = min(self._heading_error + swing, 1.0)
        spin = (self._robot.pose_error + _SLACK) * abs(turn)
        mixed = across * mixing + spin, along * mixing + spin, _VEER * (along + across)
        slip = _SLIP * (along + across) + _CREEP * elapsed
        # What a repeated pose hid may appear in one step.
        hidden, hidden_turn = self.repeats.hidden(time - _CATCHING_UP)
        if swing > 1.0:  # The heading may have wrapped round, and the path is unknown.
            hidden, hidden_turn = hidden + along + across, math.pi
        slack = (
            mixed[0] + slip + hidden,
            mixed[1] + slip + hidden,
            mixed[2] + 2 * _SLIP * swing + _TURN_CREEP * elapsed + hidden_turn,
        )
        excess, commands = [0.0] * 6, expected.commands
        gains = [moved[way] - most[way] - slack[way >> 1] for way in WAYS]
        for way, before in enumerate(self._excess):
            credit = -commands[way] * _CATCHING_UP if commands[way] > 0.0 else 0.0
            excess[way] = (before if before > credit else credit) + gains[way]
        if max(excess) <= _SLACK:
            self._excess, self._largest = excess, [0.0] * 6
        elif jump := self._find_jump(excess, gains, step, turn, time - then):
            return jump
        else:
            self._excess = excess
            if finding := self._find_excess(gains, elapsed):
                return finding
        return self._find_shortfall(pose, moved, mixed)

    def _find_jump(
        self, excess: list[float], gains: list[float], step: float, turn: float, elapsed: float
    ) -> Finding | None:
        """A step that the base could have driven is not called a jump: it may be a late one."""
        robot, over = self._robot, list(map(min, excess, gains))
        driving = 0.0 if self._jumped else min(elapsed, robot.pose_timeout) * (1 + _SLIP)
        drivable = driving * robot.max_speed if robot.max_speed < math.inf else 0.0
        if math.hypot(max(*over[:2], 0), max(*over[2:4], 0)) > self._jump and step > drivable:
            return Finding(State.POSE_JUMP, "", step)
        turnable = driving * min(robot.max_turn_rate, math.pi)
        if max(over[4:]) > self._turn_jump and abs(turn) > turnable:
            return Finding(State.POSE_JUMP, "heading")
        return None

    def _find_excess(self, gains: list[float], elapsed: float) -> Finding | None:
        for way, excess in enumerate(self._excess):
            self._largest[way] = max(self._largest[way], gains[way]) if excess > 0 else 0.0
            if way < ANTICLOCKWISE:
                limit = self._noise + _SLACK + min(self._largest[way], _CORRECTION)
            else:
                limit = self._turn_jump + min(self._largest[way], _TURN_CORRECTION)
            if excess > limit:
                self._forget_sums()
                return self._explain(way, excess, gains[way] / max(elapsed, _PERIOD))
        return None

    def _explain(self, way: int, excess: float, surplus: float) -> Finding:
        """The likely cause of a pose that goes `way`, faster than commanded by `surplus`."""
        commands = [max(command, 0.0) for command in self._expected.commands]
        if self._expected.commanded_lately(way) > commands[way] + 0.7 * surplus:
            return Finding(State.LATE_BASE)
        told = max(WAYS[:4] if way < ANTICLOCKWISE else WAYS[4:], key=commands.__getitem__)
        if not any(commands):
            return Finding(State.UNCOMMANDED_MOTION, _WORDS[way], excess * (way < ANTICLOCKWISE))
        subject = f"{_WORDS[way]} when told to go {_WORDS[told]}"
        if commands[told] < surplus / 10:
            subject = f"{_WORDS[way]} when not told to"
        elif told == way:
            subject = f"further {_WORDS[way]} than told"
        if way < ANTICLOCKWISE:
            return Finding(State.WRONG_WAY, subject, 2 * excess)
        return Finding(State.WRONG_TURN, subject)

    def _find_shortfall(
        self, pose: Pose, moved: tuple[float, ...], mixed: tuple[float, ...]
    ) -> Finding | None:
        repeated = self.repeats.repeated_in(pose)  # That is left to be found as frozen.
        shortfall, missing, most = self._shortfall, self._missing, self._expected.most
        for way, least in enumerate(self._expected.least):
            if not most[way]:
                shortfall[way] = missing[way] = 0.0
                continue
            missing[way] = max(missing[way] + most[way] - moved[way] / LEAST_SHARE, 0.0)
            shortfall[way] += self.pace * least - moved[way] - mixed[way >> 1]
            if not least or shortfall[way] <= 0.0 or repeated[way >= ANTICLOCKWISE]:
                shortfall[way], self._progress[way], self._origins[way] = 0.0, 0.0, pose
                continue
            self._progress[way] += moved[way]
            # Motion the opposite way is left to be found, and named, as an excess.
            short = shortfall[way] - max(self._excess[way ^ 1], 0.0)
            if way >= ANTICLOCKWISE:
                if short > self._turn_jump:
                    self._forget_sums()
                    return Finding(State.WRONG_TURN, f"less far {_WORDS[way]} than told")
            elif short > max(self._noise + _SLACK / 2, _CORRECTION):
                finding = self._explain_shortfall(way, pose)
                self._forget_sums()
                return finding
        return None

    def _explain_shortfall(self, way: int, pose: Pose) -> Finding:
        """A pose that moves, but elsewhere, is not that of a blocked or slow base."""
        noise, origin = self._noise + _SLACK / 2, self._origins.get(way, pose)
        distance = math.hypot(pose.x - origin.x, pose.y - origin.y)
        elsewhere = max(WAYS[:4], key=self._excess.__getitem__)
        if self._excess[elsewhere] > noise:
            return self._explain(elsewhere, self._excess[elsewhere], _SLACK)
        commands = self._expected.commands
        straight = max(commands[way ^ 2], commands[way ^ 3]) < commands[way] / 2
        if straight and distance > noise + 1.5 * max(self._progress[way], 0.0):
            return Finding(State.WRONG_WAY, "askew to its commands", distance)
        self.stalled = distance <= noise
        return Finding(State.SHORT_POSE, _WORDS[way], self._missing[way])
