"""The layout of a packet between two robots (docs/protocol.md)."""

import math
from collections.abc import Sequence
from typing import Protocol

from safe_dist_cbf.controller.events import Action, Packet
from safe_dist_cbf.controller.safety.orders import ENTRY_SIZE
from safe_dist_cbf.controller.status import Drop

OUR_VERSION = 2.0
UNKNOWN = -1.0
"""At POSITION_BOUND, the sender has no pose; at TIME, it has not started; at WANTED, nobody."""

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
DIGEST = 13
RECIPIENT = 14
SEQUENCE = 15
ECHOED_INCARNATION = 16
CLOCK_LEAD = 17
PERIOD = 18
WANTED = 19
REPORTS = 20

HEADER_SIZE = 21
REPORT_SIZE = 13
_ENTERED = (Action.STOP, Action.STOP_TEAM, Action.SET_GOAL, Action.RETIRE)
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


def tail_of(packet: Packet, start: int, robots: int) -> tuple[Packet, Packet] | None:
    """The reports and the order book's entries, from `start` on. None if they are malformed."""
    count = packet[REPORTS]
    if len(packet) == start and not count:
        return (), ()
    end = start + REPORT_SIZE * int(count)
    if count % 1.0 or not start <= end <= len(packet) or (len(packet) - end) % ENTRY_SIZE:
        return None
    reports, entries = packet[start:end], packet[end:]
    named = [*reports[::REPORT_SIZE], *entries[1::ENTRY_SIZE]]
    well_formed = (
        all(0 <= robot < robots and not robot % 1.0 for robot in named)
        and all(action in _ENTERED for action in entries[::ENTRY_SIZE])
        and all(0 < count < 2**52 and not count % 1.0 for count in entries[3::ENTRY_SIZE])
    )
    return (reports, entries) if well_formed else None
