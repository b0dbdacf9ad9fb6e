"""An agent's memory through an hour of simulated running.

Three robots shuttle past one another and an obstacle, under a team barrier, on a bad network.
A teammate crashes and restarts every five minutes.
"""

import gc
import math
import sys
from dataclasses import dataclass, replace

from benchmarks.footprint import heap_bytes
from benchmarks.stopwatch import print_table
from benchmarks.workloads import scenario_of
from safe_dist_cbf.controller.agent import Agent
from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.scenario import Scenario
from safe_dist_cbf.scenario.model import Event
from safe_dist_cbf.sim.simulator import simulate
from safe_dist_cbf.tasks.base import Situation, Task

MINUTES, WINDOW_MINUTES, RATE = 60, 10, 20
LEG_SECONDS = 30


@dataclass(frozen=True, kw_only=True)
class Shuttle(Task):
    """To the point opposite the start, and back, for ever."""

    def velocity(self, situation: Situation) -> Vector:
        side = 1 if situation.time // LEG_SECONDS % 2 else -1
        start, pose = situation.robot.start, situation.pose
        return side * start.x - pose.x, side * start.y - pose.y


def shuttling_team() -> Scenario:
    starts = [[1.0, 0.0], [-0.6, 0.9], [-0.5, -0.7]]
    scenario = scenario_of(
        rate=RATE,
        duration=60 * MINUTES,
        robots=[{"name": f"r{i}", "start": at, "goal": at} for i, at in enumerate(starts)],
        graph="complete",
        barriers=[
            {"type": "collision"},
            {"type": "obstacle", "center": [0, 0], "radius": 0.1},
            {"type": "spread", "center": [0, 0], "bound": 3.0},
        ],
        faults={"loss": 0.2, "duplicate": 0.05, "delay": [0, 0.1]},
    )
    events = tuple(
        Event(at=at + later, kind=kind, robots=("r1",))
        for at in range(100, 60 * MINUTES, 300)
        for later, kind in ((0, "crash"), (5, "restart"))
    )
    return replace(
        scenario,
        robots=tuple(replace(robot, goal=None) for robot in scenario.robots),
        task=Shuttle(),
        faults=replace(scenario.faults, events=events),
    )


def main() -> None:
    scenario = shuttling_team()
    twin = Agent(scenario, "r0")
    rows, heap, metres = [], 0, 0.0
    for number, frame in enumerate(simulate(scenario), 1):
        tick = frame.ticks[0]
        assert tick is not None
        metres += math.hypot(*twin.step(*tick.inputs).velocity) / RATE
        if number % (5 * RATE) == 0:
            heap = max(heap, heap_bytes(twin, scenario))
        if number % (60 * WINDOW_MINUTES * RATE) == 0:
            gc.collect()
            rows.append((number // (60 * RATE), f"{metres:.0f}", heap, sys.getallocatedblocks()))
            heap = 0
    heading = "minute", "metres driven", "largest heap since (bytes)", "blocks in the process"
    print_table(heading, *rows)
    heaps = [heap for _, _, heap, _ in rows]
    halves = max(heaps[len(heaps) // 2 :]) / max(heaps[: len(heaps) // 2])
    print(f"\nLargest heap, second half against first: {halves:.3f}x (target: no growth)")


if __name__ == "__main__":
    main()
