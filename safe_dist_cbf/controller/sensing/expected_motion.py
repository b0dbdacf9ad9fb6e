"""The most and the least that a base can have moved each way, given the commands sent to it.

The gate's bounds hold for a base that is as stated. These are wider on purpose: they decide when to
call a pose false, and an ordinary base that is a little worse than stated must not be stopped.
"""

import math
from collections import deque

from safe_dist_cbf.models.geometry import Twist
from safe_dist_cbf.models.robot import Robot

WAYS = range(6)
"""Forwards, backwards, left, right, and the two turns. The opposite of `way` is `way ^ 1`."""
ANTICLOCKWISE, CLOCKWISE = WAYS[4:]

GRACE = 0.1
"""Seconds of delay beyond the stated that are never held against a base."""
LEAST_SHARE, _LEAST_TURN_SHARE = 0.75, 0.4
"""Of a steady command, what a base is sure to deliver. Skid steering turns much less."""
_ORDINARY_TURN_ACCEL = 2.0  # rad/s^2, in place of a max_turn_accel that is not stated.
_SLOWEST_ACCEL, _SLOWEST_TURN_ACCEL = 0.1, 0.5  # A base may speed up more slowly than it brakes.
_SPEED_STEPS = 100  # A TurtleBot3 truncates commands to hundredths.
_TURN_DEADBAND = 0.1  # rad/s
_UNLIMITED = 1e3
_MEMORY = 4.0  # Seconds for which a command can explain a late motion.


class ExpectedMotion:
    """`most` and `least` are distances, in m or rad, for each way from `clear()` until `time`.

    `commands` has the largest command each way that the base may be following at `time`. The
    bound on its speed rises to that at once, and falls as slowly as the stated limits allow.
    `since` is the time of the first command, before which nothing is known.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self.since = self.time = math.inf
        self._delay = robot.command_delay + GRACE
        stated = robot.max_turn_accel < math.inf
        self._turn_accel = robot.max_turn_accel if stated else _ORDINARY_TURN_ACCEL
        rise = min(_SLOWEST_ACCEL, robot.max_accel / 4)
        self._rises = [rise] * 4 + [min(_SLOWEST_TURN_ACCEL, self._turn_accel / 4)] * 2
        # An earlier controller may have left the base moving in any way.
        speed, turn = min(robot.max_speed, _UNLIMITED), min(robot.max_turn_rate, math.pi)
        self._fastest = [speed] * 4 + [turn] * 2
        self._slowest = [0.0] * 6
        self.commands: tuple[float, ...] = (0.0,) * 6
        self._times: deque[float] = deque()
        self._twists: deque[Twist] = deque()
        self._past: deque[tuple[float, tuple[float, ...]]] = deque()
        self.clear()

    def clear(self) -> None:
        self.most, self.least = [0.0] * 6, [0.0] * 6

    def commanded(self, now: float, twist: Twist) -> None:
        times, robot = self._times, self._robot
        if not times:
            self.since = self.time = now
        elif now - times[-1] > robot.command_timeout / 2:
            times.append(now)  # The watchdog may have sent zero meanwhile.
            self._twists.append(Twist())
        times.append(now)
        self._twists.append(twist)
        if now - self.time > 2 * robot.pose_timeout:
            self.advance(now - robot.pose_timeout)

    def advance(self, time: float) -> None:
        """Commands later than `time` count too, since a pose may be dated too early."""
        elapsed, times, twists = time - self.time, self._times, self._twists
        if elapsed <= 0:
            return
        while len(times) > 1 and times[1] <= self.time - self._delay:
            times.popleft()
            twists.popleft()
        self.time = time
        forward, left, turn = zip(*twists, strict=True)
        highest = max(forward), -min(forward), max(left), -min(left), max(turn), -min(turn)
        self.commands = highest
        self._past.append((time, highest))
        while self._past[0][0] < time - _MEMORY:
            self._past.popleft()
        self._integrate(highest, elapsed, time - times[-1] <= self._robot.command_timeout / 2)

    def commanded_lately(self, way: int) -> float:
        return max([0.0, *(highest[way] for _, highest in self._past)])

    def _integrate(self, highest: tuple[float, ...], elapsed: float, unbroken: bool) -> None:
        robot, fastest, slowest = self._robot, self._fastest, self._slowest
        lag = robot.command_lag
        for way in WAYS:
            speed, target = fastest[way], highest[way]
            if target <= 0.0:
                if not speed:
                    continue
                target = 0.0
            self.most[way] += target * elapsed
            fastest[way] = target
            if speed > target + 1e-4:
                gap, accel = speed - target, self._turn_accel
                if way < ANTICLOCKWISE:
                    # A base that changes its other speed too shares its braking.
                    across = 2 * max(fastest[way ^ 2], fastest[way ^ 3])
                    accel = robot.max_accel * gap / math.hypot(gap, across)
                distance, gap = _settle(gap, accel, lag, elapsed)
                self.most[way] += distance
                fastest[way] += gap
            steady = -highest[way ^ 1]
            if steady > 0.0 and unbroken and fastest[way ^ 1] < 1 / _SPEED_STEPS:
                if way >= ANTICLOCKWISE:
                    steady = _LEAST_TURN_SHARE * max(steady - _TURN_DEADBAND, 0.0)
                else:
                    steady = LEAST_SHARE * int(steady * _SPEED_STEPS) / _SPEED_STEPS
                speed = min(slowest[way], steady)
                rise = min(self._rises[way], (steady - speed) / (2 * lag + elapsed))
                slowest[way] = speed + rise * elapsed
                self.least[way] += (speed + slowest[way]) / 2 * elapsed
            else:
                slowest[way] = 0.0


def _settle(gap: float, accel: float, lag: float, duration: float) -> tuple[float, float]:
    """The integral and the end of a gap that closes at the lesser of `accel` and gap / `lag`."""
    ramp = min(max(gap / accel - lag, 0.0), duration)
    left = gap - accel * ramp if ramp else gap
    fading = math.exp((ramp - duration) / lag) if lag else float(ramp == duration)
    return (gap + left) / 2 * ramp + left * lag * (1 - fading), left * fading
