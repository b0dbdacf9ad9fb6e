"""Whether a robot's watchdog can reach every subscriber that its controller can.

DDS connects each publisher to each subscriber by itself, and a lost discovery message is sent
again only seconds later. So a base can obey the controller before it has heard of the watchdog.
"""

import json
import math
import time
from contextlib import suppress
from typing import NamedTuple

from rclpy.duration import Duration
from rclpy.qos import ReliabilityPolicy
from std_msgs.msg import String

from safe_dist_cbf.models.geometry import Twist
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters.base import Base
from safe_dist_cbf.ros.adapters.node import Node, best_effort

_REPEAT = 0.2
_EXPIRY = 2.0
_SETTLING_TIME = 1.0  # The graph may list a subscriber only after it has connected.
_DISCOVERY_TIME = 4.0  # Fast DDS announces a process every 3 s, and its topics every second.


class Reach(NamedTuple):
    """The ids of the command topic's subscribers, and how many a publisher is connected to.

    A subscriber is listed a moment before it is connected, and never is if its type differs.
    """

    listed: frozenset[str]
    connected: int

    @classmethod
    def of(cls, node: Node, base: Base) -> "Reach":
        connected = base.publisher.get_subscription_count()
        return cls(node.subscribers(base.publisher.topic_name), connected)

    def covers(self, other: "Reach") -> bool:
        return self.listed >= other.listed and self.connected >= other.connected


class Prover:
    """The watchdog's side. It sends a zero to each new subscriber, and reports who answered."""

    def __init__(self, node: Node, base: Base) -> None:
        self._node, self._base = node, base
        self._publisher = node.outlet(String, topics.REACH, best_effort())
        self._proven = self._probed = Reach(frozenset(), 0)
        self._probed_at = self._reported = -math.inf

    def step(self) -> None:
        before, due = self._proven, time.monotonic() > self._reported + _REPEAT
        connected = self._base.publisher.get_subscription_count()
        if not due and before == self._probed and connected == before.connected:
            return  # Listing the subscribers costs more than all else that a watchdog does.
        reach = Reach.of(self._node, self._base)
        if not self._probed.covers(reach):
            self._base.command(Twist())
            self._probed_at = time.monotonic()
        self._probed = reach
        if self._proven.covers(reach) or self._answered():
            self._proven = reach
        if due or self._proven != before:
            self._reported = time.monotonic()
            listed, connected = self._proven
            self._publisher.publish(String(data=json.dumps([sorted(listed), connected])))

    def _answered(self) -> bool:
        """A reliable subscriber acknowledges only a publisher that it knows.

        A best-effort one never does, so unless it is one of our own it is given time instead.
        """
        publisher = self._base.publisher
        mute = any(
            each.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT
            and bytes(each.endpoint_gid).hex() not in self._proven.listed
            and not topics.is_ours(each.node_name)
            for each in self._node.ros.get_subscriptions_info_by_topic(publisher.topic_name)
        )
        if mute and time.monotonic() < self._probed_at + _DISCOVERY_TIME:
            return False
        return bool(publisher.wait_for_all_acked(Duration()))


class Guard:
    """The controller's side.

    Listing the subscribers is slow, so it stops once all has been well for a while, until the
    watchdog's report changes or a subscriber connects.
    """

    def __init__(self, node: Node, base: Base) -> None:
        self._node, self._base = node, base
        self._reports = node.inlet(String, topics.REACH, best_effort())
        self._proven, self._heard = Reach(frozenset(), 0), -math.inf
        self._connections, self._doubted, self._settled = math.nan, time.monotonic(), False

    def objection(self) -> str:
        """Why the robot may not move now, or nothing."""
        proven, connections, now = self._proven, self._connections, time.monotonic()
        self._connections = self._node.connections_made(self._base.publisher)
        for message, arrival, _ in self._reports.drain():
            with suppress(ValueError, TypeError):
                listed, connected = json.loads(message.data)
                self._proven, self._heard = Reach(frozenset(listed), int(connected)), arrival
        if self._proven != proven or self._connections != connections:  # As NaN always is.
            self._doubted, self._settled = now, False
        if now > self._heard + _EXPIRY:
            return "the watchdog is not heard"
        if not (self._settled or self._proven.covers(Reach.of(self._node, self._base))):
            self._doubted = now
            return f"the watchdog cannot yet reach all that read {self._base.publisher.topic_name}"
        self._settled = now > self._doubted + _SETTLING_TIME
        return ""

    def overtaken(self) -> bool:
        """Whether a subscriber has connected since there was no objection. This is quick."""
        publisher = self._base.publisher
        newcomer = self._node.connections_made(publisher) > self._connections
        return newcomer or bool(publisher.get_subscription_count() > self._proven.connected)
