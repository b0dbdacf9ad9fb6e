"""The layout of a packet between two robots (docs/protocol.md)."""

import math
from typing import NamedTuple

from safe_dist_cbf.coordination.events import Packet
from safe_dist_cbf.coordination.status import Drop

VERSION = 1.0
UNKNOWN = -1.0
"""In `doubt`, the sender has no pose; in `time`, it has not started."""

ACCOUNT_SIZE = 4
RETIREMENT_SIZE = 3
_LARGEST = 1e18


class Header(NamedTuple):
    """The start of every packet. The fields from `recipient` on differ between recipients."""

    version: float
    fingerprint: float
    sender: float
    incarnation: float
    stamp: float
    x: float
    y: float
    doubt: float
    goal_x: float
    goal_y: float
    time: float
    readiness: float
    team_stops: float
    stops: float
    recipient: float
    sequence: float
    echoed_incarnation: float
    echoed_stops: float
    clock_lead: float
    period: float


HEADER_SIZE = len(Header._fields)
SENDER = Header._fields.index("sender")


def read_header(packet: Packet, fingerprint: int) -> Header | Drop:
    """The packet's header, or why the packet must be dropped."""
    if len(packet) == 0:
        return Drop.MALFORMED
    size = math.hypot(*packet)
    if not size < math.inf:
        return Drop.NOT_FINITE
    if packet[0] != VERSION:
        return Drop.OTHER_VERSION
    if len(packet) < HEADER_SIZE or size > _LARGEST:
        return Drop.MALFORMED
    header = Header._make(packet[:HEADER_SIZE])
    return header if header.fingerprint == fingerprint else Drop.OTHER_SCENARIO
