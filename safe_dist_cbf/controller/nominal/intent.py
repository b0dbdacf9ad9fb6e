"""What a robot tells its teammates of where it is going, and the packet section that carries it."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from safe_dist_cbf.controller.events import Packet

CORNERS = 4
_STEP = 0.01
_RANGE = 2**26


class Mode(IntEnum):
    """Packets carry these numbers. Those from CLAIMING on come with a rank and corners."""

    DRIVING = 0
    PARKED = 1
    FIXED = 2
    """It stands for a reason of its own, and will make room for nobody."""
    CLAIMING = 3
    """It is in a passage too narrow for two, or about to enter one."""
    INSISTING = 4
    """Teammates hold it up, and are to clear its route."""
    CORNERED = 5
    """It should give way, but can only do so by coming out first."""
    RETREATING = 6
    WAITING = 7


STANDING = frozenset({Mode.PARKED, Mode.FIXED, Mode.WAITING})


class Intent(NamedTuple):
    """`about` is the index of the robot that this one gives way to or is blocked by, or -1.

    The lower `rank` goes first. The claim is the first `length` metres of the way from the robot
    through `corners`.
    """

    mode: Mode = Mode.DRIVING
    about: int = -1
    rank: float = 0.0
    length: float = 0.0
    corners: Sequence[complex] = ()


class Announcement:
    """This robot's intent, as the numbers that go to every teammate.

    A corner is one number: its centimetres east and north of `origin`, in 26 bits each.
    """

    def __init__(self, origin: complex) -> None:
        self._origin = origin - _STEP * (_RANGE // 2) * (1 + 1j)
        self.say(Intent())

    def say(self, intent: Intent) -> None:
        self.intent = mode, about, rank, length, corners = intent
        packed = [self._pack(corner) for corner in corners[:CORNERS]] or [0.0]
        padding = packed[-1:] * (CORNERS - len(packed))
        self.numbers = [float(mode), float(about), rank, length, *packed, *padding]

    def unpack(self, number: float) -> complex:
        return self._origin + _STEP * complex(*divmod(number, _RANGE))

    def _pack(self, corner: complex) -> float:
        steps = (corner - self._origin) / _STEP
        east, north = (round(min(max(each, 0), _RANGE - 1)) for each in (steps.real, steps.imag))
        return float(east * _RANGE + north)


class IntentSection:
    """One link's part of the packet: mode, about, rank, length and four corners.

    The teammate's numbers are decoded only when asked for.
    """

    __slots__ = ("_heard", "_own")
    size = 4 + CORNERS

    def __init__(self, own: Announcement) -> None:
        self._own = own
        self._heard: Packet = (Mode.PARKED, -1.0)

    def write(self) -> Sequence[float]:
        return self._own.numbers

    def read(self, packet: Packet, at: int, first: bool) -> None:
        self._heard = packet[at : at + self.size]

    @property
    def mode(self) -> float:
        return self._heard[0]

    @property
    def about(self) -> int:
        return int(self._heard[1])

    @property
    def next_corner(self) -> complex:
        return self._own.unpack(self._heard[4])

    @property
    def intent(self) -> Intent:
        """Only for a `mode` from CLAIMING to WAITING."""
        mode, about, rank, length, *packed = self._heard
        corners = [self._own.unpack(number) for number in dict.fromkeys(packed)]
        return Intent(Mode(int(mode)), int(about), rank, length, corners)
