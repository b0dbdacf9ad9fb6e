"""What a controller reads of its own robot: its pose and its laser scan."""

from typing import Any

from safe_dist_cbf.barriers.scan import LaserScan, Scan
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.models.start_frame import to_world
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters import messages
from safe_dist_cbf.ros.adapters.node import Node, best_effort, seconds
from safe_dist_cbf.ros.adapters.source import Source


class Sensor(Source):
    """The newest message on one topic, and when it was made."""

    def __init__(self, node: Node, message_class: Any, topic: str, timeout: float) -> None:
        super().__init__(node, node.inlet(message_class, topic, best_effort()), timeout)

    def read(self) -> tuple[Any, float] | None:
        for received in self.inlet.drain():
            message = received.message
            stamp = seconds(message.header.stamp) if hasattr(message, "header") else 0.0
            if (made := self.date(received, stamp)) is not None:
                return message, made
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
