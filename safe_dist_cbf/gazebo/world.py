"""One world that holds every robot, so that nothing has to be spawned."""

import shlex
from pathlib import Path
from xml.etree import ElementTree

import yaml

from safe_dist_cbf.barriers.scan import Scan
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.gazebo import sdf
from safe_dist_cbf.gazebo.bridge import bridge_entries
from safe_dist_cbf.gazebo.robots import add_robot
from safe_dist_cbf.gazebo.scenery import add_scenery

_LEAST_ODOMETRY_RATE = 50.0


def write_world(scenario: Team, folder: Path | str) -> tuple[Path, Path]:
    """Write world.sdf and bridge.yaml into `folder`, and return their absolute paths."""
    for barrier in scenario.barriers:
        if isinstance(barrier, Scan):
            raise InputError(
                f"Barrier '{barrier.name}' needs a laser, and the robots in the Gazebo world have "
                "none. Remove it, or list what it would see as obstacle barriers."
            )
    folder = Path(folder).absolute()
    world_path, bridge_path = folder / "world.sdf", folder / "bridge.yaml"
    bridge = yaml.safe_dump(bridge_entries(scenario.robots), sort_keys=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _build_world(scenario).write(world_path, encoding="utf-8", xml_declaration=True)
        bridge_path.write_text(bridge, encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write the Gazebo world to {folder}: {error.strerror}.") from error
    return world_path, bridge_path


def gz_arguments(world_path: Path | str, headless: bool) -> str:
    """The `gz_args` of ros_gz_sim's gz_sim.launch.py, quoted for the shell that it uses."""
    flags = ["-r", "-s"] if headless else ["-r"]
    return shlex.join([*flags, str(Path(world_path).absolute())])


def _build_world(team: Team) -> ElementTree.ElementTree:
    root = ElementTree.Element("sdf", version="1.9")
    world = sdf.add(root, "world", {}, name="safe_dist_cbf")
    for system in ("Physics", "UserCommands", "SceneBroadcaster"):
        sdf.add_system(world, system)
    sun: sdf.Content = {"diffuse": (1, 1, 1, 1), "direction": (-0.3, 0.2, -1)}
    sdf.add(world, "light", sun, name="sun", type="directional")
    add_scenery(world, team.barriers)
    for robot in team.robots:
        # Twice the control rate, so that no tick goes without a new pose.
        add_robot(world, robot, max(_LEAST_ODOMETRY_RATE, 2 * team.rate))
    ElementTree.indent(root)
    return ElementTree.ElementTree(root)
