"""Reads one rosbag2 storage file from front to back, as far as it is whole.

The `rosbags` readers need the index that a recorder writes last, so they refuse the file of one
that was killed. These need only the messages.
"""

import io
import os
import shutil
import sqlite3
import struct
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import NamedTuple

import lz4.frame

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

SUFFIXES = (".mcap", ".db3", ".mcap.zstd", ".db3.zstd")

_MCAP_MAGIC = b"\x89MCAP0\r\n"
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _DATA_END = 2, 3, 4, 5, 6, 15
_RECORD = struct.Struct("<BQ")
_LARGEST_RECORD = 2**31


class Message(NamedTuple):
    """`time` is when the recorder received it, in nanoseconds."""

    topic: str
    type: str
    time: int
    data: bytes


Wanted = Callable[[str, str], bool]
"""Says from a topic and its type whether to read its messages."""


class StorageFile:
    """`topics` (name -> type) and `damage` fill in as the messages are read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.topics: dict[str, str] = {}
        self.damage = ""

    def messages(self, wanted: Wanted) -> Iterator[Message]:
        read = self._mcap if self.path.name.endswith((".mcap", ".mcap.zstd")) else self._sqlite
        try:
            for message in read(wanted):
                if message.data.startswith(_ZSTD_MAGIC):  # No CDR message starts like this.
                    yield message._replace(data=zstd.decompress(message.data))
                else:
                    yield message
        except (EOFError, ValueError, struct.error, sqlite3.Error, zstd.ZstdError) as error:
            reason = "it has no end" if isinstance(error, EOFError) else str(error)
            self.damage = f"is cut short or damaged ({reason})"

    def _open(self) -> io.BufferedIOBase:
        return zstd.ZstdFile(self.path) if self.path.suffix == ".zstd" else self.path.open("rb")

    def _mcap(self, wanted: Wanted) -> Iterator[Message]:
        schemas: dict[int, str] = {}
        channels: dict[int, tuple[str, str]] = {}
        with self._open() as stream:
            if stream.read(len(_MCAP_MAGIC)) != _MCAP_MAGIC:
                raise ValueError("it does not start as an MCAP file does")
            for kind, body in self._records(stream):
                if kind == _MESSAGE:
                    channel, _, time = struct.unpack_from("<HIQ", body)
                    if channel in channels:
                        yield Message(*channels[channel], time, body[22:])
                elif kind == _SCHEMA:
                    schemas[struct.unpack_from("<H", body)[0]] = _string(body, 2)
                elif kind == _CHANNEL:
                    channel, schema = struct.unpack_from("<HH", body)
                    topic, message_type = _string(body, 4), schemas.get(schema, "unknown")
                    self.topics[topic] = message_type
                    if wanted(topic, message_type):
                        channels[channel] = topic, message_type
                elif kind in (_DATA_END, _FOOTER):
                    return
        raise EOFError

    def _records(self, stream: io.BufferedIOBase) -> Iterator[tuple[int, bytes]]:
        """Each whole record, with chunks unpacked. Even a chunk that was cut may hold some."""
        while len(head := stream.read(_RECORD.size)) == _RECORD.size:
            kind, size = _RECORD.unpack(head)
            if not kind or size > _LARGEST_RECORD:
                raise ValueError("a record is not valid")
            body = stream.read(size)
            if kind == _CHUNK:
                yield from self._records(io.BytesIO(self._unpack(body, len(body) == size)))
            elif len(body) == size:
                yield kind, body

    def _unpack(self, chunk: bytes, whole: bool) -> bytes:
        with suppress(RuntimeError, OverflowError, ValueError, struct.error, zstd.ZstdError):
            size, checksum = struct.unpack_from("<QI", chunk, 16)
            compression = _string(chunk, 28)
            records = chunk[40 + len(compression) :]
            if compression == "zstd":
                records = zstd.ZstdDecompressor().decompress(records, size)
            elif compression == "lz4":
                records = lz4.frame.LZ4FrameDecompressor().decompress(records)
            if not whole or (len(records) == size and checksum in (0, zlib.crc32(records))):
                return records
        self.damage = "has a damaged chunk, which was skipped"
        return b""

    def _sqlite(self, wanted: Wanted) -> Iterator[Message]:
        with ExitStack() as stack:
            database = stack.enter_context(closing(sqlite3.connect(self._uri(stack), uri=True)))
            # Lets SQLite read a file that is shorter than its header says. It writes nothing.
            database.execute("PRAGMA writable_schema = ON")
            channels = {}
            for channel, topic, message_type in database.execute(
                "SELECT id, name, type FROM topics"
            ):
                self.topics[topic] = message_type
                if wanted(topic, message_type):
                    channels[channel] = topic, message_type
            chosen = ",".join(str(int(channel)) for channel in channels)
            for channel, time, data in database.execute(
                f"SELECT topic_id, timestamp, data FROM messages WHERE topic_id IN ({chosen}) "
                "ORDER BY id"
            ):
                if not isinstance(time, int) or not isinstance(data, bytes):
                    raise ValueError("a row is not valid")
                yield Message(*channels[channel], time, data)

    def _uri(self, stack: ExitStack) -> str:
        """Of the database, or of a copy if it must be unpacked, or mended from its journal."""
        journals = [Path(f"{self.path}{suffix}") for suffix in ("-wal", "-journal")]
        journals = [path for path in journals if path.exists() and path.stat().st_size]
        if not (journals or self.path.suffix == ".zstd" or _torn_bytes(self.path)):
            return f"{self.path.resolve().as_uri()}?immutable=1"
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory()), self.path.name)
        for journal in journals:
            shutil.copyfile(journal, copy.with_name(journal.name))
            self.damage = "was never closed"
        with self._open() as source, copy.open("wb") as stream:
            try:
                while block := source.read1(1 << 16):
                    stream.write(block)
            except EOFError:
                self.damage = "is cut short"
        if torn := _torn_bytes(copy):
            os.truncate(copy, copy.stat().st_size - torn)
            self.damage = "is cut short"
        return copy.as_uri()


def _torn_bytes(database: Path) -> int:
    """The length of a partial last page. SQLite would fill it with zeros, and so invent poses."""
    with database.open("rb") as stream:
        page_size = int.from_bytes(stream.read(18)[16:], "big")
    return database.stat().st_size % (page_size if page_size > 1 else 1 << 16)


def _string(data: bytes, offset: int) -> str:
    (size,) = struct.unpack_from("<I", data, offset)
    return data[offset + 4 : offset + 4 + size].decode(errors="replace")
