import math
import os
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.gazebo import gz_arguments, write_world
from safe_dist_cbf.scenario import parse_scenario

# `world` is a reserved name in SDF, and `floor` is one of the generated models.
SCENARIO = """
version: 1
rate: 40
duration: 10
robots:
  - {name: world, start: [1, -2, 0.5], goal: [0, 0], model: differential, radius: 0.2,
     max_speed: 0.3, max_turn_rate: 1.5, max_accel: 0.8, max_turn_accel: 4,
     max_reverse_speed: 0.1,
     pose_topic: /mocap/pose, pose_type: pose_stamped, cmd_type: twist_stamped}
  - {name: floor, start: [2, 0], goal: [0, 1], radius: 0.1, max_speed: 0.3}
  - {name: point, start: [3, 0], goal: [0, 2], max_speed: 0.3}
  - {name: wheeled_point, start: [4, 0], goal: [0, 3], model: differential, max_speed: 0.3,
     max_turn_rate: 1}
task: {type: goto}
barriers:
  - {type: collision}
  - {type: obstacle, center: [-2, 1], radius: 0.4}
  - {type: keep_in, polygon: [[-5, -5], [9, -5], [0, 9], [-5, -5]]}
"""


@pytest.fixture(scope="module")
def scenario():
    return parse_scenario(SCENARIO, "mixed.yaml")


@pytest.fixture(scope="module")
def files(scenario, tmp_path_factory):
    return write_world(scenario, tmp_path_factory.mktemp("gazebo") / "new")


@pytest.fixture
def world(files):
    return read_world(files[0])


@pytest.fixture
def check_sdf():
    if not shutil.which("ign"):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("needs `ign sdf`: apt install ignition-tools libsdformat-dev sdformat-sdf")
    return lambda path: subprocess.run(
        ["ign", "sdf", "-k", path], capture_output=True, text=True, timeout=60
    )


def read_world(path):
    return ElementTree.parse(path).find("world")


def model_of(world, name):
    return world.find(f"model[@name='robot_{name}']")


def parameters(model, system):
    plugin = model.find(f"plugin[@name='gz::sim::systems::{system}']")
    return {child.tag: child.text for child in plugin}


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def test_sdformat_accepts_the_world(files, check_sdf):
    result = check_sdf(files[0])
    assert (result.returncode, result.stdout.strip()) == (0, "Valid."), result.stderr
    assert "Warning" not in result.stderr


@pytest.mark.parametrize(
    ("good", "bad", "complaint"),
    [("<child>left_wheel", "<child>absent", "absent"), ("<izz>", "<izz>-", "inertia")],
)
def test_sdformat_refuses_a_damaged_world(files, check_sdf, tmp_path, good, bad, complaint):
    damaged = tmp_path / "damaged.sdf"
    damaged.write_text(files[0].read_text().replace(good, bad))
    result = check_sdf(damaged)
    assert result.returncode != 0
    assert complaint in result.stderr


def test_plugins_have_the_names_in_gazebos_source(world):
    assert {(plugin.get("filename"), plugin.get("name")) for plugin in world.iter("plugin")} == {
        ("gz-sim-physics-system", "gz::sim::systems::Physics"),
        ("gz-sim-user-commands-system", "gz::sim::systems::UserCommands"),
        ("gz-sim-scene-broadcaster-system", "gz::sim::systems::SceneBroadcaster"),
        ("gz-sim-diff-drive-system", "gz::sim::systems::DiffDrive"),
        ("gz-sim-mecanum-drive-system", "gz::sim::systems::MecanumDrive"),
        ("gz-sim-odometry-publisher-system", "gz::sim::systems::OdometryPublisher"),
    }


def test_robots_have_their_start_and_radius(world):
    assert numbers(model_of(world, "world"), "pose") == [1, -2, 0, 0, 0, 0.5]
    for name, radius in [("world", 0.2), ("floor", 0.1), ("point", 0.02), ("wheeled_point", 0.02)]:
        assert numbers(model_of(world, name), "link/collision//cylinder/radius") == [radius]


def test_the_drive_describes_the_wheels_that_carry_the_robot(world):
    model = model_of(world, "world")
    drive = parameters(model, "DiffDrive")
    track, wheel_radius = float(drive["wheel_separation"]), float(drive["wheel_radius"])
    for side, y in [("left", track / 2), ("right", -track / 2)]:
        joint = model.find(f"joint[@name='{drive[f'{side}_joint']}']")
        wheel = model.find(f"link[@name='{joint.findtext('child')}']")
        assert numbers(joint, "axis/xyz") == [0, 1, 0]  # A positive speed rolls it along +x.
        assert numbers(wheel, "pose") == [0, y, wheel_radius, 0, 0, 0]
        assert numbers(wheel, ".//sphere/radius") == [wheel_radius]
    assert track / 2 + wheel_radius < 0.2
    disc = model.find("link[@name='base_link']/collision")
    assert numbers(disc, "pose")[2] > numbers(disc, ".//cylinder/length")[0] / 2


def test_the_drive_has_the_limits_that_are_given_and_no_others(world):
    def limits(name):
        drive = parameters(model_of(world, name), "DiffDrive")
        return {key: float(text) for key, text in drive.items() if key[:4] in ("min_", "max_")}

    assert limits("world") == {
        "min_linear_velocity": -0.1,
        "max_linear_velocity": 0.3,
        "min_angular_velocity": -1.5,
        "max_angular_velocity": 1.5,
        "min_linear_acceleration": -0.8,
        "max_linear_acceleration": 0.8,
        "min_angular_acceleration": -4,
        "max_angular_acceleration": 4,
    }
    assert limits("wheeled_point").keys() == {
        f"{end}_{kind}_velocity" for end in ("min", "max") for kind in ("linear", "angular")
    }


def test_the_bridge_carries_what_the_plugins_use(scenario, files, world):
    expected = [("/clock", "rosgraph_msgs/msg/Clock", "gz.msgs.Clock", "GZ_TO_ROS")]
    for robot in scenario.robots:
        odom, command = f"/{robot.name}/odom", f"/{robot.name}/cmd_vel"
        expected.append((odom, "nav_msgs/msg/Odometry", "gz.msgs.Odometry", "GZ_TO_ROS"))
        expected.append((command, "geometry_msgs/msg/Twist", "gz.msgs.Twist", "ROS_TO_GZ"))
        model = model_of(world, robot.name)
        drive = "DiffDrive" if robot.model == "differential" else "MecanumDrive"
        assert parameters(model, drive)["topic"] == command
        assert parameters(model, drive).get("odom_topic") != odom
        odometry = parameters(model, "OdometryPublisher")
        assert float(odometry.pop("odom_publish_frequency")) == pytest.approx(40, rel=0.01)
        assert odometry == {
            "odom_topic": odom,
            "odom_frame": "world",
            "robot_base_frame": f"{robot.name}/base_link",
        }
    keys = ("ros_topic_name", "gz_topic_name", "ros_type_name", "gz_type_name", "direction")
    assert yaml.safe_load(files[1].read_text()) == [
        dict(zip(keys, (row[0], *row), strict=True)) for row in expected
    ]


def test_an_obstacle_is_solid(world):
    pillar = world.find("model[@name='obstacle_1']/link/collision")
    assert numbers(pillar, "pose")[:2] == [-2, 1]
    assert numbers(pillar, ".//radius") == [0.4]


def test_a_keep_in_is_a_painted_line_between_each_pair_of_corners(world):
    outline = world.find("model[@name='keep_in_2']/link")
    assert outline.find("collision") is None
    ends = []
    for line in outline.iter("visual"):
        x, y, *_, yaw = numbers(line, "pose")
        half = numbers(line, ".//size")[0] / 2
        dx, dy = half * math.cos(yaw), half * math.sin(yaw)
        ends += [x - dx, y - dy, x + dx, y + dy]
    assert ends == pytest.approx([-5, -5, 9, -5, 9, -5, 0, 9, 0, 9, -5, -5], abs=1e-9)


def test_a_name_stays_text(scenario, tmp_path):
    name = 'é "</model>" & #: <!--'
    robots = (replace(scenario.robots[0], name=name),)
    world_path, bridge_path = write_world(replace(scenario, robots=robots), tmp_path)
    assert read_world(world_path).findall("model")[-1].get("name") == f"robot_{name}"
    assert yaml.safe_load(bridge_path.read_bytes())[1]["ros_topic_name"] == f"/{name}/odom"


def test_each_scan_topic_gets_a_lidar_on_each_robot(tmp_path, check_sdf):
    scans = "  - {type: scan, name: front, sensor_pose: [0.1, 0, 0.5]}\n"
    world_path, bridge_path = write_world(parse_scenario(SCENARIO + scans, "scan.yaml"), tmp_path)
    assert check_sdf(world_path).returncode == 0
    (lidar,) = model_of(read_world(world_path), "floor").iter("sensor")
    assert (lidar.get("type"), lidar.findtext("topic")) == ("gpu_lidar", "/floor/scan")
    assert numbers(lidar, "pose") == [0.1, 0, 0.1, 0, 0, 0.5]
    bridged = {entry["ros_topic_name"] for entry in yaml.safe_load(bridge_path.read_text())}
    assert {"/world/scan", "/floor/scan", "/point/scan"} < bridged


@pytest.mark.parametrize("wrap", ["{}", "<world name='w'><light name='sun'/>{}</world>"])
def test_a_users_model_joins_the_world_or_stands_in_for_a_robot(scenario, tmp_path, wrap):
    drive = "<topic> cmd_vel </topic><odom_topic>odom</odom_topic>"
    drive = f"<plugin name='gz::sim::systems::DiffDrive'>{drive}</plugin>"
    models = f"<model name='crate'/><model name='point'><pose>9 9 9 0 0 0</pose>{drive}</model>"
    (tmp_path / "own.sdf").write_text(f"\ufeff<sdf>{wrap.format(models)}</sdf>\r\n", "utf-8")
    world = read_world(write_world(scenario, tmp_path, tmp_path / "own.sdf")[0])
    assert world.find("model[@name='crate']") is not None
    assert model_of(world, "point") is None
    own = world.find("model[@name='point']")
    assert numbers(own, "pose") == [3, 0, 0, 0, 0, 0]
    assert parameters(own, "OdometryPublisher")["odom_topic"] == "/point/odom"
    assert list(parameters(own, "DiffDrive").values()) == ["/point/cmd_vel", "/point/wheel_odom"]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [(None, "Cannot read"), ("<sdf>", "is not XML"), ("<robot/>", "has no <model>")],
)
def test_a_bad_file_of_models_is_refused(scenario, tmp_path, text, complaint):
    if text:
        (tmp_path / "own.sdf").write_text(text)
    with pytest.raises(InputError, match=complaint):
        write_world(scenario, tmp_path, tmp_path / "own.sdf")


def test_a_folder_that_cannot_be_made_is_named(scenario, tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match="taken"):
        write_world(scenario, tmp_path / "taken")


@pytest.mark.parametrize("path", ["w.sdf", "-s", "my worlds/Zoë's $HOME (2) *.sdf"])
@pytest.mark.parametrize(("headless", "flags"), [(False, ["-r"]), (True, ["-r", "-s"])])
def test_arguments_come_through_a_shell_unchanged(path, headless, flags):
    command = f"printf '%s\\n' {gz_arguments(Path(path), headless)}"
    printed = subprocess.check_output(command, shell=True, text=True, timeout=10)
    assert printed.splitlines() == [*flags, str(Path.cwd() / path)]
