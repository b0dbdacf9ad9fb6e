"""What a controller reads of its own robot: pose, laser scan and requested velocity."""

import math
import time
from typing import Any

from safe_dist_cbf.barriers.scan import LaserScan, Scan
from safe_dist_cbf.controller.events import Request
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.models.start_frame import to_world
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters import messages
from safe_dist_cbf.ros.adapters.node import Inlet, Node, best_effort, seconds
from safe_dist_cbf.ros.adapters.source_clock import SourceClock
from safe_dist_cbf.tasks.external import External

_BACKLOG_TIME = 0.1


class Sensor:
    """The newest message of one source, and when it was made.

    `late` is whether the last message was older than `timeout` when it came, and `undated` counts
    the messages in a row whose stamps did not advance.
    """

    def __init__(self, node: Node, message_class: Any, topic: str, timeout: float) -> None:
        self._node, self._timeout = node, timeout
        self.inlet = node.inlet(message_class, topic, best_effort())
        self.forget()

    def forget(self) -> None:
        self._clock = SourceClock()
        self.late, self.undated = False, 0

    def read(self) -> tuple[Any, float] | None:
        for message, arrival, sent in self.inlet.drain():
            stamp = seconds(message.header.stamp) if hasattr(message, "header") else 0.0
            now = self._node.now()
            # Stamps run at the pace of /clock; DDS's times, for a source without, in real time.
            on_clock = self._node.simulated and stamp > 0
            arrival = now if on_clock else arrival
            made = self._clock.date(stamp or sent or arrival, arrival)
            if made is not None:
                self.late, self.undated = arrival - made > self._timeout, 0
                return message, made if on_clock else _on_node_clock(self._node, made)
            self.undated += 1
        return None


class Sensors:
    def __init__(self, node: Node, team: Team, robot: Robot) -> None:
        self._node, self._robot = node, robot
        self._pose: Pose | None = None
        self.poses = Sensor(
            node,
            messages.pose_class(robot.topics.pose_type),
            topics.from_robot(robot, robot.topics.pose_topic),
            robot.pose_timeout - robot.topics.pose_latency,
        )
        self.scans: Sensor | None = None
        for barrier in team.barriers:
            if isinstance(barrier, Scan):
                from sensor_msgs import msg

                topic = topics.from_robot(robot, barrier.topic)
                self.scans = Sensor(node, msg.LaserScan, topic, barrier.timeout)
                break
        self.requests: Inlet | None = None
        if isinstance(team.task, External):
            twist_class = messages.TWIST_CLASSES[robot.topics.cmd_type]
            self.requests = node.inlet(twist_class, topics.NOMINAL, best_effort())
        self._requests_read = self._woke = -math.inf

    def forget(self) -> None:
        """Start afresh with the sources' clocks."""
        self._pose = None
        for sensor in filter(None, (self.poses, self.scans)):
            sensor.forget()

    def pose(self) -> Pose | None:
        if reading := self.poses.read():
            message, made = reading
            pose = to_world(self._robot, messages.read_pose(message))
            self._pose = pose._replace(time=made - self._robot.topics.pose_latency)
        return self._pose

    def scan(self) -> LaserScan | None:
        if not (reading := self.scans and self.scans.read()):
            return None
        scan, made = reading
        limits = scan.angle_min, scan.angle_increment, scan.range_min, scan.range_max
        # A scan is sent after its last ray, and its first is older by the sweep.
        sweep = abs(scan.time_increment) * len(scan.ranges)
        return LaserScan(made - sweep, *limits, scan.ranges.tolist())

    def request(self) -> Request | None:
        """Requests may come singly and from many hosts, so they are dated by their arrival."""
        if self.requests is None:
            return None
        last_read, self._requests_read = self._requests_read, self._node.now()
        if not 0 <= self._requests_read - last_read <= 2 * self._robot.command_timeout:
            # What comes next may have queued while this process stood still.
            self._woke = self._requests_read
        for message, arrival, _ in self.requests.drain():
            came = max(_on_node_clock(self._node, arrival), last_read)
            if came >= self._woke + _BACKLOG_TIME:
                return Request(messages.read_twist(message), came)
        return None


def _on_node_clock(node: Node, steady: float) -> float:
    return node.now() - (time.monotonic() - steady) if node.simulated else steady
