"""A bag's poses and ticks, decoded but not yet placed in time. Times are in nanoseconds."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

from rosbags.serde import SerdeError

from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.models.geometry import Pose, Twist, is_plausible
from safe_dist_cbf.models.orientation import flaw_of
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.models.start_frame import to_world
from safe_dist_cbf.recording import messages
from safe_dist_cbf.recording.bag_reader import Bag
from safe_dist_cbf.recording.messages import NANOSECONDS
from safe_dist_cbf.recording.storage import Message
from safe_dist_cbf.recording.tf_poses import trees_by_topic
from safe_dist_cbf.recording.tick_record import decode_heading
from safe_dist_cbf.tf.tree import TfError

_ANOTHER_CLOCK = 5 * NANOSECONDS


class Source(NamedTuple):
    """What stamps messages with one clock: a controller, or with no incarnation a pose topic."""

    robot: str
    incarnation: int | None = None


class Reading(NamedTuple):
    """`content` is a pose in the world frame, a tick record, a command, or None for a bad pose."""

    source: Source
    receipt: int
    stamp: int | None
    content: Pose | list[float] | Twist | None


class Readings:
    """One pass through a bag. `clock_seen`, `rewound` and `skipped` fill in as it goes.

    If the recorder kept wall time beside a /clock, a receipt is the latest /clock. Command topics
    are read only for the robots in `commands_of`.
    """

    def __init__(self, bag: Bag, team: Team, commands_of: Collection[str] = ()) -> None:
        self._bag = bag
        self._posing = {robot.resolve(robot.topics.pose_topic): robot for robot in team.robots}
        self._tf = trees_by_topic(team.robots)
        self._ticking = {robot.resolve("tick"): robot for robot in team.robots}
        self._commanded = {
            robot.resolve(robot.topics.cmd_topic): robot
            for robot in team.robots
            if robot.name in commands_of
        }
        self.clock_seen = self.rewound = False
        self.skipped: Counter[str] = Counter()

    def __iter__(self) -> Iterator[Reading]:
        clock, on_the_wall = 0, False
        for message in self._bag.messages(self._wanted):
            receipt = clock if on_the_wall else message.time
            try:
                if message.type == messages.CLOCK:
                    time = messages.read_clock(message.data)
                    if time < clock - NANOSECONDS:
                        self.rewound = True
                        return
                    self.clock_seen, clock = True, max(clock, time)
                    on_the_wall = abs(message.time - time) > _ANOTHER_CLOCK
                elif message.type == messages.FLOATS:
                    yield _read_tick(self._ticking[message.topic], receipt, message)
                elif message.type in messages.TWIST_TYPES:
                    twist = messages.read_twist(message.data, message.type)
                    if is_plausible(*twist):
                        source = Source(self._commanded[message.topic].name)
                        yield Reading(source, receipt, None, twist)
                elif message.type == messages.TF:
                    yield from self._read_tf(receipt, message)
                else:
                    pose, stamp = messages.read_pose(message.data, message.type)
                    robot = self._posing[message.topic]
                    yield self._pose_reading(robot, message.topic, receipt, stamp, pose)
            except (InputError, SerdeError) as error:
                self.skipped[f"on {message.topic} ({error})"] += 1

    def describe_skipped(self) -> list[str]:
        lines = [f"Skipped {count} messages {why}." for why, count in self.skipped.items()]
        trees = dict.fromkeys(self._tf.values())
        return lines + [line for tree in trees for line in tree.describe_unlinked()]

    def _read_tf(self, receipt: int, message: Message) -> Iterator[Reading]:
        """One robot's bad pose must not cost those of the others in the message."""
        for robot, fix in self._tf[message.topic].read(message, receipt / NANOSECONDS):
            if isinstance(fix, TfError):
                self.skipped[f"on {message.topic} ({fix})"] += 1
                yield Reading(Source(robot.name), receipt, None, None)
            else:
                yield self._pose_reading(robot, message.topic, receipt, fix.stamp, fix.pose)

    def _pose_reading(
        self, robot: Robot, topic: str, receipt: int, stamp: int | None, pose: Pose
    ) -> Reading:
        if flaw := flaw_of(pose):
            self.skipped[f"on {topic} ({flaw})"] += 1
        return Reading(Source(robot.name), receipt, stamp, None if flaw else to_world(robot, pose))

    def _wanted(self, topic: str, message_type: str) -> bool:
        return (
            (topic in self._posing and message_type in messages.POSE_TYPES)
            or (topic in self._tf and message_type == messages.TF)
            or (topic in self._ticking and message_type == messages.FLOATS)
            or (topic in self._commanded and message_type in messages.TWIST_TYPES)
            or (topic == "/clock" and message_type == messages.CLOCK)
        )


def _read_tick(robot: Robot, receipt: int, message: Message) -> Reading:
    data = messages.read_floats(message.data)
    heading = decode_heading(data)
    stamp = round(heading.now * NANOSECONDS)
    return Reading(Source(robot.name, int(heading.incarnation)), receipt, stamp, data)
