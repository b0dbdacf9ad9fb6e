"""How near `report`'s estimates come to the true values of random simulated bases."""

import argparse
import json
import random
import tempfile
from collections import defaultdict
from pathlib import Path

from safe_dist_cbf import Scenario, simulate
from safe_dist_cbf.analysis.metrics.estimates import UNITS, Estimates
from safe_dist_cbf.analysis.outputs import analyse_recording
from safe_dist_cbf.analysis.simulation import recorded
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.recording.bag_writer import BagWriter
from safe_dist_cbf.recording.recording import Recording
from safe_dist_cbf.scenario import parse_scenario

RATE = 20


def random_base(chance: random.Random) -> Scenario:
    """One robot that starts facing away from its goal, and rounds a post on the way there."""
    speed = chance.choice([0.2, 0.5, 1.0])
    robot = {
        "name": "a",
        "start": [0, 0, chance.uniform(1, 2.5)],
        "goal": [10 * speed, 0],
        "model": chance.choice(["differential", "differential", "holonomic"]),
        "radius": 0.15,
        "max_speed": speed,
        "max_turn_rate": 2,
        "max_accel": speed / chance.uniform(0.4, 1),
        "max_turn_accel": chance.uniform(2, 5),
        "command_delay": chance.uniform(0, 0.3),
        "command_lag": chance.uniform(0, 0.2),
        "pose_error": 0.002,
        "heading_error": chance.uniform(0.02, 0.1),
    }
    post = {"type": "obstacle", "center": [5 * speed, 0.05], "radius": 0.3}
    document = {"version": 1, "rate": RATE, "robots": [robot], "task": "goto", "barriers": [post]}
    return parse_scenario(json.dumps(document), "base")


def measure(scenario: Scenario, chance: random.Random) -> Estimates:
    """The recorded poses have noise, and a heading that is either askew or noisy."""
    robot, askew = scenario.robots[0], chance.random() < 0.5

    def measured(pose: Pose) -> Pose:
        x, y = (value + chance.uniform(-0.7, 0.7) * robot.pose_error for value in pose[:2])
        return Pose(x, y, pose.theta + robot.heading_error * (askew or chance.uniform(-1, 1)))

    frames = (frame._replace(poses=[measured(frame.poses[0])]) for frame in simulate(scenario))
    with tempfile.TemporaryDirectory() as folder:
        with BagWriter(Path(folder) / "bag", scenario) as bag:
            for _ in recorded(scenario, frames, bag):
                pass
        _, summary = analyse_recording(Recording(Path(folder) / "bag", scenario))
    return summary.estimates[robot.name]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=50)
    arguments = parser.parse_args()
    errors, flagged = defaultdict(list), defaultdict(int)
    for seed in range(arguments.first, arguments.first + arguments.count):
        chance = random.Random(seed)
        for key, estimate in measure(random_base(chance), chance).items():
            allowed = max(estimate.stated / 4, (UNITS[key] == "s") / RATE)
            errors[key].append(abs(estimate.value - estimate.stated) / allowed)
            flagged[key] += estimate.exceeded
            if errors[key][-1] > 1 or estimate.exceeded:
                print(f"seed {seed}: {key} {estimate}")
    print("| key | shown | within 25% or a tick | wrongly flagged |\n|---|---|---|---|")
    for key in UNITS:
        within = sum(error <= 1 for error in errors[key])
        print(f"| `{key}` | {len(errors[key])} | {within} | {flagged[key]} |")


if __name__ == "__main__":
    main()
