"""The velocity that Nav2, a joystick or a policy asks for on cmd_vel_nominal."""

import math
import time
from collections.abc import Iterator

from safe_dist_cbf.controller.events import Request
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters.messages import TWIST_CLASSES, read_twist, type_name
from safe_dist_cbf.ros.adapters.node import Node, best_effort
from safe_dist_cbf.ros.adapters.source import on_node_clock

_BACKLOG_TIME = 0.1
_LOOK_PERIOD = 0.1
_TRIAL_TIME = 1.0
_CLASSES = {type_name(twist_class): twist_class for twist_class in TWIST_CLASSES.values()}


class Requests:
    """Takes Twist or TwistStamped.

    DDS lets a process read a topic as one type only, so the subscription follows the publishers.
    Where both types are published, it tries each in turn and stays with one while that is heard.
    """

    def __init__(self, node: Node, robot: Robot) -> None:
        self._node, self._robot = node, robot
        twist_class = TWIST_CLASSES[robot.topics.cmd_type]
        self._inlet = node.inlet(twist_class, topics.NOMINAL, best_effort())
        self._read = self._woke = -math.inf
        self._looked = self._silent_since = time.monotonic()

    def read(self) -> Request | None:
        """Requests may come singly and from many hosts, so they are dated by their arrival."""
        last_read, self._read = self._read, self._node.now()
        if not 0 <= self._read - last_read <= 2 * self._robot.command_timeout:
            # What comes next may have queued while this process stood still.
            self._woke = self._read
        for message, arrival, _ in self._inlet.drain():
            self._silent_since = arrival
            came = max(on_node_clock(self._node, arrival - self._inlet.slack), last_read)
            if came >= self._woke + _BACKLOG_TIME:
                return Request(read_twist(message), came)
        self._follow_publishers()
        return None

    def explain(self) -> Iterator[str]:
        """Why none is heard."""
        topic, published = self._inlet.subscription.topic_name, self._published()
        if not published:
            yield f"nothing publishes on {topic}"
        elif published.isdisjoint(_CLASSES):
            types = " and ".join(sorted(published))
            yield f"{topic} is published as {types}, not {' or '.join(_CLASSES)}"

    def _follow_publishers(self) -> None:
        now = time.monotonic()
        if now < max(self._looked, self._silent_since) + _LOOK_PERIOD:
            return
        self._looked = now
        published, ours = self._published(), type_name(self._inlet.subscription.msg_type)
        if ours in published and now < self._silent_since + _TRIAL_TIME:
            return
        for other in published & _CLASSES.keys() - {ours}:
            self._node.ros.destroy_subscription(self._inlet.subscription)
            self._inlet = self._node.inlet(_CLASSES[other], topics.NOMINAL, best_effort())
            self._silent_since = now

    def _published(self) -> set[str]:
        topic = self._inlet.subscription.topic_name
        return {each.topic_type for each in self._node.ros.get_publishers_info_by_topic(topic)}
