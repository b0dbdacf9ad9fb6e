"""Whether the team stayed safe and arrived, from true poses alone."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from safe_dist_cbf.analysis.metrics.block import Array, Block, Track
from safe_dist_cbf.analysis.metrics.findings import Finding
from safe_dist_cbf.analysis.metrics.truth import TOLERANCE, barrier_values
from safe_dist_cbf.controller.events import Action
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.scenario.model import Scenario


class Closest(NamedTuple):
    """A barrier's least value, when it was, who set it, and where everyone stood."""

    value: float
    time: float
    robots: tuple[str, ...]
    poses: Array

    @property
    def violated(self) -> bool:
        return self.value < -TOLERANCE


class SafetyJudge:
    """`closest` has an entry for each barrier that can be recomputed: None until it is known."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        starts = np.array([[robot.start[:2] for robot in scenario.robots]], dtype=float)
        names = barrier_values(scenario, np.zeros(1), starts)
        self.closest: dict[str, Closest | None] = dict.fromkeys(names)

    def judge(self, track: Track) -> Array:
        """The barriers' values, as (T, barriers). Before t = 0 a bound is as at t = 0."""
        values = np.empty((len(track.times), len(self.closest)))
        if not values.size:
            return values
        series = barrier_values(self._scenario, track.times, track.poses[..., :2])
        for column, (name, best) in enumerate(self.closest.items()):
            values[:, column] = series[name].values
            if np.isnan(values[:, column]).all():
                continue
            least = np.nanmin(values[:, column])
            ties = np.flatnonzero(values[:, column] == least)
            # Of equal values the first from t = 0 on is named, not one from the wait before.
            at = ties[np.argmax(track.times[ties] >= 0)]
            if best is None or least < best.value or (least == best.value and best.time < 0):
                robots = [self._scenario.robots[i].name for i in series[name].robots[at] if i >= 0]
                self.closest[name] = Closest(
                    float(least), float(track.times[at]), tuple(robots), track.poses[at].copy()
                )
        return values


class ArrivalJudge:
    """`time` is when all but the retired were first at their latest goals, or None.

    If they never were, it leaves out those that were still found standing at the end.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        goals = [robot.goal or (math.nan, math.nan) for robot in scenario.robots]
        self._goals = np.array(goals, dtype=float)
        self._retired_at = np.full(len(scenario.robots), math.inf)
        self._standing_at = self._retired_at.copy()
        self._all: float | None = None
        self._living: float | None = None

    @property
    def time(self) -> float | None:
        return self._living if self._all is None else self._all

    def judge(self, block: Block, standing: Sequence[Finding]) -> Array:
        """The goals at the block's rows, as (T, robots, 2). `standing` is as at its end."""
        index = self._scenario.index
        retired = list(block.retired)
        changes = []
        for time, tick in block.ticks:
            if tick.decision.status.state == State.RETIRED:
                retired.append((time, tick.robot))
            for action, robot, position in tick.inputs.orders:
                if action == Action.RETIRE and robot in index:
                    retired.append((time, robot))
                elif action == Action.SET_GOAL and all(map(math.isfinite, position)):
                    changes.append((time, index[tick.robot], position))
        for time, robot in retired:
            self._retired_at[index[robot]] = min(self._retired_at[index[robot]], time)

        goals = np.repeat(self._goals[None], len(block.rows.times), axis=0)
        since = 0.0
        for time, number, position in changes:
            if tuple(self._goals[number]) != position:
                goals[block.rows.times >= time, number] = self._goals[number] = position
                self._all, self._living, since = None, None, max(time, 0.0)
        standing_at = np.full(len(index), math.inf)
        for finding in standing:
            standing_at[index[finding.robot]] = finding.start
        if (standing_at > self._standing_at).any():
            self._living = None
        self._standing_at = standing_at
        if self._all is None:
            self._all = self._first_arrival(block.judged, since, self._retired_at)
        if self._living is None and standing:
            excused_at = np.minimum(self._retired_at, standing_at)
            self._living = self._first_arrival(block.judged, since, excused_at)
        return goals

    def _first_arrival(self, track: Track, since: float, excused_at: Array) -> float | None:
        distances = np.linalg.norm(track.poses[..., :2] - self._goals, axis=-1)
        excused = track.times[:, None] >= excused_at
        there = (distances <= self._scenario.task.tolerance) | excused
        arrived = there.all(axis=1) & ~excused.all(axis=1) & (track.times >= since)
        return float(track.times[np.argmax(arrived)]) if arrived.any() else None
