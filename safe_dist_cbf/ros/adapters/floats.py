"""A `Float64MultiArray` to and from its bytes, which is cheaper than through a message object."""

import struct
from collections.abc import Sequence

from std_msgs.msg import Float64MultiArray

from safe_dist_cbf.ros.adapters.cdr import decode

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
    message = decode(data, Float64MultiArray)
    return () if message is None else tuple(message.data)
