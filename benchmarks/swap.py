"""The antipodal swap: N robots on a circle, each bound for the opposite side."""

import argparse
import json
import math
import random

from benchmarks.outcome import outcome_of
from safe_dist_cbf.scenario import Scenario, parse_scenario

TIME_ALLOWED = {10: 25, 20: 32, 50: 90}


def swap(count: int, jitter: float = 0.0, seed: int = 0, *overrides: str) -> Scenario:
    """The shipped `swap_10` for any count, with each start moved by up to `jitter` metres."""
    chance, radius, robots = random.Random(seed), max(1, count / 20), []
    for number in range(count):
        x, y = (radius * f(math.tau * number / count) for f in (math.cos, math.sin))
        start = [each + chance.uniform(-jitter, jitter) for each in (x, y)]
        robots.append({"name": f"r{number + 1}", "start": start, "goal": [-x, -y]})
    document = {
        "version": 1,
        "rate": 30,
        "duration": 150,
        "defaults": {"model": "holonomic", "radius": 0.075, "max_speed": 0.2},
        "robots": robots,
        "task": {"type": "goto", "gain": 0.8, "speed": 0.15, "tolerance": 0.05},
        "barriers": [{"type": "collision"}],
    }
    return parse_scenario(json.dumps(document), f"swap_{count}", overrides)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--robots", type=int, nargs="+", default=list(TIME_ALLOWED))
    parser.add_argument("--seeds", type=int, default=5, help="how many jittered runs of each")
    parser.add_argument("--set", action="append", default=[], dest="overrides")
    arguments = parser.parse_args()
    print("| robots | symmetric | jittered by 1 cm | least gap |\n|---|---|---|---|")
    for count in arguments.robots:
        starts = [(0.0, 0), *((0.01, seed) for seed in range(arguments.seeds))]
        outcomes = [outcome_of(swap(count, *start, *arguments.overrides)) for start in starts]
        times = [f"{each.arrival_time or math.inf:.1f}" for each in outcomes]
        gap = min(each.least["collision"] for each in outcomes)
        print(f"| {count} | {times[0]} s | {', '.join(times[1:])} s | {1000 * gap:.0f} mm |")


if __name__ == "__main__":
    main()
