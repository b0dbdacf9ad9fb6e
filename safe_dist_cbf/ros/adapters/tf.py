"""`pose_type: tf`: a robot's pose, and other frames' places, from its tf topics."""

import math
from collections.abc import Iterator
from contextlib import suppress

from safe_dist_cbf.barriers.scan import Mounting
from safe_dist_cbf.models.geometry import Pose, Vector
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.models.start_frame import to_world
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters import messages, wiring
from safe_dist_cbf.ros.adapters.node import Node, best_effort, latched
from safe_dist_cbf.ros.adapters.source import Source
from safe_dist_cbf.tf.locator import Locator
from safe_dist_cbf.tf.transform import Point
from safe_dist_cbf.tf.tree import Link, TfError, Tree, frame_name

# Every publisher shares the queue: on one /tf, a large team fills a quarter of it in a tick.
_DEPTH = 500
_SHARED_TOPIC = "/tf"


class Frames:
    """Each link is dated as a source of its own.

    So it does not matter that AMCL stamps its correction a second ahead, or runs on another host.
    """

    def __init__(self, node: Node, robot: Robot) -> None:
        self._node, self._robot = node, robot
        tf_class, topic = messages.pose_class("tf"), robot.topics.pose_topic
        self._moving = node.inlet(tf_class, topics.from_robot(robot, topic), best_effort(_DEPTH))
        static_topic = topics.from_robot(robot, robot.topics.static_topic)
        self._static = node.inlet(tf_class, static_topic, latched(_DEPTH))
        self._tree = Tree()
        self._locator = Locator(robot, self._tree)
        self._sources: dict[str, Source] = {}
        self._located: float | None = None

    def forget(self) -> None:
        """Start afresh with the clocks that seem late. Others would only lose a message."""
        for source in self._sources.values():
            if source.late:
                source.forget()

    def pose(self) -> Pose | None:
        """The base in `map_frame` and when it was there, if that is new."""
        self._listen()
        with suppress(TfError):  # `explain` says why, once the last pose is stale.
            if (renewed := self._locator.odometry().time) != self._located:
                fix = self._locator.locate(self._node.now())
                self._located = renewed
                return fix.pose._replace(time=fix.time)
        return None

    def has(self, frame: str) -> bool:
        return frame_name(frame) in self._tree.frames

    def to_world(self, frame: str, point: Point) -> Vector:
        """Where a point of `frame` is now."""
        start, patience = self._locator.map_frame, self._robot.topics.correction_timeout
        place = self._tree.lookup(start, frame_name(frame), self._node.now(), patience)
        x, y, _ = place.apply(point)
        return to_world(self._robot, Pose(x, y))[:2]

    def mounting(self, frame: str) -> Mounting:
        return self._locator.mounting(frame_name(frame), self._node.now())

    def explain(self) -> Iterator[str]:
        """Why no pose comes."""
        topic, ros = self._moving.subscription.topic_name, self._node.ros
        if not ros.count_publishers(topic) and ros.count_publishers(_SHARED_TOPIC):
            yield f"nothing publishes on {topic}. For {_SHARED_TOPIC}, set pose_topic to that"
            return
        try:
            source = self._sources[self._locator.odometry().child]
            yield from wiring.explain_sensor(self._node, source, "pose_type")
        except TfError:
            yield from wiring.explain_inlet(self._node, self._moving, "pose_type")
        try:
            self._locator.locate(self._node.now())
        except TfError as error:
            yield str(error)

    def _listen(self) -> None:
        for received in self._static.drain():
            for link in map(Link.from_message, received.message.transforms):
                self._tree.add(link)
        timeout = self._robot.pose_timeout - self._robot.topics.pose_latency
        for received in self._moving.drain():
            for link in map(Link.from_message, received.message.transforms):
                if link.child not in self._sources:
                    self._sources[link.child] = Source(self._node, self._moving, timeout)
                made = self._sources[link.child].date(received, link.stamp * 1e-9)
                if made is not None or link.child not in self._tree.links:
                    # Until its stamp has advanced, a link may be of any age.
                    self._tree.add(link._replace(time=-math.inf if made is None else made))
