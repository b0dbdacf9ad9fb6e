"""Where Gazebo is on this computer, and what can bridge it to ROS.

The bridge imports this before numpy and rclpy, so it must import neither.
"""

import importlib
import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

from safe_dist_cbf.errors import InputError

IN_CHECKOUT = Path(__file__).parents[3] / ".gazebo"
"""Where `make gazebo` installs it."""

_MEND = "Run `make gazebo` in the checkout, or with your own ROS install ros-$ROS_DISTRO-ros-gz."
_PATIENCE = 30.0
_MSGS_BEHIND_TRANSPORT = 3  # gz-transport 13 goes with gz-msgs 10, and so on.
_MESSAGES = ("Clock", "LaserScan", "Odometry", "Twist")


class Bindings(NamedTuple):
    """gz-transport's Python package: the folder that holds `gz`, and the version in its name."""

    folder: str
    version: str

    def load(self) -> SimpleNamespace:
        """Its `Node`, and the classes of the messages that cross the bridge."""
        msgs = f"gz.msgs{int(self.version) - _MSGS_BEHIND_TRANSPORT if self.version else ''}"
        # First on the path, for the protobuf that it was built with; then off it, for our numpy.
        sys.path.insert(0, self.folder)
        try:
            node = importlib.import_module(f"gz.transport{self.version}").Node
            modules = {n: importlib.import_module(f"{msgs}.{n.lower()}_pb2") for n in _MESSAGES}
        except ImportError as error:
            raise InputError(f"Gazebo's Python bindings do not load: {error}. {_MEND}") from error
        finally:
            sys.path.remove(self.folder)
        return SimpleNamespace(Node=node, **{n: getattr(m, n) for n, m in modules.items()})


class Installation(NamedTuple):
    """`simulator` is the command, and `bridge` is ros_gz's program or the bindings for ours."""

    simulator: tuple[str, str]
    environment: dict[str, str]
    bridge: Path | Bindings


def find_gazebo() -> Installation:
    """The `gz` on PATH, else that of `make gazebo`, else Humble's `ign`."""
    for tool, verb in (("gz", "sim"), (IN_CHECKOUT / "bin" / "gz", "sim"), ("ign", "gazebo")):
        if found := shutil.which(str(tool)):
            prefix = Path(found).resolve().parents[1]
            environment = _activate(prefix)
            if _simulates((found, verb), environment):
                return Installation((found, verb), environment, _ros_gz() or _bindings(prefix))
    raise InputError(f"Gazebo is not installed: no `gz sim` is on PATH. {_MEND}")


def _activate(prefix: Path) -> dict[str, str]:
    """What Gazebo needs if it is in a conda environment, active or not."""
    if not (prefix / "conda-meta").is_dir():
        return {}
    return {
        "PATH": f"{prefix / 'bin'}{os.pathsep}{os.environ.get('PATH', os.defpath)}",
        "OGRE_RESOURCE_PATH": str(prefix / "lib" / "OGRE"),
        "OGRE2_RESOURCE_PATH": str(prefix / "lib" / "OGRE-Next"),
        # Two versions of gz-msgs share a folder there, and each would complain of the other's.
        "GZ_MSGS_INSTALL_PREFIX": os.devnull,
    }


def _simulates(command: tuple[str, str], environment: dict[str, str]) -> bool:
    """Gazebo Classic has a `gz` too, and any Gazebo library may bring one with no simulator."""
    with suppress(OSError, subprocess.TimeoutExpired):
        answer = subprocess.run(
            [*command, "--versions"],
            env=os.environ | environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE,
        )
        return re.match(rb"\d+\.\d+", answer.stdout) is not None
    return False


def _ros_gz() -> Path | None:
    for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        if found := shutil.which(os.path.join(prefix, "lib", "ros_gz_bridge", "parameter_bridge")):
            return Path(found)
    return None


def _bindings(prefix: Path) -> Bindings:
    folders = [*prefix.glob("lib/python*/*-packages"), *map(Path, sys.path)]
    libraries = [
        library
        for folder in folders
        for library in sorted(folder.resolve().glob("gz/transport*/_transport.*.so"), reverse=True)
    ]
    for library in libraries:
        if library.name.removeprefix("_transport") in EXTENSION_SUFFIXES:
            return Bindings(str(library.parents[2]), library.parent.name.removeprefix("transport"))
    ours = f"Python {sys.version_info.major}.{sys.version_info.minor}"
    found = f"only {libraries[0]}, which is for another" if libraries else "none"
    raise InputError(
        f"The Gazebo in {prefix} needs ros_gz, or gz-transport's bindings for {ours}, and has "
        f"{found}. Install gz-transport14-python from conda-forge for {ours}, or take this Gazebo "
        f"off PATH. {_MEND}"
    )
