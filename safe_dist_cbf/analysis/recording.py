"""A bag as a run: its scenario, and its poses and ticks in order on the team's clock."""

import heapq
import itertools
import math
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from rosbags.serde import SerdeError

from safe_dist_cbf.analysis import messages
from safe_dist_cbf.analysis.bag_reader import Bag
from safe_dist_cbf.analysis.clocks import SAME_CLOCK, SAME_SIMULATED_CLOCK, Stamps
from safe_dist_cbf.analysis.messages import NANOSECONDS
from safe_dist_cbf.analysis.progress import progress_bar
from safe_dist_cbf.analysis.storage import Message
from safe_dist_cbf.coordination.events import Tick
from safe_dist_cbf.coordination.tick_record import decode_heading, decode_tick
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.models.start_frame import to_world
from safe_dist_cbf.scenario import Scenario, parse_scenario

SHORTEST_GAP, LONGEST_BRIDGE = 0.5, 2.5
"""Seconds without a pose: less than the first is never a gap, more than the second always."""
_PERIODS_SAMPLED = 200
_ANOTHER_RUN = _ANOTHER_CLOCK = 5 * NANOSECONDS


class PoseEvent(NamedTuple):
    """`time` is in seconds since the team started; `pose` is in the world frame."""

    time: float
    robot: str
    pose: Pose


class TickEvent(NamedTuple):
    """`fingerprint` is that of the scenario which the controller ran."""

    time: float
    tick: Tick
    fingerprint: int


class _Reading(NamedTuple):
    """A pose or tick before it is placed in time. `incarnation` is None for a pose."""

    robot: str
    incarnation: int | None
    receipt: int
    stamp: int | None
    content: Pose | list[float]


def carried_scenario(bag: Bag, overrides: Sequence[str] = ()) -> Scenario:
    """The first scenario in the bag. Nothing that it names is ever imported."""

    def wanted(topic: str, message_type: str) -> bool:
        return topic.endswith("/scenario") and message_type == messages.STRING

    for message in bag.messages(wanted):
        try:
            text = messages.read_string(message.data)
            return parse_scenario(text, f"{bag.name}.bag", overrides)
        except (InputError, SerdeError) as error:
            raise InputError(
                f"cannot use the scenario in {bag.path}: {error}\n"
                "Give a scenario file with --scenario FILE."
            ) from error
    raise InputError(
        f"{bag.path} carries no scenario. Give one with --scenario FILE, whose robots name their "
        f"pose topics. {bag.describe_contents()}"
    )


class Recording:
    """Reads the bag once to learn its clocks; `events` reads it again, in bounded memory.

    `start` and `end` are in team time. `notes` say what a reader should know of the bag, and
    `doubts` why it cannot show that the run was safe. `first_ticks` has the lowest tick number
    of each robot that has any.
    """

    def __init__(self, bag: Bag | Path | str, scenario: Scenario | None = None) -> None:
        self.bag = bag if isinstance(bag, Bag) else Bag(Path(bag))
        self.scenario = scenario or carried_scenario(self.bag)
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self._skipped: Counter[str] = Counter()
        self._simulated = self._clock_seen = self._rewound = False
        self._survey()
        self._origin = self._find_origin()
        spans = [self._span(stamps) for stamps in self._stamps.values()]
        self.start = min((first for first, _ in spans), default=0.0)
        self.end = max((last for _, last in spans), default=0.0)
        self._take_notes()

    @property
    def has_poses(self) -> bool:
        return any(incarnation is None for _, incarnation in self._stamps)

    def describe_contents(self) -> str:
        return "\n".join([self.bag.describe_contents(), *self._describe_skipped()])

    @property
    def judged_from(self) -> float:
        """0, unless the recorder started late. It then finds the robots one by one."""
        if self.start < 0:
            return 0.0
        firsts = [span[0] for span in map(self.pose_span, self.scenario.index) if span]
        found = max((t for t in firsts if t <= self.start + LONGEST_BRIDGE), default=self.start)
        return found if found > SHORTEST_GAP else 0.0

    @property
    def complete(self) -> bool:
        return not (self.judged_from or self.bag.damage or self._rewound)

    def require_poses(self) -> None:
        if not self.has_poses:
            topics = [robot.resolve(robot.topics.pose_topic) for robot in self.scenario.robots]
            raise InputError(
                f"{self.bag.path} has no usable pose on {', '.join(topics)}. Set each robot's "
                f"pose_topic in a file given with --scenario. {self.describe_contents()}"
            )

    def pose_span(self, robot: str) -> tuple[float, float] | None:
        stamps = self._stamps.get((robot, None))
        return self._span(stamps) if stamps else None

    def bridge(self, robot: str) -> float:
        """The longest time between two poses of `robot` that is not a gap."""
        receipts = self._early_receipts.get(robot, [])
        periods = [later - earlier for earlier, later in itertools.pairwise(receipts)]
        period = statistics.median(periods or [0]) / NANOSECONDS
        return min(max(SHORTEST_GAP, 2.5 * period), LONGEST_BRIDGE)

    def events(self) -> Iterator[PoseEvent | TickEvent]:
        delays = [stamps.longest_delay for stamps in self._stamps.values()]
        patience = self._disorder + max(delays, default=0)
        waiting: list[tuple[int, int, PoseEvent | TickEvent]] = []
        for order, reading in enumerate(self._readings()):
            stamps = self._stamps.get((reading.robot, reading.incarnation))
            if stamps is None or (self._simulated and not self._clock_seen):
                continue
            time = stamps.place(reading.receipt, reading.stamp)
            if event := self._event(self._seconds(time), reading):
                heapq.heappush(waiting, (time, order, event))
            while waiting and waiting[0][0] < reading.receipt - patience:
                yield heapq.heappop(waiting)[2]
        yield from (event for _, _, event in sorted(waiting))

    def _event(self, time: float, reading: _Reading) -> PoseEvent | TickEvent | None:
        if isinstance(reading.content, Pose):
            return PoseEvent(time, reading.robot, reading.content)
        try:
            tick = decode_tick(self.scenario, reading.content)
        except InputError:
            return None  # The next tick's number shows it as missing.
        return TickEvent(time, tick, int(decode_heading(reading.content).fingerprint))

    def _readings(self) -> Iterator[_Reading]:
        """If the recorder kept wall time beside a /clock, a receipt is the latest /clock."""
        robots = self.scenario.robots
        posing = {robot.resolve(robot.topics.pose_topic): robot for robot in robots}
        ticking = {robot.resolve("tick"): robot for robot in robots}

        def wanted(topic: str, message_type: str) -> bool:
            return (
                (topic in posing and message_type in messages.POSE_TYPES)
                or (topic in ticking and message_type == messages.FLOATS)
                or (topic == "/clock" and message_type == messages.CLOCK)
            )

        self._skipped.clear()
        self._clock_seen, clock, on_the_wall = False, 0, False
        for message in self.bag.messages(wanted):
            receipt = clock if on_the_wall else message.time
            try:
                if message.type == messages.CLOCK:
                    time = messages.read_clock(message.data)
                    if time < clock - NANOSECONDS:
                        self._rewound = True
                        return
                    self._clock_seen, clock = True, max(clock, time)
                    on_the_wall = abs(message.time - time) > _ANOTHER_CLOCK
                elif message.type == messages.FLOATS:
                    yield _read_tick(ticking[message.topic], receipt, message)
                else:
                    yield _read_pose(posing[message.topic], receipt, message)
            except (InputError, SerdeError) as error:
                self._skipped[f"on {message.topic} ({error})"] += 1

    def _survey(self) -> None:
        self._begin_survey()
        with progress_bar("reading the bag", None, "messages") as bar:
            for reading in self._readings():
                if self._clock_seen and not self._simulated:
                    self._simulated = True
                    self._begin_survey()  # What came before the first /clock has no known time.
                self._observe(reading)
                bar.update()

    def _begin_survey(self) -> None:
        self._stamps: dict[tuple[str, int | None], Stamps] = {}
        self._early_receipts: dict[str, list[int]] = {}
        # For each controller, its earliest estimate of t = 0 by receipts and by its own stamps.
        self._origins: dict[tuple[str, int | None], tuple[int, int]] = {}
        self._fingerprints: set[int] = set()
        self.first_ticks: dict[str, int] = {}
        self._latest_receipt = self._disorder = 0

    def _observe(self, reading: _Reading) -> None:
        robot, incarnation, receipt, stamp, content = reading
        source = robot, incarnation
        if source not in self._stamps:
            self._stamps[source] = Stamps(SAME_SIMULATED_CLOCK if self._simulated else SAME_CLOCK)
        self._stamps[source].observe(receipt, stamp)
        self._latest_receipt = max(self._latest_receipt, receipt)
        self._disorder = max(self._disorder, self._latest_receipt - receipt)
        if isinstance(content, Pose):
            if self._stamps[source].count <= _PERIODS_SAMPLED:
                self._early_receipts.setdefault(robot, []).append(receipt)
            return
        heading = decode_heading(content)
        self._fingerprints.add(int(heading.fingerprint))
        number = int(heading.number)
        self.first_ticks[robot] = min(number, self.first_ticks.get(robot, number))
        if stamp is not None and math.isfinite(heading.team_time):
            elapsed = round(heading.team_time * NANOSECONDS)
            estimate = receipt - elapsed, stamp - elapsed
            by_receipt, by_stamp = self._origins.get(source, estimate)
            self._origins[source] = min(by_receipt, estimate[0]), min(by_stamp, estimate[1])

    def _find_origin(self) -> int:
        """The earliest estimate is the best, since a robot's team time is a lower bound."""
        origins = [
            self._stamps[source].place(by_receipt, by_stamp) if self._simulated else by_receipt
            for source, (by_receipt, by_stamp) in self._origins.items()
        ]
        if origins:
            if max(origins) - min(origins) > _ANOTHER_RUN:
                varying = any(barrier.bound_rate for barrier in self.scenario.team_barriers)
                (self.doubts if varying else self.notes).append(
                    "The team started more than once in this bag. Time counts from the first start."
                )
            return round(min(origins), -3)
        self.notes.append("No tick says when the team started, so t = 0 is the first pose.")
        firsts = [
            stamps.place(*stamps.first)
            for (_, incarnation), stamps in self._stamps.items()
            if incarnation is None or not self.has_poses
        ]
        return min(firsts, default=0)

    def _take_notes(self) -> None:
        if self.bag.lacks_metadata:
            self.notes.append("metadata.yaml is missing or damaged, as when a recorder is killed.")
        if self.bag.damage:
            self.notes += [*self.bag.damage, f"What could be read ends at t = {self.end:.2f} s."]
        if self._rewound:
            self.doubts.append(f"/clock went back at t = {self.end:.2f} s; the rest was not read.")
        if self._fingerprints - {self.scenario.fingerprint}:
            self.notes.append("The controllers ran a scenario that differs from the one used here.")
        self.notes += self._describe_skipped()
        for (robot, incarnation), stamps in self._stamps.items():
            if incarnation is not None or stamps.first[1] is None:
                continue
            if not stamps.usable:
                self.notes.append(
                    f"{robot}'s poses are timed by receipt: their stamps are unsound."
                )
            elif abs(stamps.offset) > NANOSECONDS / 10:
                self.notes.append(
                    f"{robot}'s pose stamps were moved by {stamps.offset / NANOSECONDS:+.3f} s to "
                    "agree with the recorder's clock."
                )

    def _describe_skipped(self) -> list[str]:
        return [f"Skipped {count} messages {why}." for why, count in self._skipped.items()]

    def _span(self, stamps: Stamps) -> tuple[float, float]:
        return self._seconds(stamps.place(*stamps.first)), self._seconds(stamps.place(*stamps.last))

    def _seconds(self, time: int) -> float:
        return (time - self._origin) / NANOSECONDS


def _read_tick(robot: Robot, receipt: int, message: Message) -> _Reading:
    data = messages.read_floats(message.data)
    heading = decode_heading(data)
    stamp = round(heading.now * NANOSECONDS)
    return _Reading(robot.name, int(heading.incarnation), receipt, stamp, data)


def _read_pose(robot: Robot, receipt: int, message: Message) -> _Reading:
    pose, stamp = messages.read_pose(message.data, message.type)
    if not all(map(math.isfinite, pose[:3])):
        raise InputError("the pose is not finite")
    return _Reading(robot.name, None, receipt, stamp, to_world(robot, pose))
