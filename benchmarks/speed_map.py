"""What a Nav2 map costs a controller: to start, for a new goal, and on each step. Linux only.

Starts are measured again with no map, and with ten times the cells in two ways.
"""

import argparse
import math
import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml
from PIL import Image

from benchmarks.rooms import Document, on_map, scenario_of
from benchmarks.stopwatch import Calls, against_target, cpu_per_call, print_table
from benchmarks.workloads import record, steps
from safe_dist_cbf import Action, Agent, Order
from safe_dist_cbf.barriers.grid import FREE, Grid
from safe_dist_cbf.controller.events import Tick
from safe_dist_cbf.scenario.map_file import read_map
from safe_dist_cbf.sim.body import Body

GOALS, AISLE = 30, 1.5
SECONDS, TEAMS = 40, (1, 6)


class Start(NamedTuple):
    """CPU seconds from the birth of a process to its first command, and what follows."""

    seconds: float
    megabytes: float
    longest_step: float


def larger_maps(grid: Grid, folder: Path) -> dict[str, Path]:
    cells, finer = grid.unpack(), math.sqrt(10)
    rows, columns = ((np.arange(int(size * finer)) / finer).astype(int) for size in cells.shape)
    # Aisles join the copies, so that routes cross them all.
    tile, aisle = cells.copy(), round(AISLE / grid.resolution)
    tile[grid.height // 2 :][:aisle] = tile[:, grid.width // 2 :][:, :aisle] = FREE
    versions = {
        "ten times the area": (np.tile(tile, (2, 5)), grid.resolution),
        "ten times as fine": (cells[np.ix_(rows, columns)], grid.resolution / finer),
    }
    return {name: _save(*each, grid, folder / f"{name}.yaml") for name, each in versions.items()}


def _save(cells: np.ndarray, resolution: float, grid: Grid, file: Path) -> Path:
    Image.fromarray(np.array([254, 205, 0], np.uint8)[cells[::-1]]).save(file.with_suffix(".pgm"))
    keys = {"image": f"{file.stem}.pgm", "resolution": resolution, "origin": list(grid.origin)}
    keys |= {"negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.196}
    file.write_text(yaml.safe_dump(keys))
    return file


def without_map(document: Document) -> Document:
    return document | {"barriers": [{"type": "collision"}]}


def start_up(document: Document) -> Start:
    """The first robot starts in a new process, and is then given each of the others' goals."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_start_up, document).result()


def _start_up(document: Document) -> Start:
    scenario = scenario_of(document | {"robots": document["robots"][:1]})
    robot = scenario.robots[0]
    agent, body = Agent(scenario, robot.name), Body(robot)
    body.command(agent.step(0.0, body.pose).twist)
    ready, longest = time.process_time(), 0.0
    for number, other in enumerate(document["robots"], 1):
        body.advance(number / scenario.rate)
        order, before = Order(Action.SET_GOAL, position=other["goal"]), time.process_time()
        decision = agent.step(body.time, body.pose, orders=[order])
        longest = max(longest, time.process_time() - before)
        if not any(decision.twist):
            raise RuntimeError(f"the robot did not set off: {decision.status.explain()}")
        body.command(decision.twist)
    # Unlike getrusage, this leaves out the process that started this one.
    peak = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    return Start(ready, int(peak) * 1024 / 1e6, longest)


def compare_starts(file: Path, folder: Path) -> None:
    grid = read_map(file.name, file.parent)
    files = {f"{grid.width * grid.height:,} cells": file} | larger_maps(grid, folder)
    documents = {name: on_map(each, GOALS, 0) for name, each in files.items()}
    documents = {"no map": without_map(on_map(file, GOALS, 0))} | documents
    starts = {name: min(start_up(each) for _ in range(3)) for name, each in documents.items()}
    print_table(
        ("map", "ready after", "peak memory", "longest step with a new goal"),
        *(
            (name, f"{seconds:.1f} s", f"{megabytes:.0f} MB", f"{1000 * longest:.0f} ms")
            for name, (seconds, megabytes, longest) in starts.items()
        ),
    )
    bare, usual, *larger = np.array(list(starts.values()))
    for name, start in zip(list(starts)[2:], larger, strict=True):
        cpu, memory, _ = (start - bare) / (usual - bare)
        print(f"The map's share at {name}: CPU {against_target(cpu, at_most=10)}", end=", ")
        print(f"memory {against_target(memory, at_most=10)}")


def compare_steps(file: Path, count: int) -> None:
    """The mean step of a whole team, searches included."""
    journeys = [on_map(file, count, seed) for seed in range(max(TEAMS) // count)]
    contenders = {}
    for name, documents in ("map", journeys), ("open", map(without_map, journeys)):
        runs = [each | {"duration": SECONDS} for each in documents]
        recordings = [record(scenario_of(run), range(count)) for run in runs]
        contenders[name] = partial(_calls, runs, recordings)
    cost = cpu_per_call(contenders, passes=3)
    ratio = against_target(cost["map"] / cost["open"], at_most=2)
    print(f"team of {count}: a step takes {1e6 * cost['map']:.0f} us, {ratio} an open floor's")


def _calls(runs: list[Document], recordings: list[list[list[Tick]]]) -> Calls:
    """Each scenario is loaded afresh, so that no pass finds the map's tiles already made."""
    teams = zip(map(scenario_of, runs), recordings, strict=True)
    return [call for each, team in teams for ticks in team for call in steps(each, ticks, 1)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path, help="a Nav2 map's YAML file")
    file = parser.parse_args().map.absolute()
    with tempfile.TemporaryDirectory() as folder:
        compare_starts(file, Path(folder))
    for count in TEAMS:
        compare_steps(file, count)


if __name__ == "__main__":
    main()
