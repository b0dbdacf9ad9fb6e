"""Writes our bags: standard rosbag2 folders in MCAP, with the scenario and a format version."""

from collections import Counter
from pathlib import Path
from typing import Any

import yaml
from mcap.writer import Writer

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.recording import messages
from safe_dist_cbf.scenario.model import Scenario

FORMAT_KEY, FORMAT_VERSION = "safe_dist_cbf_format", 1
NAME_KEY = "safe_dist_cbf_scenario"
RELEASE_KEY, RELEASE = "safe_dist_cbf_release", "0.2.1"
SCENARIO_TOPIC = "/scenario"
_FLUSH_NS = 2 * 10**9


class BagWriter:
    """A context manager that makes the bag `folder`, and closes it whole however the run ends."""

    def __init__(self, folder: Path | str, scenario: Scenario) -> None:
        if Path(folder).exists():
            raise InputError(f"{folder} exists, and a bag is never overwritten. Name a new folder.")
        self._file = Path(folder, f"{Path(folder).name}.mcap")
        self._scenario, self._flushed_ns = scenario, 0
        self._schemas: dict[str, int] = {}
        self._channels: dict[tuple[str, str], int] = {}
        self._counts: Counter[int] = Counter()
        self._first_ns, self._last_ns = 2**63 - 1, 0

    def __enter__(self) -> "BagWriter":
        messages.typestore()  # Slow, so not left to the first message.
        self._file.parent.mkdir(parents=True)
        self._stream = self._file.open("xb")
        # rosbags has no public way to flush, so a killed recorder would lose up to a megabyte.
        self._writer = Writer(self._stream)
        self._writer.start(profile="ros2")
        return self

    def __exit__(self, *_: object) -> None:
        metadata = self._metadata()
        with self._stream:
            self._writer.add_metadata("rosbag2", {"serialized_metadata": yaml.safe_dump(metadata)})
            self._writer.finish()  # type: ignore[no-untyped-call]
        text = yaml.safe_dump({"rosbag2_bagfile_information": metadata})
        self._file.with_name("metadata.yaml").write_text(text, encoding="utf-8")

    def write_serialized(
        self, topic: str, message_type: str, time_ns: int, cdr_bytes: bytes
    ) -> None:
        """Add a message that was received at `time_ns`."""
        if not self._channels:
            # A message, and the first, so that it survives a killed recorder.
            text = messages.write_string(self._scenario.text)
            self._write(SCENARIO_TOPIC, messages.STRING, time_ns, text)
        self._write(topic, message_type, time_ns, cdr_bytes)
        if abs(time_ns - self._flushed_ns) >= _FLUSH_NS:
            self._flushed_ns = time_ns
            self._writer.flush()  # type: ignore[no-untyped-call]

    def _write(self, topic: str, message_type: str, time_ns: int, cdr_bytes: bytes) -> None:
        channel = self._channels.get((topic, message_type)) or self._add(topic, message_type)
        self._writer.add_message(channel, time_ns, cdr_bytes, time_ns)
        self._counts[channel] += 1
        self._first_ns, self._last_ns = min(self._first_ns, time_ns), max(self._last_ns, time_ns)

    def _add(self, topic: str, message_type: str) -> int:
        if message_type not in self._schemas:
            text, _ = messages.typestore().generate_msgdef(message_type, ros_version=2)
            schema = self._writer.register_schema(message_type, "ros2msg", text.encode())
            self._schemas[message_type] = schema
        self._channels[topic, message_type] = self._writer.register_channel(
            topic, "cdr", self._schemas[message_type], {"offered_qos_profiles": ""}
        )
        return self._channels[topic, message_type]

    def _metadata(self) -> dict[str, Any]:
        """Version 8, which Humble reads too."""

        def contents() -> dict[str, Any]:  # Made twice, or YAML would write an alias.
            return {
                "starting_time": {"nanoseconds_since_epoch": self._first_ns},
                "duration": {"nanoseconds": max(self._last_ns - self._first_ns, 0)},
                "message_count": self._counts.total(),
            }

        topics = [
            {
                "topic_metadata": {
                    "name": topic,
                    "type": message_type,
                    "serialization_format": "cdr",
                    "offered_qos_profiles": "",
                    "type_description_hash": messages.typestore().hash_rihs01(message_type),
                },
                "message_count": self._counts[channel],
            }
            for (topic, message_type), channel in self._channels.items()
        ]
        return contents() | {
            "version": 8,
            "storage_identifier": "mcap",
            "relative_file_paths": [self._file.name],
            "files": [contents() | {"path": self._file.name}],
            "topics_with_message_count": topics,
            "compression_format": "",
            "compression_mode": "",
            "custom_data": {
                FORMAT_KEY: str(FORMAT_VERSION),
                NAME_KEY: self._scenario.name,
                RELEASE_KEY: RELEASE,
            },
            "ros_distro": "",
        }
