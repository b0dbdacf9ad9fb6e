"""When the messages of one publisher were made, on the node's clock."""

import time

from safe_dist_cbf.ros.adapters.node import Inlet, Node, Received
from safe_dist_cbf.ros.adapters.source_clock import SourceClock


class Source:
    """`late` is whether the last message was older than `timeout` when it came.

    `undated` counts the messages in a row whose stamps did not advance.
    """

    def __init__(self, node: Node, inlet: Inlet, timeout: float) -> None:
        self._node, self.inlet, self._timeout = node, inlet, timeout
        self.forget()

    def forget(self) -> None:
        self._clock = SourceClock()
        self.late, self.undated = False, 0

    def date(self, received: Received, stamp: float) -> float | None:
        """None unless `stamp`, which is 0 for a message without one, has advanced."""
        # Stamps run at the pace of /clock; DDS's times, for a source without, in real time.
        on_clock = self._node.simulated and stamp > 0
        arrival = self._node.now() if on_clock else received.arrival
        made = self._clock.date(stamp or received.sent or arrival, arrival)
        if made is None:
            self.undated += 1
            return None
        self.late, self.undated = arrival - made > self._timeout, 0
        return made if on_clock else on_node_clock(self._node, made - self.inlet.slack)


def on_node_clock(node: Node, steady: float) -> float:
    return node.now() - (time.monotonic() - steady) if node.simulated else steady
