"""A rosbag2 bag as people bring it: a folder with or without metadata, or a bare file."""

import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import yaml

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.recording.bag_writer import FORMAT_KEY, FORMAT_VERSION, NAME_KEY, RELEASE_KEY
from safe_dist_cbf.recording.storage import SUFFIXES, Message, StorageFile, Wanted


class Bag:
    """Never writes to the bag. `topics` and `damage` are complete after one full reading."""

    def __init__(self, path: Path) -> None:
        if not path.exists():
            raise InputError(f"there is no bag at {path}")
        self.path = path.parent if path.name == "metadata.yaml" else path
        self.name = self.path.resolve().name.partition(".")[0] or "bag"
        self.lacks_metadata = self.is_ours = False
        self.release = ""
        self._missing: list[str] = []
        paths = self._find_files() if self.path.is_dir() else [self.path]
        self._files = [StorageFile(path) for path in paths if path.name.endswith(SUFFIXES)]
        if not self._files:
            raise InputError(
                f"{path} is not a ROS 2 bag. Name a folder that holds .mcap or .db3 files, or one "
                "such file. A ROS 1 bag must go through rosbags-convert first."
            )

    def messages(self, wanted: Wanted) -> Iterator[Message]:
        """In the order in which they were written."""
        for file in self._files:
            try:
                yield from file.messages(wanted)
            except OSError as error:
                raise InputError(f"cannot read {file.path}: {error.strerror}") from error

    @property
    def topics(self) -> dict[str, str]:
        return {topic: kind for file in self._files for topic, kind in file.topics.items()}

    @property
    def damage(self) -> list[str]:
        return [f"{name} is missing." for name in self._missing] + [
            f"{file.path.name} {file.damage}. Only its whole messages were read."
            for file in self._files
            if file.damage
        ]

    def describe_contents(self) -> str:
        lines = [f"  {topic}  ({kind})" for topic, kind in sorted(self.topics.items())]
        return "\n".join(["Its topics:" if lines else "It has no topics.", *lines, *self.damage])

    def _find_files(self) -> list[Path]:
        present = {path.name for path in self.path.iterdir() if path.name.endswith(SUFFIXES)}
        listed = self._read_metadata()
        names = [name for name in listed if name in present]
        if names:
            self._missing = [name for name in listed if name not in present]
        else:
            # A recorder that is killed while compressing leaves both forms; the plain one is whole.
            packed_twice = {f"{name}.zstd" for name in present}
            names = sorted(present - packed_twice, key=_natural_order)
        return [self.path / name for name in names]

    def _read_metadata(self) -> list[str]:
        """The names of the storage files, or none if the metadata cannot say."""
        try:
            document = yaml.safe_load((self.path / "metadata.yaml").read_bytes())
            metadata = document["rosbag2_bagfile_information"]
            custom = dict(metadata.get("custom_data") or {})
            version = int(custom.get(FORMAT_KEY, FORMAT_VERSION))
            # Old recorders put the folder's name in front of each file's.
            names = [PurePosixPath(name).name for name in metadata["relative_file_paths"]]
        except (OSError, yaml.YAMLError, AttributeError, KeyError, TypeError, ValueError):
            self.lacks_metadata = True
            return []
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.path} has format version {version}, and this release reads up to "
                f"{FORMAT_VERSION}. Upgrade safe_dist_cbf."
            )
        self.name = PurePosixPath(str(custom.get(NAME_KEY, ""))).name.strip(".") or self.name
        self.is_ours, self.release = FORMAT_KEY in custom, str(custom.get(RELEASE_KEY, ""))
        return names


def _natural_order(name: str) -> str:
    """bag_10 comes after bag_9."""
    return re.sub(r"\d+", lambda digits: digits.group().zfill(20), name)
