"""The layout of a packet between two robots (docs/protocol.md)."""

import math
from collections.abc import Sequence
from typing import Protocol

from safe_dist_cbf.controller.events import Packet
from safe_dist_cbf.controller.status import Drop

OUR_VERSION = 2.0
UNKNOWN = -1.0
"""At POSITION_BOUND, the sender has no pose; at TIME, it has not started."""

# Where each field of the header is. Those from RECIPIENT on differ between recipients.
VERSION = 0
FINGERPRINT = 1
SENDER = 2
INCARNATION = 3
STAMP = 4
X = 5
Y = 6
POSITION_BOUND = 7
SPEED = 8
GOAL_X = 9
GOAL_Y = 10
TIME = 11
READINESS = 12
TEAM_STOPS = 13
STOPS = 14
RECIPIENT = 15
SEQUENCE = 16
ECHOED_INCARNATION = 17
ECHOED_STOPS = 18
CLOCK_LEAD = 19
PERIOD = 20

HEADER_SIZE = 21
RETIREMENT_SIZE = 3
_LARGEST = 1e18


class Section(Protocol):
    """The `size` numbers that one stage keeps in every packet on one link.

    Both ends add their sections in the same order.
    """

    size: int

    def write(self) -> Sequence[float]: ...

    def read(self, packet: Packet, at: int, first: bool) -> None:
        """`first` says that this incarnation has believed nothing from that teammate before."""


def fault_in(packet: Packet, fingerprint: float) -> Drop | None:
    """Why the packet must be dropped, or None if its header can be read."""
    size = math.hypot(*packet)
    if size <= _LARGEST and len(packet) >= HEADER_SIZE and packet[VERSION] == OUR_VERSION:
        return None if packet[FINGERPRINT] == fingerprint else Drop.OTHER_SCENARIO
    if not math.isfinite(size):
        return Drop.NOT_FINITE
    return Drop.OTHER_VERSION if len(packet) and packet[VERSION] != OUR_VERSION else Drop.MALFORMED
