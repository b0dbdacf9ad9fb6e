"""This controller beside ORCA, on the same swaps and rooms, with fresh and with stale data.

Every base is holonomic, follows commands at once and knows its pose, as ORCA assumes.
"""

import argparse
import json
import math
import statistics
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks import orca, rooms
from benchmarks.swap import swap
from safe_dist_cbf import Pose, Scenario, simulate
from safe_dist_cbf.analysis.metrics.truth import barrier_values
from safe_dist_cbf.models.geometry import Vector

OUTAGES = [{"at": at, "until": at + 2, "cut": {}} for at in range(4, 120, 10)]
NETWORKS = {"fresh": {}, "stale": {"loss": 0.3, "delay": [0.05, 0.2], "events": OUTAGES}}
Team = Callable[[Scenario, int], Iterable[list[Vector]]]


def ours(scenario: Scenario, seed: int) -> Iterable[list[Vector]]:
    frames = (frame for frame in simulate(scenario, seed) if frame.time >= 0)
    return ([pose[:2] for pose in frame.poses] for frame in frames)


TEAMS: dict[str, Team] = {
    "ours": ours,
    "orca+1cm": partial(orca.positions, settings=orca.Settings(padding=0.01)),
    "orca+5cm": partial(orca.positions, settings=orca.Settings(padding=0.05)),
}


def in_swap(count: int, seed: int, faults: dict[str, object]) -> list[Scenario]:
    return [swap(count, 0.01, seed, f"faults={json.dumps(faults)}", "duration=120")]


def in_rooms(seed: int, faults: dict[str, object]) -> list[Scenario]:
    scenarios = []
    for layout in sorted(rooms.LAYOUTS.keys() - {"dead_end_1"}):  # That one has no teammates.
        document = rooms.in_layout(layout, seed)
        base = {key: document["defaults"][key] for key in ("radius", "max_speed")}
        scenarios.append(rooms.scenario_of(document | {"defaults": base, "faults": faults}))
    return scenarios


FLOORS = {"swap_10": partial(in_swap, 10), "swap_20": partial(in_swap, 20), "rooms": in_rooms}


class Run(NamedTuple):
    """`seconds` is infinite for a deadlock: not all had arrived when the time was up."""

    seconds: float
    least_gap: float


def judge(team: Team, scenario: Scenario, seed: int) -> Run:
    path = np.array(list(team(scenario, seed)))
    times = np.arange(len(path)) / scenario.rate
    gap = min(series.values.min() for series in barrier_values(scenario, times, path).values())
    ends = zip(scenario.robots, path[-1], strict=True)
    arrived = all(scenario.has_arrived(robot, Pose(*end)) for robot, end in ends)
    return Run(times[-1] if arrived else math.inf, gap)


def cells(runs: list[Run]) -> list[str]:
    times = [run.seconds for run in runs if run.seconds < math.inf]
    return [
        f"{statistics.median(times):.0f} s" if times else "",
        f"{1000 * min(run.least_gap for run in runs):.0f} mm",
        f"{sum(run.least_gap < 0 for run in runs)}",
        f"{len(runs) - len(times)} of {len(runs)}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, choices in (("floors", FLOORS), ("networks", NETWORKS), ("teams", TEAMS)):
        parser.add_argument(f"--{name}", nargs="+", choices=choices, default=list(choices))
    parser.add_argument("--first", type=int, default=1000, help="the first seed")
    parser.add_argument("--count", type=int, default=3, help="seeds for each floor and layout")
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.count)
    print("| floor | data | team | median time | least gap | runs with contact | deadlocks |")
    print("|---|---|---|---|---|---|---|")
    for floor in arguments.floors:
        for network in arguments.networks:
            cases = [(each, s) for s in seeds for each in FLOORS[floor](s, NETWORKS[network])]
            for team in arguments.teams:
                runs = [judge(TEAMS[team], *case) for case in cases]
                print(f"| {' | '.join([floor, network, team, *cells(runs)])} |", flush=True)


if __name__ == "__main__":
    main()
