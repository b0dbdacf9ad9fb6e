"""Four of ROBOTIS's own Burger models swap places in Gazebo, under a camera.

MODELS is turtlebot3_gazebo/models in a clone of the jazzy branch of turtlebot3_simulations.
"""

import argparse
import copy
import os
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from safe_dist_cbf.cli.main import main as safe_dist_cbf
from safe_dist_cbf.gazebo import sdf
from safe_dist_cbf.scenario import parse_scenario

SCENARIO = """
version: 1
rate: 20
duration: 90
defaults:
  {model: differential, radius: 0.125, max_speed: 0.22, wheel_separation: 0.16, max_turn_rate: 1,
   max_accel: 0.6, max_turn_accel: 10, command_delay: 0.14, pose_error: 0.01}
robots:
  - {name: tb1, start: [-0.8, 0, 0], goal: [0.8, 0]}
  - {name: tb2, start: [0, -0.8, 1.571], goal: [0, 0.8]}
  - {name: tb3, start: [0.8, 0, 3.142], goal: [-0.8, 0]}
  - {name: tb4, start: [0, 0.8, -1.571], goal: [0, -0.8]}
task: {type: goto, tolerance: 0.05}
barriers: [{type: collision}]
"""
SECONDS_PER_PICTURE = 3


def add_camera(root: ElementTree.Element, folder: Path) -> None:
    placed = {"static": "true", "pose": (-0.75, -0.95, 0.8, 0, 0.6, 0.9)}
    model = sdf.add(root, "model", placed, name="camera")
    link = sdf.add(model, "link", {}, name="link")
    stream = {"topic": "/picture", "update_rate": 1 / SECONDS_PER_PICTURE}
    sensor = sdf.add(link, "sensor", stream, name="picture", type="camera")
    view = {"horizontal_fov": 1.0, "image": {"width": 800, "height": 450}}
    sdf.add(sdf.add(sensor, "camera", view), "save", {"path": str(folder)}, enabled="true")
    # Gazebo renders only what has a subscriber, and this plugin is one.
    sdf.add_system(model, "TriggeredPublisher")
    sdf.add(model[-1], "input", {}, type="gz.msgs.Image", topic="/picture")
    sdf.add(model[-1], "output", {}, type="gz.msgs.Empty", topic="/pictured")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", type=Path, metavar="MODELS")
    parser.add_argument("--out", type=Path, default=Path("out/burgers"))
    arguments = parser.parse_args()
    os.environ["GZ_SIM_RESOURCE_PATH"] = str(arguments.models.absolute())
    burger = ElementTree.parse(arguments.models / "turtlebot3_burger" / "model.sdf").find("model")
    root = ElementTree.Element("sdf")
    for robot in parse_scenario(SCENARIO, "burgers.yaml").robots:
        root.append(copy.deepcopy(burger))
        root[-1].set("name", robot.name)
    add_camera(root, arguments.out.absolute().with_name(f"{arguments.out.name}_pictures"))
    with tempfile.TemporaryDirectory() as folder:
        scenario, models = Path(folder, "burgers.yaml"), Path(folder, "burgers.sdf")
        scenario.write_text(SCENARIO, encoding="utf-8")
        ElementTree.ElementTree(root).write(models)
        options = ["--world", "gazebo", "--models", str(models), "--out", str(arguments.out)]
        raise SystemExit(safe_dist_cbf(["run", str(scenario), *options]))


if __name__ == "__main__":
    main()
