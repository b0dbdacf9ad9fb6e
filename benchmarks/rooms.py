"""Teams in rooms: six layouts of walls in varied sizes, or random journeys on a Nav2 map."""

import argparse
import json
import math
import random
import statistics
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from benchmarks.outcome import outcome_of
from safe_dist_cbf.barriers.map import Map
from safe_dist_cbf.scenario import Scenario, parse_scenario
from safe_dist_cbf.scenario.map_file import read_map

Document = dict[str, Any]
Point = tuple[float, float]

BASE = {
    "model": "differential",
    "radius": 0.175,
    "max_speed": 0.3,
    "max_turn_rate": 1.5,
    "max_accel": 0.9,
    "pose_error": 0.01,
}
FAULTS = {"loss": 0.1, "delay": [0, 0.02], "jitter": 1, "pose_noise": 0.005}
_GRID = 0.05


class Sizes(NamedTuple):
    """`scale` stretches the floor. One robot fits in `narrow` metres, and two in `wide`."""

    scale: float
    narrow: float
    wide: float


class Layout(NamedTuple):
    walls: list[list[Point]]
    journeys: list[tuple[Point, Point]]


def box(half_x: float, half_y: float) -> list[Point]:
    return [(half_x * x, half_y * y) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))]


def _both_ways(start: float, goal: float, rows: list[float]) -> list[tuple[Point, Point]]:
    return [((side * start, y), (-side * goal, y)) for y in rows for side in (1, -1)]


def _door(rows: list[float], sizes: Sizes) -> Layout:
    k, half = sizes.scale, sizes.narrow / 2
    partition = [[(0, side * half), (0, side * 2.5 * k)] for side in (1, -1)]
    journeys = _both_ways(2.05 * k, 2.8 * k, [y * k for y in rows])
    return Layout([box(4 * k, 2.5 * k), *partition], journeys)


def _one_lane(sizes: Sizes) -> Layout:
    k, half = sizes.scale, sizes.narrow / 2
    block = [(-1.5 * k, 2.5 * k), (-1.5 * k, half), (1.5 * k, half), (1.5 * k, 2.5 * k)]
    walls = [box(4.5 * k, 2.5 * k), block, [(x, -y) for x, y in block]]
    return Layout(walls, _both_ways(2.85 * k, 3.6 * k, [-0.7 * k, 0.7 * k]))


def _hallway(sizes: Sizes) -> Layout:
    k = sizes.scale
    journeys = _both_ways(2.45 * k, 3.6 * k, [0]) + _both_ways(3.6 * k, 2.4 * k, [0])
    return Layout([box(4.5 * k, sizes.wide / 2)], journeys)


def _crossing(sizes: Sizes) -> Layout:
    k, half = sizes.scale, sizes.wide / 2
    corner = [(3.5 * k, half), (half, half), (half, 3.5 * k)]
    walls = [[(i * x, j * y) for x, y in corner] for i in (1, -1) for j in (1, -1)]
    across = _both_ways(2.2 * k, 3 * k, [0])
    return Layout([box(3.5 * k, 3.5 * k), *walls], across + [(a[::-1], b[::-1]) for a, b in across])


def _dead_end(sizes: Sizes) -> Layout:
    k = sizes.scale
    pocket = [(-k, 1.3 * k), (k, 1.3 * k), (k, -1.3 * k), (-k, -1.3 * k)]
    return Layout([box(4 * k, 3 * k), pocket], [((-2.45 * k, 0), (2.5 * k, 0))])


LAYOUTS: dict[str, Callable[[Sizes], Layout]] = {
    "dead_end_1": _dead_end,
    "door_2": partial(_door, [0]),
    "door_6": partial(_door, [-1, 0, 1]),
    "hallway_4": _hallway,
    "crossing_4": _crossing,
    "one_lane_4": _one_lane,
}


def in_layout(name: str, seed: int) -> Document:
    """The sizes of robots, floor and openings vary, as do the starts and who is listed first."""
    chance = random.Random(f"{name} {seed}")
    radius = chance.uniform(0.12, 0.24)
    scale = chance.uniform(0.85, 1.2) * max(radius / 0.2, 1)
    sizes = Sizes(
        scale, 2 * radius + chance.uniform(0.2, 0.4), 4 * radius + chance.uniform(0.3, 0.7)
    )
    walls, journeys = LAYOUTS[name](sizes)
    chance.shuffle(journeys)
    starts = [[each + chance.uniform(-0.15, 0.15) for each in start] for start, _ in journeys]
    base = BASE | {"radius": radius, "max_speed": chance.uniform(0.25, 0.45)}
    barriers = [{"type": "wall", "points": points} for points in walls]
    return _document(chance, base, starts, [goal for _, goal in journeys], barriers, 120)


def on_map(path: Path, count: int, seed: int) -> Document:
    """Starts, and goals, are 1 m apart and anywhere in the largest area that a robot can roam."""
    chance, places = random.Random(f"{path.stem} {seed}"), _places(path)
    ends: list[list[Point]] = [[], []]
    for chosen in ends:
        while len(chosen) < count:
            place = chance.choice(places)
            if all(math.dist(place, other) > 1.0 for other in chosen):
                chosen.append(place)
    return _document(chance, BASE, *ends, [{"type": "map", "file": str(path)}], 300)


@cache
def _places(path: Path) -> list[Point]:
    """Where a robot has 0.1 m to spare on each side, as in the narrowest door that it must pass."""
    floor = Map(name="map", grid=read_map(path.name, path.parent))
    min_x, min_y, max_x, max_y = floor.bounds
    xs, ys = np.meshgrid(np.arange(min_x, max_x, _GRID), np.arange(min_y, max_y, _GRID))
    areas, _ = ndimage.label(floor.distances(xs, ys) > BASE["radius"] + 0.1)
    largest = areas == 1 + np.bincount(areas.flat)[1:].argmax()
    return list(zip(xs[largest].tolist(), ys[largest].tolist(), strict=True))


def _document(
    chance: random.Random,
    base: Document,
    starts: list[Any],
    goals: list[Point],
    barriers: list[Document],
    duration: float,
) -> Document:
    robots = [
        {"name": f"r{number}", "start": [*start, chance.uniform(-math.pi, math.pi)], "goal": goal}
        for number, (start, goal) in enumerate(zip(starts, goals, strict=True), 1)
    ]
    return {
        "version": 1,
        "rate": 20,
        "duration": duration,
        "defaults": base,
        "robots": robots,
        "task": {"type": "goto", "tolerance": 0.1},
        "barriers": [{"type": "collision"}, *barriers],
        "faults": FAULTS,
    }


def scenario_of(document: Document) -> Scenario:
    return parse_scenario(json.dumps(document), "rooms")


class Result(NamedTuple):
    """Times are until all have arrived, or infinite. `alone` is the slowest robot's by itself."""

    seed: int
    least: float
    together: float
    alone: float


def judge(make: Callable[[int], Document], alone: bool, seed: int) -> Result:
    document = make(seed)
    outcome = outcome_of(scenario_of(document), seed)
    solos = [scenario_of(document | {"robots": [robot]}) for robot in document["robots"] if alone]
    times = [outcome_of(solo, seed).arrival_time or math.inf for solo in solos]
    least = min(outcome.least.values())
    return Result(seed, least, outcome.arrival_time or math.inf, max(times, default=math.nan))


def _row(name: str, results: list[Result]) -> str:
    times = [each.together for each in results if each.together < math.inf] or [math.nan]
    cells = [
        name,
        f"{sum(each.together < math.inf for each in results)} of {len(results)}",
        f"{statistics.median(times):.0f} s",
        f"{max(times):.0f} s",
        f"{statistics.median(each.alone for each in results):.0f} s",
        f"{1000 * min(each.least for each in results):.0f} mm",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--layouts", nargs="+", choices=LAYOUTS, default=list(LAYOUTS))
    parser.add_argument("--map", type=Path, help="a Nav2 map's YAML, in place of the layouts")
    parser.add_argument("--robots", type=int, default=6, help="how many on the map")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=50, help="runs of each")
    parser.add_argument("--alone", action="store_true", help="also time each robot by itself")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    makers = {name: partial(in_layout, name) for name in arguments.layouts}
    if arguments.map:
        makers = {arguments.map.stem: partial(on_map, arguments.map.resolve(), arguments.robots)}
    seeds, safe = range(arguments.first, arguments.first + arguments.count), True
    print(
        "| floor | all arrived | median | longest | alone | least gap |\n|---|---|---|---|---|---|"
    )
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for name, make in makers.items():
            results = list(pool.map(partial(judge, make, arguments.alone), seeds))
            print(_row(name, results), flush=True)
            for result in results:
                safe &= result.least >= 0
                if result.least < 0 or result.together == math.inf:
                    print(name, result, file=sys.stderr)
    return 0 if safe else 1


if __name__ == "__main__":
    sys.exit(main())
