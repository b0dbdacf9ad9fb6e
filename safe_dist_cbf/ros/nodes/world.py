"""The built-in world: bases, pose sources and lasers, on the topics that the scenario names."""

import math
import time
from array import array
from collections.abc import Sequence
from typing import Any

from safe_dist_cbf.barriers.scan import Scan
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.models.start_frame import to_reading
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters import messages
from safe_dist_cbf.ros.adapters.node import Node, best_effort, reliable
from safe_dist_cbf.scenario.model import Scenario
from safe_dist_cbf.sim.body import Body
from safe_dist_cbf.sim.laser import Laser

_COMMAND_DEPTH = 50


def serve(node: Node, scenario: Scenario) -> None:
    robots = [_Robot(node, robot) for robot in scenario.robots]
    bodies = [robot.body for robot in robots]
    scanners = [
        _Scanner(node, robot, Laser(barrier, scenario.solids))
        for barrier in scenario.barriers
        if isinstance(barrier, Scan)
        for robot in robots
    ]
    for due in node.beats(1 / scenario.rate, phase=0.5 / len(robots)):
        if due:
            for robot in robots:
                robot.step()
            for scanner in scanners:
                scanner.step(bodies)


class _Robot:
    def __init__(self, node: Node, robot: Robot) -> None:
        self._node, self._robot = node, robot
        self.body, self.stamp = Body(robot, node.now()), node.stamp()
        self._commands = node.inlet(
            messages.TWIST_CLASSES[robot.topics.cmd_type],
            topics.from_team(robot, robot.topics.cmd_topic),
            best_effort(_COMMAND_DEPTH),
        )
        pose_class = messages.pose_class(robot.topics.pose_type)
        self._message: Any = pose_class()
        pose_topic = topics.from_team(robot, robot.topics.pose_topic)
        self._poses = node.outlet(pose_class, pose_topic, reliable())

    def step(self) -> None:
        body, commands = self.body, self._commands.drain()
        self.stamp, now, wall = self._node.stamp(), self._node.now(), time.time()
        for message, _, sent in commands:
            # A command acts from when it was sent, however late a busy computer lets us read it.
            body.advance(min(max(now - (wall - sent), body.time), now))
            twist = messages.read_twist(message)
            if all(map(math.isfinite, twist)):
                body.command(twist)
        body.advance(now)
        reading = to_reading(self._robot, body.pose)
        messages.write_pose(self._message, self._robot, reading, self.stamp)
        self._poses.publish(self._message)


class _Scanner:
    def __init__(self, node: Node, owner: _Robot, laser: Laser) -> None:
        from sensor_msgs.msg import LaserScan

        self._owner, self._laser, self._message = owner, laser, LaserScan()
        topic = topics.from_team(owner.body.robot, laser.barrier.topic)
        self._scans = node.outlet(LaserScan, topic, reliable())

    def step(self, team: Sequence[Body]) -> None:
        body, message = self._owner.body, self._message
        if self._laser.is_due(body.time):
            scan = self._laser.sweep(body.time, body, team)
            message.header.stamp, message.ranges = self._owner.stamp, array("f", scan.ranges)
            message.angle_min, message.angle_increment = scan.angle_min, scan.angle_increment
            message.angle_max = scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1)
            message.range_min, message.range_max = scan.range_min, scan.range_max
            message.scan_time = self._laser.period
            self._scans.publish(message)
