"""One world that holds every robot, so that nothing has to be spawned."""

import shlex
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import yaml

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.gazebo import bridge, sdf
from safe_dist_cbf.gazebo.lidar import add_lidar
from safe_dist_cbf.gazebo.own_models import adopt, read_models
from safe_dist_cbf.gazebo.robots import add_body
from safe_dist_cbf.gazebo.scenery import add_scenery, mesh_files
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.scenario.model import Scenario

ElementTree.register_namespace("gz", sdf.GZ_NAMESPACE)  # Gazebo knows it by this prefix alone.


def write_world(
    scenario: Scenario, folder: Path | str, models: Path | str | None = None
) -> tuple[Path, Path]:
    """Write world.sdf and bridge.yaml into `folder`, and return their absolute paths.

    A map's mesh goes beside them.
    `models` is an SDF file whose models join the world. One named after a robot is that robot.
    """
    world = _build_world(scenario, read_models(Path(models)) if models else [])
    folder = Path(folder).absolute()
    world_path, bridge_path = folder / "world.sdf", folder / "bridge.yaml"
    entries = yaml.safe_dump(bridge.bridge_entries(scenario), sort_keys=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        world.write(world_path, encoding="utf-8", xml_declaration=True)
        bridge_path.write_text(entries, encoding="utf-8")
        for name, data in mesh_files((*scenario.barriers, *scenario.unlisted)).items():
            (folder / name).write_bytes(data)
    except OSError as error:
        raise InputError(f"Cannot write the Gazebo world to {folder}: {error.strerror}.") from error
    return world_path, bridge_path


def gz_arguments(world_path: Path | str, headless: bool) -> str:
    """The `gz_args` of ros_gz_sim's gz_sim.launch.py, quoted for the shell that it uses."""
    flags = ["-r", "-s"] if headless else ["-r"]
    return shlex.join([*flags, str(Path(world_path).absolute())])


def _build_world(scenario: Scenario, models: list[Element]) -> ElementTree.ElementTree:
    root = Element("sdf", version="1.9")
    world = sdf.add(root, "world", {}, name="safe_dist_cbf")
    pace = {"max_step_size": bridge.physics_step(scenario), "real_time_factor": 1}
    sdf.add(world, "physics", pace, name="physics", type="ignored")
    for system in ("Physics", "UserCommands", "SceneBroadcaster"):
        sdf.add_system(world, system)
    sun: sdf.Content = {"diffuse": (1, 1, 1, 1), "direction": (-0.3, 0.2, -1)}
    sdf.add(world, "light", sun, name="sun", type="directional")
    add_scenery(world, (*scenario.barriers, *scenario.unlisted))
    world.extend(models)
    own = {model.get("name"): model for model in models}
    for robot in scenario.robots:
        model = own.get(robot.name)
        if model is None:
            model = _add_robot(world, scenario, robot)
        else:
            adopt(model, robot)
        _track(model, robot, bridge.pose_period(scenario))
    if world.find(".//sensor") is not None:
        sdf.add_system(world, "Sensors", render_engine="ogre2")
    ElementTree.indent(root)
    return ElementTree.ElementTree(root)


def _add_robot(world: Element, scenario: Scenario, robot: Robot) -> Element:
    # The prefix keeps a robot's name apart from the scenery's and from SDF's reserved `world`.
    model = sdf.add(world, "model", {}, name=f"robot_{robot.name}")
    chassis = add_body(model, robot)
    for number, scan in enumerate(bridge.scanners(scenario)):
        add_lidar(chassis, robot, scan, f"lidar_{number}")
    return model


def _track(model: Element, robot: Robot, period: float) -> None:
    """Stand it at its start, and publish its true pose."""
    sdf.add(model, "pose", sdf.pose(robot.start.x, robot.start.y, yaw=robot.start.theta))
    sdf.add_system(
        model,
        "OdometryPublisher",
        odom_topic=bridge.pose_topic(robot),
        odom_frame="world",
        robot_base_frame=f"{robot.name}/base_link",
        # A little fast, or rounding would hold each pose back for one more step.
        odom_publish_frequency=1.001 / period,
    )
