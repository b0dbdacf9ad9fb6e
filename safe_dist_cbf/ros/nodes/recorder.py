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
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters import floats, messages
from safe_dist_cbf.ros.adapters.latest_ticks import write_progress
from safe_dist_cbf.ros.adapters.node import Node, best_effort, latched, reliable
from safe_dist_cbf.ros.adapters.source_clock import SourceClock
from safe_dist_cbf.scenario.model import Scenario

_PERIOD = 0.1
# Under use_sim_time a message is dated when it is read, so it must be read soon.
_SIMULATED_PERIOD = 0.01
_DEPTH = 2000
_LINGER = 0.3  # For the last zero commands of nodes that were stopped at the same moment.
_LONGEST_DELAY = 10.0
_POSE_PATIENCE = 5.0
_POSE_POLL = 0.01


def serve(node: Node, scenario: Scenario, bag: str, progress: str) -> None:
    """If `progress` names a file, it is kept up to date with each robot's newest tick."""
    with BagWriter(Path(bag), scenario) as writer:
        recorder = _Recorder(node, scenario, writer)
        for due in node.beats(_SIMULATED_PERIOD if node.simulated else _PERIOD):
            if due:
                recorder.record()
                if progress:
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
        self._tracks: list[_Track] = []
        self._status = self._follow(DiagnosticArray, topics.DIAGNOSTICS)
        poses = []
        for robot in scenario.robots:
            keys = robot.topics
            pose_topic = topics.from_team(robot, keys.pose_topic)
            cmd_topic = topics.from_team(robot, keys.cmd_topic)
            poses.append(self._follow(messages.pose_class(keys.pose_type), pose_topic))
            self._follow(messages.TWIST_CLASSES[keys.cmd_type], cmd_topic)
            self._follow(String, topics.scenario(robot.name), latched())
        self._await(poses)
        # Last, because a controller starts once its ticks are heard.
        self._ticks = [
            self._follow(Float64MultiArray, topics.tick(robot.name), reliable(_DEPTH))
            for robot in scenario.robots
        ]

    def _follow(self, message_class: Any, topic: str, qos: Any = None) -> _Track:
        track = _Track(self._node, message_class, topic, qos or best_effort(_DEPTH))
        self._tracks.append(track)
        return track

    def _await(self, poses: list[_Track]) -> None:
        """A team that starts before we hear its poses leaves a bag that cannot be judged."""
        deadline = time.monotonic() + _POSE_PATIENCE
        while not all(track.newest for track in poses):
            if time.monotonic() > deadline or self._node.lifetime.over:
                return
            self.record()
            time.sleep(_POSE_POLL)

    def record(self) -> None:
        batch = []
        for track in self._tracks:
            for data, arrival, sent in track.inlet.drain():
                batch.append((self._date(track, sent, arrival), track, data))
                track.newest = data
        if self._node.simulated:
            self._write_simulated(batch)
            return
        for date, track, data in sorted(batch, key=lambda entry: entry[0]):
            self._writer.write_serialized(track.name, track.type, round(date * 1e9), data)

    def _write_simulated(self, batch: list[tuple[float, _Track, bytes]]) -> None:
        """Each pass gets one /clock message, and all that it read gets that time."""
        now = self._node.now()
        if math.isnan(now):
            return
        time_ns = round(now * 1e9)
        clock = serialize_message(Clock(clock=self._node.stamp()))
        self._writer.write_serialized("/clock", messages.type_name(Clock), time_ns, clock)
        for _, track, data in batch:
            self._writer.write_serialized(track.name, track.type, time_ns, data)

    def newest_ticks(self) -> list[Sequence[float]]:
        return [floats.unpack(track.newest) for track in self._ticks if track.newest]

    def _date(self, track: _Track, sent: float, arrival: float) -> float:
        """When a message was sent, on our wall clock as it was set when the recording began."""
        # The status comes from many hosts, so no one clock explains its stamps.
        date = None if track is self._status else track.clock.date(sent, arrival)
        if date is None or date < arrival - _LONGEST_DELAY:
            date = arrival
        return date + self._wall_ahead
