"""ROBOTIS's Burger starts, stops and turns abruptly in Gazebo, and `run` measures it.

MODELS is turtlebot3_gazebo/models in a clone of the jazzy branch of turtlebot3_simulations.
"""

import argparse
import math
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from safe_dist_cbf import Situation, Task
from safe_dist_cbf.cli.main import main as safe_dist_cbf

SCENARIO = """
version: 1
rate: 20
duration: 20
defaults:
  {model: differential, radius: 0.125, max_speed: 0.22, wheel_separation: 0.16, max_turn_rate: 1.8,
   max_accel: 0.6, max_turn_accel: 3.5, command_delay: 0.15, command_lag: 0.05, heading_error: 0.05}
robots: [{name: tb1, start: [0, 0, 0], goal: [9, 9]}]
task: {type: "benchmarks.burger_steps:Steps", unstick: false}
barriers: [{type: obstacle, center: [9, 0], radius: 0.1}]
"""


@dataclass(frozen=True, kw_only=True)
class Steps(Task):
    """Every other second it stands. In between it goes ahead, left, ahead and right."""

    def velocity(self, situation: Situation) -> tuple[float, float]:
        second = int(situation.time)
        course = situation.pose.theta + (0, 1.5, 0, -1.5)[second // 2 % 4]
        speed = situation.robot.max_speed * (second % 2)
        return speed * math.cos(course), speed * math.sin(course)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", type=Path, metavar="MODELS")
    parser.add_argument("--out", type=Path, default=Path("out/burger_steps"))
    arguments = parser.parse_args()
    os.environ["GZ_SIM_RESOURCE_PATH"] = str(arguments.models.absolute())
    os.environ["PYTHONPATH"] = str(Path(__file__).parents[1])
    model = ElementTree.parse(arguments.models / "turtlebot3_burger" / "model.sdf")
    model.getroot()[0].set("name", "tb1")
    with tempfile.TemporaryDirectory() as folder:
        scenario, models = Path(folder, "steps.yaml"), Path(folder, "burger.sdf")
        scenario.write_text(SCENARIO, encoding="utf-8")
        model.write(models)
        options = ["--world", "gazebo", "--models", str(models), "--out", str(arguments.out)]
        raise SystemExit(safe_dist_cbf(["run", str(scenario), *options]))


if __name__ == "__main__":
    main()
