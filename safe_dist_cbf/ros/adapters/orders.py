"""The operator's topics, as orders for the agent."""

import math
from collections.abc import Iterator
from typing import Any

from geometry_msgs.msg import PoseStamped, TransformStamped
from std_msgs.msg import Bool

from safe_dist_cbf.controller.events import Action, Order
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters.node import Node, reliable
from safe_dist_cbf.ros.adapters.tf import Frames
from safe_dist_cbf.tasks.external import External

_DEPTH = 10


class Orders:
    """`refusals` says, for each topic whose last order was ignored, why."""

    def __init__(self, node: Node, team: Team, frames: Frames | None) -> None:
        self._node, self._team, self._frames = node, team, frames
        self.refusals: dict[str, str] = {}
        namespace = node.ros.get_namespace()
        # Where a stop and a resume come on the same tick, the robot's own has the last word.
        sources = [
            (Bool, topics.in_team(namespace, topics.STOP_TEAM), self._stop_team),
            (Bool, topics.STOP, self._stop),
            (TransformStamped, topics.in_team(namespace, topics.RETIRE), self._retire),
        ]
        if not isinstance(team.task, External):  # There the goals are Nav2's.
            sources.append((PoseStamped, topics.GOAL, self._goal))
        self._readers = [
            (node.inlet(message_class, topic, reliable(_DEPTH)), read)
            for message_class, topic, read in sources
        ]

    def drain(self) -> Iterator[Order]:
        for inlet, read in self._readers:
            for received in inlet.drain():
                topic = inlet.subscription.topic_name
                self.refusals.pop(topic, None)
                try:
                    yield read(received.message)
                except InputError as error:
                    self.refusals[topic] = f"ignored an order on {topic}: {error}"

    def _stop_team(self, message: Any) -> Order:
        return Order(Action.STOP_TEAM if message.data else Action.RESUME_TEAM)

    def _stop(self, message: Any) -> Order:
        return Order(Action.STOP if message.data else Action.RESUME)

    def _goal(self, message: Any) -> Order:
        return Order(Action.SET_GOAL, position=self._position(message, message.pose.position))

    def _retire(self, message: Any) -> Order:
        if message.child_frame_id not in self._team.index:
            raise InputError(f"child_frame_id {message.child_frame_id!r} is not a robot's name")
        point = message.transform.translation
        if point.x == point.y == 0.0:
            raise InputError("give the robot's position in translation (0.001 for the origin)")
        return Order(Action.RETIRE, message.child_frame_id, self._position(message, point))

    def _position(self, message: Any, point: Any) -> Vector:
        frame, world_frame = message.header.frame_id, self._node.parameter("world_frame")
        position: Vector = point.x, point.y
        if self._frames and frame and (frame != world_frame or self._frames.has(frame)):
            position = self._frames.to_world(frame, (*position, point.z))
        elif frame not in ("", world_frame):
            raise InputError(f"its frame is {frame!r}, and world_frame is {world_frame!r}")
        if not math.isfinite(math.hypot(*position)):
            raise InputError("its position is not finite")
        return position
