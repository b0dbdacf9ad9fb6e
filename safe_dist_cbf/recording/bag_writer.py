"""Writes our bags: standard rosbag2 folders in MCAP, with the scenario and a format version."""

from pathlib import Path

from rosbags.interfaces import Connection
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.rosbag2.storage_mcap import McapWriter

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.recording import messages
from safe_dist_cbf.scenario.model import Scenario

FORMAT_KEY, FORMAT_VERSION = "safe_dist_cbf_format", 1
NAME_KEY = "safe_dist_cbf_scenario"
SCENARIO_TOPIC = "/scenario"
_FLUSH_NS = 2 * 10**9


class BagWriter:
    """A context manager that makes the bag `folder`, and closes it whole however the run ends."""

    def __init__(self, folder: Path | str, scenario: Scenario) -> None:
        if Path(folder).exists():
            raise InputError(f"{folder} exists, and a bag is never overwritten. Name a new folder.")
        self._scenario, self._flushed_ns = scenario, 0
        self._connections: dict[tuple[str, str], Connection] = {}
        # Version 8 keeps its metadata in the form that Humble reads too.
        self._writer = Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP)
        self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        self._writer.set_custom_data(FORMAT_KEY, str(FORMAT_VERSION))
        self._writer.set_custom_data(NAME_KEY, scenario.name)

    def __enter__(self) -> "BagWriter":
        messages.typestore()  # Slow, so not left to the first message.
        self._writer.open()
        return self

    def __exit__(self, *_: object) -> None:
        self._writer.close()

    def write_serialized(
        self, topic: str, message_type: str, time_ns: int, cdr_bytes: bytes
    ) -> None:
        """Add a message that was received at `time_ns`."""
        if not self._connections:
            # A message, and the first, so that it survives a killed recorder.
            text = messages.write_string(self._scenario.text)
            self._writer.write(self._connection(SCENARIO_TOPIC, messages.STRING), time_ns, text)
        self._writer.write(self._connection(topic, message_type), time_ns, cdr_bytes)
        if abs(time_ns - self._flushed_ns) >= _FLUSH_NS:
            self._flushed_ns = time_ns
            self._flush()

    def _flush(self) -> None:
        """rosbags holds back up to a megabyte, which a killed recorder would lose."""
        storage = self._writer.storage
        if isinstance(storage, McapWriter) and storage.chunk.bio.tell():
            storage.close_chunk()
            storage.bio.flush()

    def _connection(self, topic: str, message_type: str) -> Connection:
        key = topic, message_type
        if key not in self._connections:
            self._connections[key] = self._writer.add_connection(
                topic, message_type, typestore=messages.typestore()
            )
        return self._connections[key]
