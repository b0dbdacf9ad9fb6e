"""A `Float64MultiArray` to and from its bytes, which is cheaper than through a message object."""

import struct
from collections.abc import Sequence

from rclpy.serialization import deserialize_message
from std_msgs.msg import Float64MultiArray

# Little-endian CDR, a layout with no dimensions and no offset, the count, and padding.
_OPENING = b"\0\1\0\0" + bytes(8)
_DATA_AT = 20


def pack(floats: Sequence[float]) -> bytes:
    return struct.pack(f"<12sI4x{len(floats)}d", _OPENING, len(floats), *floats)


def unpack(data: bytes) -> Sequence[float]:
    """Bytes that are no such message give no numbers, which the agent drops as malformed."""
    count = int.from_bytes(data[12:16], "little")
    if data.startswith(_OPENING) and len(data) >= _DATA_AT + 8 * count:
        return struct.unpack_from(f"<{count}d", data, _DATA_AT)
    try:
        return tuple(deserialize_message(data, Float64MultiArray).data)
    except RuntimeError:
        return ()
