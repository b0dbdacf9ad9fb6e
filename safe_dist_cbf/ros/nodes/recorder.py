"""Writes a team's poses, commands, ticks and status to a bag."""

import math
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.serialization import serialize_message
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64MultiArray, String

from safe_dist_cbf.recording.bag_writer import BagWriter
from safe_dist_cbf.recording.storage import Message
from safe_dist_cbf.recording.tf_poses import trees_by_topic
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters import floats, messages
from safe_dist_cbf.ros.adapters.latest_ticks import write_progress
from safe_dist_cbf.ros.adapters.node import Node, best_effort, latched, reliable
from safe_dist_cbf.ros.adapters.source_clock import SourceClock
from safe_dist_cbf.scenario.model import Scenario
from safe_dist_cbf.tf.locator import Fix

_PERIOD = 0.1
# Under use_sim_time a message is dated when it is read, so it must be read soon.
_SIMULATED_PERIOD = 0.01
_PROGRESS_PERIOD = 0.09
_DEPTH = 2000
_LINGER = 0.3  # For the last zero commands of nodes that were stopped at the same moment.
_LONGEST_DELAY = 10.0
_POSE_PATIENCE = 5.0
_POSE_POLL = 0.01


def serve(node: Node, scenario: Scenario, bag: str, progress: str) -> None:
    """If `progress` names a file, it is kept up to date with each robot's newest tick."""
    with BagWriter(Path(bag), scenario) as writer:
        recorder = _Recorder(node, scenario, writer)
        reported = 0.0
        for due in node.beats(_SIMULATED_PERIOD if node.simulated else _PERIOD):
            if due:
                recorder.record()
                if progress and time.monotonic() > reported + _PROGRESS_PERIOD:
                    reported = time.monotonic()
                    write_progress(Path(progress), recorder.newest_ticks())
        time.sleep(_LINGER)
        recorder.record()


class _Track:
    """One topic. The bag names it as the scenario does, whatever namespace the team is in."""

    def __init__(self, node: Node, message_class: Any, topic: str, qos: Any) -> None:
        self.inlet = node.inlet(message_class, topic, qos, raw=True)
        self.name = "/" + topic.lstrip("/")
        self.type = messages.type_name(message_class)
        self.clock = SourceClock()
        self.newest = b""


class _Recorder:
    def __init__(self, node: Node, scenario: Scenario, writer: BagWriter) -> None:
        self._node, self._writer = node, writer
        self._wall_ahead = time.time() - time.monotonic()
        self._tracks: dict[str, _Track] = {}
        self._status = self._follow(DiagnosticArray, topics.DIAGNOSTICS)
        self._trees = trees_by_topic(scenario.robots)
        self._unplaced = {robot.name: robot for robot in scenario.robots}
        for robot in scenario.robots:
            keys = robot.topics
            pose_class = messages.pose_class(keys.pose_type)
            self._follow(pose_class, topics.from_team(robot, keys.pose_topic))
            if keys.pose_type == "tf":
                static_topic = topics.from_team(robot, keys.static_topic)
                self._follow(pose_class, static_topic, latched(_DEPTH))
            cmd_topic = topics.from_team(robot, keys.cmd_topic)
            self._follow(messages.TWIST_CLASSES[keys.cmd_type], cmd_topic)
            self._follow(String, topics.scenario(robot.name), latched())
        self._await_poses()
        # Last, because a controller starts once its ticks are heard.
        self._ticks = [
            self._follow(Float64MultiArray, topics.tick(robot.name), reliable(_DEPTH))
            for robot in scenario.robots
        ]

    def _follow(self, message_class: Any, topic: str, qos: Any = None) -> _Track:
        """A topic that robots share, as they may tf, is recorded once."""
        if topic not in self._tracks:
            qos = qos or best_effort(_DEPTH)
            self._tracks[topic] = _Track(self._node, message_class, topic, qos)
        return self._tracks[topic]

    def _await_poses(self) -> None:
        """A team that starts before we hear its poses leaves a bag that cannot be judged."""
        deadline = time.monotonic() + _POSE_PATIENCE
        while self._unplaced and time.monotonic() < deadline and not self._node.lifetime.over:
            self.record()
            time.sleep(_POSE_POLL)
        self._unplaced.clear()

    def _note_poses(self, track: _Track, data: bytes, arrival: float) -> None:
        if tree := self._trees.get(track.name):
            fixes = tree.read(Message(track.name, track.type, 0, data), arrival)
            placed = [robot for robot, fix in fixes if isinstance(fix, Fix)]
        else:
            robots = self._unplaced.values()
            placed = [each for each in robots if each.resolve(each.topics.pose_topic) == track.name]
        for robot in placed:
            self._unplaced.pop(robot.name, None)

    def record(self) -> None:
        if math.isnan(self._node.now()):
            # Nothing can be dated before /clock is heard. Static transforms never come again.
            for track in self._tracks.values():
                if not track.name.endswith("_static"):
                    track.inlet.drain()
            return
        batch = []
        for track in self._tracks.values():
            for data, arrival, sent in track.inlet.drain():
                batch.append((self._date(track, sent, arrival), track, data))
                track.newest = data
                if self._unplaced:
                    self._note_poses(track, data, arrival)
        if self._node.simulated:
            self._write_simulated(batch)
            return
        for date, track, data in sorted(batch, key=lambda entry: entry[0]):
            self._writer.write_serialized(track.name, track.type, round(date * 1e9), data)

    def _write_simulated(self, batch: list[tuple[float, _Track, bytes]]) -> None:
        """Each pass gets one /clock message, and all that it read gets that time."""
        time_ns = round(self._node.now() * 1e9)
        clock = serialize_message(Clock(clock=self._node.stamp()))
        self._writer.write_serialized("/clock", messages.type_name(Clock), time_ns, clock)
        for _, track, data in batch:
            self._writer.write_serialized(track.name, track.type, time_ns, data)

    def newest_ticks(self) -> list[Sequence[float]]:
        return [floats.unpack(track.newest) for track in self._ticks if track.newest]

    def _date(self, track: _Track, sent: float, arrival: float) -> float:
        """When a message was sent, on our wall clock as it was set when the recording began."""
        # The status and tf come from many hosts, so no one clock explains their stamps.
        shared = track is self._status or track.name in self._trees
        date = None if shared else track.clock.date(sent, arrival)
        if date is None or date < arrival - _LONGEST_DELAY:
            date = arrival
        return date + self._wall_ahead
