"""Bounds on how the base can be moving, from nothing but the commands that it was sent.

The base is taken to act on a command at most `command_delay` late. Its velocity then heads
straight for the command, at the lesser of `max_accel` and gap / `command_lag`, or faster.
"""

import math
from collections import deque
from typing import NamedTuple

from safe_dist_cbf.models.geometry import Twist, angle_between
from safe_dist_cbf.models.robot import Robot

_AT_REST = 1e-4
"""In m/s or rad/s. A pure lag would never end, and friction ends a real one."""

_SAME_COURSE = 1e-9

Odometer = tuple[float, float, float]
"""Running bounds on the metres travelled, and the radians turned left and right."""


class Path(NamedTuple):
    """Bounds on a stretch of driving: metres in all and off a course, and radians each way."""

    length: float
    off_course: float
    left: float
    right: float


class RateBound:
    """A bound on a speed or a turn rate. It rises at once, and falls as slowly as the base may.

    `value` also bounds every command that the base may yet act on. `total` is its integral.
    """

    __slots__ = ("_accel", "_commands", "_robot", "total", "value")

    def __init__(self, robot: Robot, accel: float, limit: float) -> None:
        self._robot, self._accel = robot, accel
        self._commands: deque[list[float]] = deque()  # [in force until, rate], fastest first
        # An earlier incarnation may have left the base rolling.
        self.value = limit if robot.response_time or accel < math.inf else 0.0
        self.total = 0.0

    def command(self, now: float, rate: float) -> None:
        commands, latest = self._commands, now + self._robot.command_delay
        while commands and commands[-1][1] <= rate:
            commands.pop()
        if commands and commands[-1][0] > latest:
            commands[-1][0] = latest
        if rate > 0.0:
            commands.append([latest + self._robot.command_timeout, rate])
            if rate > self.value:
                self.value = rate

    def advance(self, time: float, now: float) -> None:
        commands = self._commands
        while self.value and time < now:
            until, target = commands[0] if commands else (now, 0.0)
            if until > time:
                end = until if until < now else now
                self._fall_towards(target, end - time)
                time = end
            if commands and until <= time:
                commands.popleft()

    def _fall_towards(self, target: float, duration: float) -> None:
        value, excess = self.value, self.value - target
        self.total += target * duration
        if excess > 0.0:
            # The root allows for a command in another direction, which takes some of the braking.
            braking = value / self._accel * math.sqrt(excess / (value + target))
            time_constant = max(self._robot.command_lag, braking)
            left = math.exp(-duration / time_constant) if time_constant else 0.0
            self.total += excess * time_constant * (1.0 - left)
            value = target + excess * left
            self.value = value if target or value >= _AT_REST else 0.0


class Motion:
    """`speed`, `left_turn` and `right_turn` bound the base's rates.

    `course` is the direction of the last command that moved it, in its own frame.
    """

    def __init__(self, robot: Robot, memory: float) -> None:
        self._robot, self._memory = robot, memory
        self.speed = RateBound(robot, robot.max_accel, robot.max_speed)
        self.left_turn = RateBound(robot, robot.max_turn_accel, robot.turn_limit)
        self.right_turn = RateBound(robot, robot.max_turn_accel, robot.turn_limit)
        self.course = 0.0
        self._now: float | None = None
        self._slip = 0.0  # Velocity off the course that the base is already shedding.
        self._slips: deque[tuple[float, float]] = deque()  # (shed from when, how much)
        self._odometer: deque[tuple[float, Odometer]] = deque()
        self._legs: deque[tuple[float, float, float, float]] = deque()  # end, metres, course, slip

    def command(self, now: float, twist: Twist) -> None:
        """Note a command sent at `now`, the time of the last `advance`."""
        forward, left, turn = twist
        speed = math.hypot(forward, left)
        if speed:
            course = math.atan2(left, forward)
            if not self._robot.is_instant and (slip := self._slip_from(course)):
                self._slips.append((now + self._robot.command_delay, slip))
            self.course = course
        self.speed.command(now, speed)
        self.left_turn.command(now, turn)
        self.right_turn.command(now, -turn)

    def advance(self, now: float) -> None:
        time = self._now
        if time is None:
            time = now
            self._slips.append((now + self._robot.command_delay, self.speed.value))
            # The base may have yet to act on an earlier incarnation's last command.
            for bound in (self.speed, self.left_turn, self.right_turn):
                bound.command(now, bound.value)
        elif not now > time:
            return
        speed, left, right = self.speed, self.left_turn, self.right_turn
        slipped, before = 0.0, speed.total
        if self._slip or self._slips:
            slipped = (self._slip + sum([each for _, each in self._slips])) * (now - time)
            self._shed_slip(time, now)
        speed.advance(time, now)
        left.advance(time, now)
        right.advance(time, now)
        if not speed.value:
            self._slip = 0.0
            self._slips.clear()
        self._now, odometer = now, self._odometer
        self._legs.append((now, speed.total - before, self.course, slipped))
        odometer.append((now, (speed.total, left.total, right.total)))
        while len(odometer) > 1 and odometer[1][0] < now - self._memory:
            odometer.popleft()
            self._legs.popleft()

    def odometer_at(self, time: float) -> Odometer:
        """The last reading at or before a recent `time`, which errs towards more motion since."""
        for then, reading in reversed(self._odometer):
            if then <= time:
                return reading
        # Before the first tick, an earlier incarnation may have been driving at the limits.
        (first, (path, left, right)), robot = self._odometer[0], self._robot
        turned = min(robot.turn_limit * (first - time), math.pi)
        travelled = robot.max_speed * (first - time) if robot.max_speed < math.inf else 0.0
        return path - travelled, left - turned, right - turned

    def since(self, reading: Odometer) -> tuple[float, float]:
        """Bounds on the metres travelled and the radians turned since `reading`."""
        path, left, right = reading
        turned = max(self.left_turn.total - left, self.right_turn.total - right)
        return self.speed.total - path, turned

    def path_since(self, time: float, course: float) -> Path:
        """Since a recent `time`. `course` is in the base's own frame, which turns with it."""
        path, left, right = self.odometer_at(time)
        length, off_course = self.speed.total - path, 0.0
        for end, metres, then, slipped in reversed(self._legs):
            if end <= time:
                break
            aside = math.sin(min(angle_between(then, course), math.pi / 2))
            off_course += min(metres, slipped + metres * aside)
        return Path(length, off_course, self.left_turn.total - left, self.right_turn.total - right)

    def drift(self, course: float, speed: float) -> float:
        """How many metres the base can slip off `course` if it is now sent `speed` along it."""
        robot, rolling = self._robot, self.speed.value
        if robot.is_instant:
            return 0.0
        slip = self._slip + sum([each for _, each in self._slips]) + self._slip_from(course)
        slip = min(slip, rolling)
        return slip * (robot.command_delay + self._time_to_shed(max(speed, rolling) + slip))

    def _slip_from(self, course: float) -> float:
        """A change of course leaves this much of the velocity pointing off the new one."""
        change = angle_between(course, self.course)
        if change < _SAME_COURSE:
            return 0.0
        return self.speed.value * math.sin(min(change, math.pi / 2))

    def _time_to_shed(self, gap: float) -> float:
        return max(self._robot.command_lag, gap / self._robot.max_accel)

    def _shed_slip(self, time: float, now: float) -> None:
        slips, speed = self._slips, self.speed.value
        while slips and slips[0][0] <= time:
            self._slip = min(self._slip + slips.popleft()[1], speed)
        slip = min(self._slip + sum([each for _, each in slips]), speed)
        time_constant = self._time_to_shed(speed + slip)
        self._slip *= math.exp((time - now) / time_constant) if time_constant else 0.0
