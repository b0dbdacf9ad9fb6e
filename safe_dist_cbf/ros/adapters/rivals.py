"""Other nodes that can command the base, past the filter."""

import math
import time
from collections import deque
from collections.abc import Iterator
from typing import Any

from safe_dist_cbf.models.geometry import Twist
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters.messages import read_twist
from safe_dist_cbf.ros.adapters.node import Inlet, Node, best_effort

# The graph can list an endpoint before its node's name has come.
_OURS = {topics.CONTROLLER, topics.WATCHDOG, "_NODE_NAME_UNKNOWN_"}
_WARNING_TIME = 5.0
_DEPTH = 100


class Rivals:
    """Names them when they appear, and whenever the base gets a command that we did not send.

    One that stays silent, as a TurtleBot4's joystick node does, is no lasting fault.
    """

    def __init__(self, node: Node, publisher: Any) -> None:
        self._node, self._publisher = node, publisher
        self._sent: deque[Twist] = deque(maxlen=2 * _DEPTH)
        self._commands: Inlet | None = None
        self._names: set[str] = set()
        self._noticed = -math.inf

    def note(self, twist: Twist) -> None:
        """Call this with each command that the controller sends."""
        self._sent.append(twist)
        if self._commands is None:
            return
        for received in self._commands.drain():
            heard = read_twist(received.message)
            if any(heard) and heard not in reversed(self._sent):
                self._noticed = received.arrival

    def explain(self) -> Iterator[str]:
        topic, now = self._publisher.topic_name, time.monotonic()
        publishers = self._node.ros.get_publishers_info_by_topic(topic)
        names = {publisher.node_name for publisher in publishers} - _OURS
        if names - self._names:
            self._noticed = now
        self._names = names
        if names and self._commands is None:
            self._commands = self._node.inlet(self._publisher.msg_type, topic, best_effort(_DEPTH))
        if now < self._noticed + _WARNING_TIME:
            for name in sorted(names):
                yield f"{name} also publishes on {topic}, past the filter"
