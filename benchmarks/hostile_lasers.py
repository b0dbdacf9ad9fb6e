"""As `benchmarks.hostile`, among things that only a slow, late and patchy laser knows of."""

import argparse
import json
import math
import random
import sys
from collections import deque
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.hostile import _LIMITS, Verdict, _robot
from benchmarks.hostile_stages import HostileAllocator
from safe_dist_cbf import Agent, Scenario
from safe_dist_cbf.analysis.metrics.truth import barrier_values
from safe_dist_cbf.barriers.scan import LaserScan
from safe_dist_cbf.scenario import parse_scenario
from safe_dist_cbf.sim.body import Body
from safe_dist_cbf.sim.laser import Laser

_SECONDS, _COASTING = 6.0, 2.0


def judge(seed: int) -> Verdict:
    chance = random.Random(seed)
    scenario = parse_scenario(json.dumps(_document(chance)), "hostile")
    allocator = partial(HostileAllocator, chance, False)
    with patch("safe_dist_cbf.controller.agent.Allocator", allocator):
        positions = _run(scenario, chance)
    values, _ = barrier_values(scenario, np.zeros(len(positions)), positions)["scan"]
    metres = np.linalg.norm(np.diff(positions, axis=0), axis=2).sum()
    return Verdict(seed, float(values.min()), "scan", metres)


def _run(scenario: Scenario, chance: random.Random) -> np.ndarray:
    body, agent = Body(scenario.robots[0]), Agent(scenario, "r0")
    laser = Laser(scenario.barriers[0], scenario.solids)  # type: ignore[arg-type]
    period, latency = chance.choice([1, 2, 4]), chance.choice([0, 0.1, 0.3])
    spoil = partial(_spoil, chance, chance.choice([0, 0.15]), chance.choice([0.7, 12]))
    on_the_way: deque[LaserScan] = deque()
    positions, asleep_until = [], 0.0
    for tick in range(round((_SECONDS + _COASTING) * scenario.rate)):
        now, scan = tick / scenario.rate, None
        body.advance(now)
        positions.append([body.pose[:2]])
        if tick % period == 0 and chance.random() > 0.1:
            on_the_way.append(spoil(laser.sweep(now, body, ())))
        while on_the_way and on_the_way[0].time <= now - latency:
            scan = on_the_way.popleft()
        if asleep_until <= now < _SECONDS:
            body.command(agent.step(now, body.pose, scan=scan).twist)
            asleep_until = now + 0.6 * (chance.random() < 0.02)
    return np.array(positions)


def _spoil(chance: random.Random, empty: float, range_max: float, scan: LaserScan) -> LaserScan:
    ranges = np.array(scan.ranges)
    ranges[np.random.default_rng(chance.getrandbits(32)).random(len(ranges)) < empty] = 0.0
    return scan._replace(ranges=ranges.tolist(), range_max=range_max)


def _document(chance: random.Random) -> dict[str, Any]:
    robot = _robot(chance, 0, 0.0, [key for key in _LIMITS if chance.random() < 0.35])
    mounting = [chance.uniform(-0.6, 0.6) * robot["radius"] for _ in range(2)]
    scan = {"type": "scan", "sensor_pose": [*mounting, chance.uniform(-3, 3)]}
    return {
        "version": 1,
        "rate": 20,
        "robots": [robot],
        "task": {"type": "goto", "unstick": False},
        "barriers": [scan | {"upside_down": chance.random() < 0.3}],
        "unlisted": [_thing(chance) for _ in range(chance.randint(1, 4))],
    }


def _thing(chance: random.Random) -> dict[str, Any]:
    """A post or a wall, thick enough to meet several rays."""
    bearing, distance = chance.uniform(0, math.tau), chance.uniform(0.5, 1.5)
    cos, sin, half = math.cos(bearing), math.sin(bearing), chance.uniform(0.1, 2)
    x, y = distance * cos, distance * sin
    if chance.random() < 0.5:
        return {"type": "obstacle", "center": [x, y], "radius": chance.uniform(0.08, 0.2)}
    ends = [[x - side * sin, y + side * cos] for side in (-half, half)]
    return {"type": "wall", "points": ends, "thickness": 0.16}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1000)
    arguments = parser.parse_args()
    verdicts = [judge(arguments.first + number) for number in range(arguments.count)]
    unsafe = [each for each in verdicts if not each.safe]
    print(*unsafe, sep="\n")
    print(f"{len(verdicts)} runs, {sum(each.metres for each in verdicts):.0f} m driven")
    print(f"within 0.02 of a thing: {sum(each.least < 0.02 for each in verdicts)}")
    print(f"violations: {len(unsafe)}; least value {min(each.least for each in verdicts):.2g}")
    return 1 if unsafe else 0


if __name__ == "__main__":
    sys.exit(main())
