"""The simulator's frames as blocks for the analysis, and as a bag."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from safe_dist_cbf.analysis.metrics.block import Block, Track
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.models.start_frame import to_reading
from safe_dist_cbf.recording import messages
from safe_dist_cbf.recording.bag_writer import BagWriter
from safe_dist_cbf.recording.tick_record import encode_tick
from safe_dist_cbf.scenario.model import Scenario
from safe_dist_cbf.sim.simulator import Frame
from safe_dist_cbf.tf.locator import as_link

_TICKS_IN_A_BLOCK = 2000
_START = 100 * messages.NANOSECONDS  # A bag's times are positive, the handshake's too.
_ROUNDING = 1e-7


def blocks_of_frames(scenario: Scenario, frames: Iterable[Frame]) -> Iterator[Block]:
    frames = iter(frames)
    while batch := list(itertools.islice(frames, _TICKS_IN_A_BLOCK // len(scenario.robots) + 1)):
        times = np.array([frame.time for frame in batch])
        numbers = [number for frame in batch for pose in frame.poses for number in pose[:3]]
        poses = np.array(numbers, dtype=float).reshape(len(batch), -1, 3)
        yield Block(
            judged=Track(times, poses),
            rows=Track(times[times >= 0], poses[times >= 0]),
            ticks=[(frame.time, tick) for frame in batch for tick in frame.ticks if tick],
            retired=[(frame.time, name) for frame in batch for name in frame.retired],
        )


def recorded(scenario: Scenario, frames: Iterable[Frame], bag: BagWriter) -> Iterator[Frame]:
    """Pass the frames on, writing each as the topics that a run on ROS would have."""
    for frame in frames:
        stamp = _stamp(frame.time)
        for robot, pose in zip(scenario.robots, frame.poses, strict=True):
            kind, data = _pose_message(robot, to_reading(robot, pose), stamp)
            bag.write_serialized(robot.resolve(robot.topics.pose_topic), kind, stamp, data)
        for robot, tick in zip(scenario.robots, frame.ticks, strict=True):
            if tick is not None:
                # With jitter a tick comes after its frame, and no record precedes its own time.
                own = tick.decision.status.time
                sent = _stamp(own) if own is not None and own > frame.time + _ROUNDING else stamp
                data = messages.write_floats(encode_tick(scenario, tick))
                bag.write_serialized(robot.resolve("tick"), messages.FLOATS, sent, data)
        yield frame


def _pose_message(robot: Robot, reading: Pose, stamp: int) -> tuple[str, bytes]:
    if robot.topics.pose_type == "tf":
        return messages.TF, messages.write_links([as_link(robot, reading, stamp)])
    kind = messages.TYPE_OF_POSE[robot.topics.pose_type]
    return kind, messages.write_pose(reading, stamp, kind)


def _stamp(time: float) -> int:
    return _START + round(time * messages.NANOSECONDS)
