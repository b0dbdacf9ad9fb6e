"""A whole tick as a flat list of floats, the data of `/<robot>/tick` (docs/analysis.md).

A record spells out its names, so it still reads right beside an edited scenario.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from safe_dist_cbf.barriers.scan import LaserScan, Mounting
from safe_dist_cbf.controller.events import Action, Decision, Inputs, Order, Request, Tick
from safe_dist_cbf.controller.status import Disc, Drop, State, Status, Traffic
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.models.geometry import Pose, Twist, Vector

VERSION = 2
RELEASES = {1: "0.1.0", 2: "0.2.0"}
"""The first release that wrote each version of the record."""

_WORD = 6  # Bytes of text to a float, which holds integers exactly up to 2**53.


class Heading(NamedTuple):
    """The first numbers of a record. `team_time` is NaN until the robot has started."""

    version: float
    fingerprint: float
    incarnation: float
    number: float
    now: float
    team_time: float


def encode_tick(team: Team, tick: Tick) -> list[float]:
    """Everything but the outbox, which its recipients record."""
    now, pose, inbox, orders, request, scan = tick.inputs
    twist, velocity, nominal, _, status = tick.decision
    traffic = status.traffic
    team_time = math.nan if status.time is None else status.time
    data: list[float] = [VERSION, team.fingerprint, tick.incarnation, tick.number, now, team_time]
    data += (*twist, *velocity, *nominal, *_text(tick.robot), status.state, *_text(status.subject))
    data += (len(status.y), *status.y, len(status.multipliers), *status.multipliers)
    data.append(len(status.held_by))
    for name, multiplier in status.held_by:
        data += (*_text(name), multiplier)
    data += (*traffic[:4], traffic.last_drop or 0, *_text(traffic.dropped_from))
    data.append(len(status.standing))
    for disc in status.standing:
        data += (*_text(disc.robot), *disc[1:])

    if pose is None:
        data.append(0)
    else:
        data += (3, *pose[:3]) if pose.time is None else (4, *pose[:3], pose.time)
    data += (0,) if request is None else (4, *request.twist, request.time)
    scans = {"": scan} if isinstance(scan, LaserScan) else scan or {}
    data.append(len(scans))
    for name, each in scans.items():
        data += (*_text(name), 5 + len(each.ranges), *each[:5], *each.ranges)
        data += (0,) if each.mounting is None else (4, *each.mounting)
    data.append(len(orders))
    for order in orders:
        data += (order.action, *_text(order.robot), *order.position)
    data.append(len(inbox))
    for packet in inbox:
        data.append(len(packet))
        data.extend(packet)
    return list(map(float, data))


def decode_heading(data: Sequence[float]) -> Heading:
    if len(data) and data[0] not in range(1, VERSION + 1):
        raise InputError(
            f"a tick record has version {data[0]:g}, and this release reads up to {VERSION}"
        )
    if len(data) < len(Heading._fields) or not all(map(math.isfinite, data[:5])):
        raise InputError("a tick record is damaged")
    return Heading(*data[: len(Heading._fields)])


def decode_tick(team: Team, data: Sequence[float]) -> Tick:
    """The inverse of `encode_tick`. Raises InputError for anything that it did not make."""
    heading = decode_heading(data)
    cursor = _Cursor(data, len(heading))
    try:
        twist, velocity, nominal = Twist(*cursor.take(3)), cursor.vector(), cursor.vector()
        robot = cursor.text()
        status = _read_status(cursor, heading)
        inputs = _read_inputs(cursor, heading)
        if cursor.position != len(data):
            raise ValueError("it is too long")
    except (ValueError, IndexError, OverflowError, TypeError) as error:
        raise InputError("a tick record is damaged") from error
    if robot not in team.index:
        raise InputError(f"a tick record is from {robot!r}, which the scenario does not have")
    decision = Decision(twist, velocity, nominal, (), status)
    return Tick(robot, int(heading.incarnation), int(heading.number), inputs, decision)


@lru_cache(maxsize=4096)
def _text(text: str) -> tuple[int, ...]:
    raw = text.encode(errors="replace")
    words = [int.from_bytes(raw[at : at + _WORD], "little") for at in range(0, len(raw), _WORD)]
    return (len(raw), *words)


class _Cursor:
    def __init__(self, data: Sequence[float], position: int) -> None:
        self.data = data
        self.position = position

    def number(self) -> float:
        self.position += 1
        return self.data[self.position - 1]

    def integer(self) -> int:
        return int(self.number())

    def take(self, count: int) -> tuple[float, ...]:
        start, self.position = self.position, self.position + count
        if not start <= self.position <= len(self.data):
            raise ValueError("it is too short")
        return tuple(self.data[start : self.position])

    def counted(self) -> tuple[float, ...]:
        return self.take(self.integer())

    def vector(self) -> Vector:
        return self.number(), self.number()

    def text(self) -> str:
        size = self.integer()
        if not size:
            return ""
        words = self.take(math.ceil(size / _WORD))
        return b"".join(int(word).to_bytes(_WORD, "little") for word in words)[:size].decode()


def _read_status(cursor: _Cursor, heading: Heading) -> Status:
    state, subject = State(cursor.integer()), cursor.text()
    y, multipliers = cursor.counted(), cursor.counted()
    held_by = tuple((cursor.text(), cursor.number()) for _ in range(cursor.integer()))
    received, lost, dropped, age, drop = cursor.take(5)
    last_drop = Drop(int(drop)) if drop else None
    traffic = Traffic(int(received), int(lost), int(dropped), age, last_drop, cursor.text())
    found = range(cursor.integer() if heading.version > 1 else 0)
    standing = tuple(Disc(cursor.text(), *cursor.take(3)) for _ in found)
    time = None if math.isnan(heading.team_time) else heading.team_time
    return Status(state, subject, time, y, multipliers, held_by, traffic, standing)


def _read_inputs(cursor: _Cursor, heading: Heading) -> Inputs:
    pose, request = cursor.counted(), cursor.counted()
    if heading.version == 1:
        scans = {"": _scan(numbers)} if (numbers := cursor.counted()) else {}
    else:
        scans = {
            cursor.text(): _scan(cursor.counted(), cursor.counted())
            for _ in range(cursor.integer())
        }
    orders = tuple(
        Order(Action(cursor.integer()), cursor.text(), cursor.vector())
        for _ in range(cursor.integer())
    )
    inbox = tuple(cursor.counted() for _ in range(cursor.integer()))
    return Inputs(
        heading.now,
        Pose(*pose) if pose else None,
        inbox,
        orders,
        Request(Twist(*request[:3]), request[3]) if request else None,
        scans.get("") or scans or None,
    )


def _scan(scan: Sequence[float], mounting: Sequence[float] = ()) -> LaserScan:
    place = Mounting(mounting[0], mounting[1], mounting[2], bool(mounting[3])) if mounting else None
    return LaserScan(scan[0], scan[1], scan[2], scan[3], scan[4], scan[5:], place)
