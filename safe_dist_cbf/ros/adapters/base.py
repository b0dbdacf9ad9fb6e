"""The way to a robot's wheels."""

import time

from safe_dist_cbf.models.geometry import Twist
from safe_dist_cbf.ros.adapters import cdr
from safe_dist_cbf.ros.adapters.messages import TWIST_CLASSES, write_twist
from safe_dist_cbf.ros.adapters.node import Node, reliable

_LAST_ZEROS = 3
_LAST_ZERO_SPACING = 0.02


class Base:
    """A context manager whose last command, however it ends, is zero."""

    def __init__(self, node: Node, topic: str, cmd_type: str) -> None:
        self._node = node
        self._message = TWIST_CLASSES[cmd_type]()
        self.publisher = node.outlet(TWIST_CLASSES[cmd_type], topic, reliable())

    def __enter__(self) -> "Base":
        return self

    def __exit__(self, *_: object) -> None:
        # Nobody will be left to resend one that is lost.
        for _zero in range(_LAST_ZEROS):
            self.command(Twist())
            time.sleep(_LAST_ZERO_SPACING)

    def command(self, twist: Twist) -> None:
        if hasattr(self._message, "header"):
            self._message.header.stamp = self._node.stamp()
            self._message.header.frame_id = "base_link"
            write_twist(self._message, twist)
            self.publisher.publish(self._message)
        else:
            self.publisher.publish(cdr.write_twist(twist))
