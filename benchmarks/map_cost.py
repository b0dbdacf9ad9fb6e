"""What a large Nav2 map costs a controller: at the start, for a new goal, and on each step."""

import argparse
import json
import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import yaml
from PIL import Image

from benchmarks.rooms import Document, on_map, scenario_of
from benchmarks.stopwatch import against_target, cpu_per_call, print_table
from benchmarks.workloads import record, steps
from safe_dist_cbf import Agent
from safe_dist_cbf.controller.events import Action, Order

_GOALS = 30
_AISLE = 1.5


def ten_copies(path: Path, folder: Path) -> Path:
    """Five by two, with aisles cut through them all so that they join."""
    keys = yaml.safe_load(path.read_text(encoding="utf-8"))
    tile = np.array(Image.open(path.parent / keys["image"]).convert("L"))
    (height, width), aisle = tile.shape, round(_AISLE / keys["resolution"])
    free = 0 if keys["negate"] else 255
    tile[height // 2 : height // 2 + aisle] = tile[:, width // 2 : width // 2 + aisle] = free
    Image.fromarray(np.tile(tile, (2, 5))).save(folder / "ten.pgm")
    (folder / "ten.yaml").write_text(json.dumps(keys | {"image": "ten.pgm"}), encoding="utf-8")
    return folder / "ten.yaml"


def start_and_goals(document: Document) -> tuple[float, float, float]:
    """In a new process: CPU seconds to the first step, peak MB, and the longest step after it."""
    scenario = scenario_of(document | {"robots": document["robots"][:1]})
    robot = scenario.robots[0]
    agent = Agent(scenario, robot.name)
    agent.step(0.0, robot.start)
    ready, longest = time.process_time(), 0.0
    for number, other in enumerate(document["robots"], 1):
        order, before = Order(Action.SET_GOAL, position=other["goal"]), time.process_time()
        agent.step(number / scenario.rate, robot.start, orders=[order])
        longest = max(longest, time.process_time() - before)
    return ready, _peak_megabytes(), longest


def _peak_megabytes() -> float:
    """Unlike getrusage, this leaves out the process that started this one."""
    status = Path("/proc/self/status").read_text(encoding="ascii")
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def step_times(document: Document) -> dict[str, float]:
    """The mean step of a whole team, searches included, with the map and without."""

    def calls(scenario, recordings):
        return [call for ticks in recordings for call in steps(scenario, ticks, 1)]

    contenders = {}
    for name, barriers in (("map", document["barriers"]), ("open", document["barriers"][:1])):
        scenario = scenario_of(document | {"barriers": barriers, "duration": 40})
        contenders[name] = partial(calls, scenario, record(scenario, range(len(scenario.robots))))
    return cpu_per_call(contenders, passes=3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path, help="a Nav2 map's YAML")
    path = parser.parse_args().map.resolve()
    rows: list[list[str]] = [["map", "ready after", "peak memory", "longest step with a new goal"]]
    with tempfile.TemporaryDirectory() as folder:
        for name, each in ((path.stem, path), ("ten copies", ten_copies(path, Path(folder)))):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                ready, peak, longest = pool.submit(
                    start_and_goals, on_map(each, _GOALS, 0)
                ).result()
            rows.append([name, f"{ready:.1f} s", f"{peak:.0f} MB", f"{1000 * longest:.0f} ms"])
    print_table(*rows)
    for count in (1, 6):
        times = step_times(on_map(path, count, 0))
        ratio = against_target(times["map"] / times["open"], at_most=2)
        print(f"team of {count}: a step takes {1e6 * times['map']:.0f} µs, {ratio} an open floor's")


if __name__ == "__main__":
    main()
