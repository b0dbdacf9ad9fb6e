"""The layout of a packet between two robots (docs/protocol.md)."""

import math

from safe_dist_cbf.controller.events import Packet
from safe_dist_cbf.controller.status import Drop

OUR_VERSION = 1.0
UNKNOWN = -1.0
"""At DOUBT, the sender has no pose; at TIME, it has not started."""

# Where each field of the header is. Those from RECIPIENT on differ between recipients.
VERSION = 0
FINGERPRINT = 1
SENDER = 2
INCARNATION = 3
STAMP = 4
X = 5
Y = 6
DOUBT = 7
GOAL_X = 8
GOAL_Y = 9
TIME = 10
READINESS = 11
TEAM_STOPS = 12
STOPS = 13
RECIPIENT = 14
SEQUENCE = 15
ECHOED_INCARNATION = 16
ECHOED_STOPS = 17
CLOCK_LEAD = 18
PERIOD = 19

HEADER_SIZE = 20
ACCOUNT_SIZE = 4
RETIREMENT_SIZE = 3
_LARGEST = 1e18


def fault_in(packet: Packet, fingerprint: float) -> Drop | None:
    """Why the packet must be dropped, or None if its header can be read."""
    size = math.hypot(*packet)
    if size <= _LARGEST and len(packet) >= HEADER_SIZE and packet[VERSION] == OUR_VERSION:
        return None if packet[FINGERPRINT] == fingerprint else Drop.OTHER_SCENARIO
    if not math.isfinite(size):
        return Drop.NOT_FINITE
    return Drop.OTHER_VERSION if len(packet) and packet[VERSION] != OUR_VERSION else Drop.MALFORMED
