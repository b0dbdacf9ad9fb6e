"""The built-in world: each robot's base and pose source, on the topics that the scenario names."""

import math
import time
from typing import Any

from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.models.start_frame import to_reading
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters import messages
from safe_dist_cbf.ros.adapters.node import Node, best_effort, reliable
from safe_dist_cbf.scenario.model import Scenario
from safe_dist_cbf.sim.body import Body

_COMMAND_DEPTH = 50


def serve(node: Node, scenario: Scenario) -> None:
    robots = [_Robot(node, robot) for robot in scenario.robots]
    for due in node.beats(1 / scenario.rate, phase=0.5 / len(robots)):
        if due:
            for robot in robots:
                robot.step()


class _Robot:
    def __init__(self, node: Node, robot: Robot) -> None:
        self._node, self._robot = node, robot
        self._body = Body(robot, node.now())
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
        body, commands = self._body, self._commands.drain()
        stamp, now, wall = self._node.stamp(), self._node.now(), time.time()
        for message, _, sent in commands:
            # A command acts from when it was sent, however late a busy computer lets us read it.
            body.advance(min(max(now - (wall - sent), body.time), now))
            twist = messages.read_twist(message)
            if all(map(math.isfinite, twist)):
                body.command(twist)
        body.advance(now)
        messages.write_pose(self._message, to_reading(self._robot, body.pose), stamp)
        self._poses.publish(self._message)
