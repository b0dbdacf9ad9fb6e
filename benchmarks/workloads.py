"""Teams for the speed benchmarks, and a way to run one agent's recorded ticks again."""

import json
import math
import random
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from benchmarks.stopwatch import Calls
from safe_dist_cbf.controller.agent import Agent
from safe_dist_cbf.controller.events import Tick
from safe_dist_cbf.scenario import Scenario, parse_scenario
from safe_dist_cbf.sim.simulator import simulate

SPACING = 0.5
_NEARBY = 1.5


def scenario_of(**keys: Any) -> Scenario:
    """The robots, rate and task of the shipped `swap_10`, unless `keys` say otherwise."""
    document = {
        "version": 1,
        "rate": 30,
        "defaults": {"model": "holonomic", "radius": 0.075, "max_speed": 0.2},
        "task": {"type": "goto", "gain": 0.8, "speed": 0.15},
        "barriers": [{"type": "collision"}],
    }
    return parse_scenario(json.dumps(document | keys), "benchmark")


def crowd(count: int, duration: float) -> Scenario:
    """Robots on a square grid trade places with others nearby, so the density stays the same."""
    chance, columns = random.Random(0), math.ceil(math.sqrt(count))
    starts = [
        [SPACING * cell + chance.uniform(-0.05, 0.05) for cell in divmod(number, columns)]
        for number in range(count)
    ]
    goals = list(starts)
    for one, start in enumerate(starts):
        nearby = [i for i, place in enumerate(starts) if 0 < math.dist(start, place) < _NEARBY]
        other = chance.choice(nearby)
        goals[one], goals[other] = goals[other], goals[one]
    robots = [{"name": f"r{i}", "start": starts[i], "goal": goals[i]} for i in range(count)]
    return scenario_of(robots=robots, duration=duration)


def record(scenario: Scenario, robots: Iterable[int]) -> list[list[Tick]]:
    """Every tick of each of these robots in a simulation."""
    recordings: dict[int, list[Tick]] = {robot: [] for robot in robots}
    for frame in simulate(scenario):
        for robot, ticks in recordings.items():
            if tick := frame.ticks[robot]:
                ticks.append(tick)
    return list(recordings.values())


def steps(scenario: Scenario, ticks: Sequence[Tick], first: int) -> Calls:
    """The recorded calls of `Agent.step` from `first` on, for an agent that has made the rest."""
    agent = Agent(scenario, ticks[0].robot)
    for tick in ticks[:first]:
        if agent.step(*tick.inputs) != tick.decision:
            raise RuntimeError("the agent did not repeat its recording")
    return [partial(agent.step, *tick.inputs) for tick in ticks[first:]]
