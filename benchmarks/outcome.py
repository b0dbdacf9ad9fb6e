"""Runs a scenario and judges it from the true poses. The benchmarks and the tests share this."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from safe_dist_cbf.analysis.metrics.truth import TOLERANCE, barrier_values
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.scenario import Scenario
from safe_dist_cbf.sim.simulator import Frame, simulate


@dataclass(frozen=True)
class Outcome:
    least: dict[str, float]
    arrival_time: float | None
    intervention: float
    states: Counter[State]
    last: Frame

    @property
    def safe(self) -> bool:
        return all(value >= -TOLERANCE for value in self.least.values())


def outcome_of(scenario: Scenario, seed: int = 0, frames: Iterable[Frame] | None = None) -> Outcome:
    """Of the simulation with that `seed`, unless its `frames` are given."""
    times, positions, intervention = [], [], 0.0
    states: Counter[State] = Counter()
    for frame in simulate(scenario, seed) if frames is None else frames:
        times.append(frame.time)
        positions.append([pose[:2] for pose in frame.poses])
        for tick in filter(None, frame.ticks):
            decision = tick.decision
            intervention += math.dist(decision.velocity, decision.nominal) ** 2 / 2 / scenario.rate
            states[decision.status.state] += 1
    series = barrier_values(scenario, np.array(times), np.array(positions))
    arrived = all(
        robot.name in frame.retired | frame.lost or scenario.has_arrived(robot, pose)
        for robot, pose in zip(scenario.robots, frame.poses, strict=True)
    )
    least = {name: float(values.min()) for name, (values, _) in series.items()}
    return Outcome(least, frame.time if arrived else None, intervention, states, frame)
