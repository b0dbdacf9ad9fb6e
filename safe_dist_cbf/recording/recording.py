"""A bag as a run: its scenario, and its poses and ticks in order on the team's clock."""

import heapq
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from rosbags.serde import SerdeError

from safe_dist_cbf.controller.events import Tick
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.models.geometry import Pose, Twist
from safe_dist_cbf.recording import messages
from safe_dist_cbf.recording.bag_reader import Bag
from safe_dist_cbf.recording.bag_writer import RELEASE
from safe_dist_cbf.recording.clocks import Stamps
from safe_dist_cbf.recording.messages import NANOSECONDS
from safe_dist_cbf.recording.readings import Reading, Readings
from safe_dist_cbf.recording.survey import take_survey
from safe_dist_cbf.recording.tick_record import RELEASES, VERSION, decode_heading, decode_tick
from safe_dist_cbf.scenario import Scenario, parse_scenario

SHORTEST_GAP, LONGEST_BRIDGE = 0.5, 2.5
"""Seconds without a pose: less than the first is never a gap, more than the second always."""
_ANOTHER_RUN = 5 * NANOSECONDS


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


class RefusalEvent(NamedTuple):
    """A pose came that cannot be used."""

    time: float
    robot: str


class CommandEvent(NamedTuple):
    """A message on the command topic of a robot that has no ticks in the bag."""

    time: float
    robot: str
    twist: Twist


Event = PoseEvent | TickEvent | RefusalEvent | CommandEvent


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
        self._first_pass = Readings(self.bag, self.scenario)
        self._survey = take_survey(self._first_pass)
        self._pose_stamps = self._survey.pose_stamps
        self.first_ticks = self._survey.first_ticks
        self._origin = self._find_origin()
        spans = [self._span(stamps) for stamps in self._survey.stamps.values()]
        self.start = min((first for first, _ in spans), default=0.0)
        self.end = max((last for _, last in spans), default=0.0)
        self._take_notes()

    @property
    def has_poses(self) -> bool:
        return bool(self._pose_stamps)

    @property
    def other_releases(self) -> list[str]:
        """Those known to have made this bag. Our own recorder names its release from 0.2.1 on."""
        if self.bag.release:
            return [] if self.bag.release == RELEASE else [self.bag.release]
        versions = self._survey.tick_versions - (set() if self.bag.is_ours else {VERSION})
        return [RELEASES[each] for each in sorted(versions)]

    def describe_contents(self) -> str:
        return "\n".join([self.bag.describe_contents(), *self._first_pass.describe_skipped()])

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
        return not (self.judged_from or self.bag.damage or self._first_pass.rewound)

    def require_poses(self) -> None:
        if not self.has_poses:
            topics = [robot.resolve(robot.topics.pose_topic) for robot in self.scenario.robots]
            raise InputError(
                f"{self.bag.path} has no usable pose on {', '.join(topics)}. Set each robot's "
                f"pose_topic in a file given with --scenario. {self.describe_contents()}"
            )

    def pose_span(self, robot: str) -> tuple[float, float] | None:
        stamps = self._pose_stamps.get(robot)
        return self._span(stamps) if stamps else None

    def bridge(self, robot: str) -> float:
        """The longest time between two poses of `robot` that is not a gap."""
        period = self._survey.pose_period(robot) / NANOSECONDS
        return min(max(SHORTEST_GAP, 2.5 * period), LONGEST_BRIDGE)

    def events(self) -> Iterator[PoseEvent | TickEvent]:
        return (event for event in self.all_events() if isinstance(event, PoseEvent | TickEvent))

    def all_events(self) -> Iterator[Event]:
        tickless = self.scenario.index.keys() - self.first_ticks.keys()
        readings, patience = Readings(self.bag, self.scenario, tickless), self._survey.patience
        waiting: list[tuple[int, int, Event]] = []
        for order, reading in enumerate(readings):
            stamps = self._survey.stamps.get(reading.source)
            if stamps is None or (self._survey.simulated and not readings.clock_seen):
                continue
            time = stamps.place(reading.receipt, reading.stamp)
            if reading.content is None:  # Its stamp was not surveyed, and may be anything.
                time = min(max(time, reading.receipt - stamps.longest_delay), reading.receipt)
            if event := self._event(self._seconds(time), reading):
                heapq.heappush(waiting, (time, order, event))
            while waiting and waiting[0][0] < reading.receipt - patience:
                yield heapq.heappop(waiting)[2]
        yield from (event for _, _, event in sorted(waiting))

    def _event(self, time: float, reading: Reading) -> Event | None:
        if reading.content is None:
            return RefusalEvent(time, reading.source.robot)
        if isinstance(reading.content, Twist):
            return CommandEvent(time, reading.source.robot, reading.content)
        if isinstance(reading.content, Pose):
            return PoseEvent(time, reading.source.robot, reading.content)
        try:
            tick = decode_tick(self.scenario, reading.content)
        except InputError:
            return None  # The next tick's number shows it as missing.
        return TickEvent(time, tick, int(decode_heading(reading.content).fingerprint))

    def _find_origin(self) -> int:
        """The earliest estimate is the best, since a robot's team time is a lower bound."""
        if origins := self._survey.origins():
            if max(origins) - min(origins) > _ANOTHER_RUN:
                varying = any(barrier.bound_rate for barrier in self.scenario.team_barriers)
                (self.doubts if varying else self.notes).append(
                    "The team started more than once in this bag. Time counts from the first start."
                )
            return round(min(origins), -3)
        self.notes.append("No tick says when the team started, so t = 0 is the first pose.")
        sources = self._pose_stamps.values() or self._survey.stamps.values()
        return min((stamps.place(*stamps.first) for stamps in sources), default=0)

    def _take_notes(self) -> None:
        if self.bag.lacks_metadata:
            self.notes.append("metadata.yaml is missing or damaged, as when a recorder is killed.")
        if self.bag.damage:
            self.notes += [*self.bag.damage, f"What could be read ends at t = {self.end:.2f} s."]
        if self._first_pass.rewound:
            self.doubts.append(f"/clock went back at t = {self.end:.2f} s; the rest was not read.")
        if self._survey.fingerprints - {self.scenario.fingerprint}:
            self.notes.append("The controllers ran a scenario that differs from the one used here.")
        self.notes += self._first_pass.describe_skipped()
        for robot, stamps in self._pose_stamps.items():
            if stamps.first[1] is None:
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

    def _span(self, stamps: Stamps) -> tuple[float, float]:
        return self._seconds(stamps.place(*stamps.first)), self._seconds(stamps.place(*stamps.last))

    def _seconds(self, time: int) -> float:
        return (time - self._origin) / NANOSECONDS
