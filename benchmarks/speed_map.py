"""What a map costs a controller: to start, at ten times the cells, and in each step. Linux only.

python -m benchmarks.speed_map MAP.yaml
"""

import argparse
import math
import multiprocessing
import tempfile
import time
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml
from PIL import Image

from benchmarks.stopwatch import Calls, against_target, cpu_per_call, print_table
from benchmarks.workloads import record, scenario_of, steps
from safe_dist_cbf import Agent, Scenario
from safe_dist_cbf.barriers.grid import Grid
from safe_dist_cbf.barriers.map import Map
from safe_dist_cbf.controller.events import Tick
from safe_dist_cbf.scenario import parse_scenario
from safe_dist_cbf.scenario.map_file import read_map

ROBOT = {"model": "differential", "radius": 0.175, "max_speed": 0.5, "max_turn_rate": 1.5}
ROBOT |= {"max_accel": 0.9, "pose_error": 0.01}
JOURNEYS, JOURNEY_SECONDS = 8, 60


class Start(NamedTuple):
    """From the birth of a process to its first command to move."""

    seconds: float
    cpu_seconds: float
    megabytes: float


def journeys(grid: Grid, count: int) -> list[dict[str, Any]]:
    """Between random places in the largest region where the robot has room."""
    from scipy import ndimage

    floor = Map(name="map", grid=grid)
    low, high = floor.bounds[:2], floor.bounds[2:]
    xs, ys = np.meshgrid(*(np.arange(a, b, 0.1) for a, b in zip(low, high, strict=True)))
    regions, _ = ndimage.label(floor.distances(xs, ys) > 0.35)
    largest = regions == np.bincount(regions[regions > 0]).argmax()
    places = np.column_stack([xs[largest], ys[largest]])
    ends = np.random.default_rng(0).choice(places, (count, 2)).tolist()
    return [{"name": "r", "start": start, "goal": goal} for start, goal in ends]


def keys_of(journey: dict[str, Any], file: Path | None) -> dict[str, Any]:
    barriers = [{"type": "map", "file": str(file)}] if file else []
    keys = {"rate": 20, "duration": JOURNEY_SECONDS, "defaults": ROBOT, "task": "goto"}
    return keys | {"robots": [journey], "barriers": barriers}


def save(cells: np.ndarray, resolution: float, grid: Grid, file: Path) -> Path:
    Image.fromarray(np.array([254, 205, 0], np.uint8)[cells[::-1]]).save(file.with_suffix(".pgm"))
    keys = {"image": f"{file.stem}.pgm", "resolution": resolution, "origin": list(grid.origin)}
    keys |= {"negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.196}
    file.write_text(yaml.safe_dump(keys))
    return file


def start_up(keys: dict[str, Any]) -> Start:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_start, args=(keys, theirs))
    began = time.monotonic()
    process.start()
    theirs.close()
    cpu_seconds, megabytes = ours.recv()
    seconds = time.monotonic() - began
    process.join()
    return Start(seconds, cpu_seconds, megabytes)


def _start(keys: dict[str, Any], parent: Connection) -> None:
    scenario = scenario_of(**keys)
    agent, pose = Agent(scenario, "r"), scenario.robots[0].start
    if not any(any(agent.step(tick / scenario.rate, pose, []).twist) for tick in range(10_000)):
        raise RuntimeError("the robot never moved")
    peak = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    parent.send((time.process_time(), int(peak) * 1024 / 1e6))


def compare_starts(file: Path, grid: Grid, journey: dict[str, Any], folder: Path) -> None:
    cells, finer = grid.unpack(), math.sqrt(10)
    rows, columns = ((np.arange(int(size * finer)) / finer).astype(int) for size in cells.shape)
    files = {
        "no map": None,
        f"{cells.size:,} cells": file,
        "ten times the area": save(
            np.tile(cells, (2, 5)), grid.resolution, grid, folder / "a.yaml"
        ),
        "ten times the cells in one area": save(
            cells[np.ix_(rows, columns)], grid.resolution / finer, grid, folder / "b.yaml"
        ),
    }
    starts = {
        name: min(start_up(keys_of(journey, f)) for _ in range(2)) for name, f in files.items()
    }
    print_table(
        ["map", "ready, s", "CPU, s", "peak, MB"],
        *([name, *(f"{figure:.3g}" for figure in start)] for name, start in starts.items()),
    )
    bare, usual, *larger = np.array(list(starts.values()))
    for name, start in zip(list(starts)[2:], larger, strict=True):
        _, cpu, memory = (start - bare) / (usual - bare)
        print(f"The map's share at {name}: CPU {against_target(cpu, at_most=10)}", end=", ")
        print(f"memory {against_target(memory, at_most=10)}")


def compare_steps(file: Path, trips: list[dict[str, Any]]) -> None:
    contenders = {}
    for name, floor in ("open floor", None), ("map", file):
        scenarios = [scenario_of(**keys_of(trip, floor)) for trip in trips]
        contenders[name] = partial(_calls, [(each, record(each, [0])[0]) for each in scenarios])
    cost = cpu_per_call(contenders, passes=3)
    print(", ".join(f"{name}: {1e6 * seconds:.0f} us a step" for name, seconds in cost.items()))
    print(f"A step on the map costs {against_target(cost['map'] / cost['open floor'], at_most=2)}")


def _calls(runs: list[tuple[Scenario, list[Tick]]]) -> Calls:
    """Each scenario is loaded afresh, so that no pass finds the map's tiles already made."""
    fresh = [(parse_scenario(scenario.text, scenario.name), ticks) for scenario, ticks in runs]
    return [call for scenario, ticks in fresh for call in steps(scenario, ticks, first=1)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path, help="a Nav2 map's YAML file")
    file = parser.parse_args().map.absolute()
    grid = read_map(file.name, file.parent)
    trips = journeys(grid, JOURNEYS)
    with tempfile.TemporaryDirectory() as folder:
        compare_starts(file, grid, trips[0], Path(folder))
    compare_steps(file, trips)


if __name__ == "__main__":
    main()
