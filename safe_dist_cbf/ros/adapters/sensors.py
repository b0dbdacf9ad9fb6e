"""What a controller reads of its own robot: its pose and its laser scans."""

import time
from collections.abc import Iterator

from safe_dist_cbf.barriers.scan import LaserScan, Scan
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.models.orientation import flaw_of
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.models.start_frame import describe_offset, is_away_from_start, to_world
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters import cdr, messages, wiring
from safe_dist_cbf.ros.adapters.node import Node, best_effort
from safe_dist_cbf.ros.adapters.scans import Scanner
from safe_dist_cbf.ros.adapters.source import Source
from safe_dist_cbf.ros.adapters.tf import Frames

_NOTICE_TIME = 10.0  # Seconds


class PoseTopic(Source):
    """A topic whose every message is a pose."""

    def __init__(self, node: Node, robot: Robot) -> None:
        keys = robot.topics
        self._class = messages.pose_class(keys.pose_type)
        topic = topics.from_robot(robot, keys.pose_topic)
        inlet = node.inlet(self._class, topic, best_effort(), raw=True)
        super().__init__(node, inlet, robot.pose_timeout - keys.pose_latency)

    def pose(self) -> Pose | None:
        """The pose and when it was sent, if there is a new one."""
        for received in self.inlet.drain():
            reading = cdr.read_pose(received.message, self._class)
            if reading and (made := self.date(received, reading[1])) is not None:
                return reading[0]._replace(time=made)
        return None

    def explain(self) -> Iterator[str]:
        """Why no pose comes."""
        return wiring.explain_sensor(self._node, self, "pose_type")


class Sensors:
    """`frames` is there under `pose_type: tf`."""

    def __init__(self, node: Node, team: Team, robot: Robot) -> None:
        self._robot = robot
        self._pose: Pose | None = None
        self._first: tuple[Pose, float] | None = None
        self.frames = Frames(node, robot) if robot.topics.pose_type == "tf" else None
        self.poses = self.frames or PoseTopic(node, robot)
        self.scanners = {
            barrier.name: Scanner(node, robot, barrier, self.frames)
            for barrier in team.barriers
            if isinstance(barrier, Scan)
        }

    def forget(self) -> None:
        """Start afresh with the sources' clocks."""
        self._pose = None
        self.poses.forget()
        for scanner in self.scanners.values():
            scanner.forget()

    def pose(self) -> Pose | None:
        if (reading := self.poses.pose()) and reading.time is not None:
            measured = reading.time - self._robot.topics.pose_latency
            self._pose = to_world(self._robot, reading)._replace(time=measured)
            if self._first is None and not flaw_of(self._pose):
                self._first = self._pose, time.monotonic()
        return self._pose

    def explain_start(self) -> Iterator[str]:
        """Odometry that was not zeroed looks just like a restart, so this is only a warning."""
        if self._first and time.monotonic() < self._first[1] + _NOTICE_TIME:
            robot, pose = self._robot, self._first[0]
            if is_away_from_start(robot, pose):
                yield (
                    f"not at `start`: it began {describe_offset(robot, pose)} from there, which "
                    "is taken for a restart. If it is none, stop it and zero its odometry"
                )

    def scan(self) -> dict[str, LaserScan] | None:
        scans = {name: scan for name, each in self.scanners.items() if (scan := each.scan())}
        return scans or None
