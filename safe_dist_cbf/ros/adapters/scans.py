"""A robot's laser scans, and where their scanner sits."""

from collections.abc import Iterator
from typing import Any

from safe_dist_cbf.barriers.scan import LaserScan, Scan
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters import wiring
from safe_dist_cbf.ros.adapters.messages import seconds
from safe_dist_cbf.ros.adapters.node import Node, best_effort
from safe_dist_cbf.ros.adapters.source import Source
from safe_dist_cbf.ros.adapters.tf import Frames
from safe_dist_cbf.tf.tree import TfError


class Scanner(Source):
    """With `frames`, tf gives the mounting unless the scenario does."""

    def __init__(self, node: Node, robot: Robot, barrier: Scan, frames: Frames | None) -> None:
        from sensor_msgs import msg

        topic = topics.from_robot(robot, barrier.topic)
        super().__init__(node, node.inlet(msg.LaserScan, topic, best_effort()), barrier.timeout)
        # By identity, so that a sensor_pose of zeros that is written out counts as given.
        self._frames = frames if barrier.sensor_pose is Scan.sensor_pose else None
        self._refusal = ""

    def scan(self) -> LaserScan | None:
        """The newest, if there is a new one."""
        for received in self.inlet.drain():
            if (made := self.date(received, seconds(received.message.header.stamp))) is not None:
                return self._convert(received.message, made)
        return None

    def _convert(self, scan: Any, made: float) -> LaserScan | None:
        frame, self._refusal = scan.header.frame_id, ""
        try:
            mounting = self._frames.mounting(frame) if self._frames and frame else None
        except TfError as error:
            self._refusal = f"the scan's frame_id is {frame}, and {error}. Or give sensor_pose"
            return None
        limits = scan.angle_min, scan.angle_increment, scan.range_min, scan.range_max
        # A scan is sent after its last ray, and its first is older by the sweep.
        sweep = abs(scan.time_increment) * len(scan.ranges)
        if sweep > self._timeout / 2:
            self._refusal = f"by its time_increment a sweep takes {sweep:.1f} s. Raise timeout"
        return LaserScan(made - sweep, *limits, scan.ranges.tolist(), mounting)

    def explain(self) -> Iterator[str]:
        """Why no scan comes."""
        yield from wiring.explain_sensor(self._node, self, "the scan's topic")
        if self._refusal:
            yield self._refusal
