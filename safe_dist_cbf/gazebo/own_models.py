"""The user's own models, from an SDF file."""

from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.gazebo.bridge import wheel_odometry_topic
from safe_dist_cbf.models.robot import Robot


def read_models(path: Path) -> list[Element]:
    """Each <model> and <include> at the top of the file, or of its world."""
    try:
        root = ElementTree.parse(path).getroot()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path} is not XML: {error}.") from error
    models = [
        each for each in (*root, *root.findall("world/*")) if each.tag in ("model", "include")
    ]
    if root.tag != "sdf" or not models:
        raise InputError(f"{path} has no <model> or <include> in an <sdf> or its <world>.")
    return models


def adopt(model: Element, robot: Robot) -> None:
    """Make `model` that robot. Its relative topics, such as cmd_vel, go under the robot's name."""
    for pose in model.findall("pose"):
        model.remove(pose)
    for topic in model.iter("topic"):
        topic.text = robot.resolve((topic.text or "").strip())
    for topic in model.iter("odom_topic"):
        topic.text = wheel_odometry_topic(robot)
