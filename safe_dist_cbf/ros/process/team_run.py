"""Sees a team's processes through one run in a simulated world."""

import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from tqdm import tqdm

from safe_dist_cbf.controller.events import Tick
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.errors import RunError
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters.latest_ticks import read_progress
from safe_dist_cbf.ros.lifetime import Lifetime
from safe_dist_cbf.ros.process.plan import WINDOW
from safe_dist_cbf.ros.process.supervisor import Supervisor
from safe_dist_cbf.scenario.model import Scenario

Viewer = Callable[[float, Sequence[Tick]], None]

_PERIOD = 0.1
_SETTLING_TIME = 0.5
_START_TIME, _START_TIME_PER_ROBOT = 60.0, 5.0
_SILENCE = 20.0


class TeamRun:
    """`time` is the team's, and None until it has started."""

    def __init__(
        self, scenario: Scenario, supervisor: Supervisor, progress: Path, restart: bool
    ) -> None:
        self._scenario, self._supervisor = scenario, supervisor
        self._progress, self._restart = progress, restart
        self._size = len(scenario.robots)
        self._ticks: list[Tick] = []
        self._dead: set[str] = set()
        self.time: float | None = None
        self._under_way_at = 0.0
        self._deadline = time.monotonic() + _START_TIME + _START_TIME_PER_ROBOT * self._size

    def follow(self, lifetime: Lifetime, viewer: Viewer | None) -> None:
        """Return when all have arrived or time is up. Any other end raises RunError."""
        with _progress_bar(self._scenario) as bar:
            while not self._finished():
                if lifetime.over:
                    raise RunError("interrupted")
                self._check_processes()
                self._read()
                bar.set_postfix_str(self._describe(), refresh=False)
                bar.update(min(self.time or 0.0, bar.total) - bar.n)
                if viewer:
                    viewer(self.time or 0.0, self._ticks)
                time.sleep(_PERIOD)

    def _finished(self) -> bool:
        end = min(self._scenario.duration, self._under_way_at + _SETTLING_TIME)
        return self.time is not None and self.time >= end

    def _check_processes(self) -> None:
        supervisor = self._supervisor
        for process in supervisor.dead():
            if process.role == WINDOW or process.label in self._dead:
                continue  # The run goes on without these.
            death = supervisor.describe_death(process)
            killed = process.role == topics.CONTROLLER and supervisor.was_killed(process)
            outlived = self.time is not None and len(self._dead) < self._scenario.deaths_outlived
            if killed and self._restart:
                supervisor.start(process)
                pid = supervisor.children[process.label].pid
                tqdm.write(f"{death}; restarted as process {pid}")
            elif killed and outlived:
                self._dead.add(process.label)
                tqdm.write(f"{death}; the team goes on without it")
            else:
                raise RunError(death)
            sys.stdout.flush()

    def _read(self) -> None:
        self._ticks = read_progress(self._progress, self._scenario)
        statuses = [tick.decision.status for tick in self._ticks]
        latest = max((status.time for status in statuses if status.time is not None), default=None)
        if latest is not None and (self.time is None or latest > self.time):
            self.time, self._deadline = latest, time.monotonic() + _SILENCE
            if len(self._done()) < self._size:
                self._under_way_at = latest
        elif time.monotonic() > self._deadline:
            what = "did not start" if self.time is None else "fell silent"
            raise RunError(f"the team {what}: {self._describe()}")

    def _done(self) -> set[str]:
        """Those that have arrived or are retired, and the dead once they are found standing."""
        statuses = {tick.robot: tick.decision.status for tick in self._ticks}
        found = {disc.robot for status in statuses.values() for disc in status.standing}
        return {
            robot
            for robot, status in statuses.items()
            if status.state in (State.ARRIVED, State.RETIRED)
            or (robot in found and f"{robot} {topics.CONTROLLER}" in self._dead)
        }

    def _count(self, state: State) -> int:
        return sum(tick.decision.status.state == state for tick in self._ticks)

    def _describe(self) -> str:
        if len(self._ticks) < self._size:
            return f"{len(self._ticks)}/{self._size} controllers heard"
        text = f"{self._count(State.ARRIVED)}/{self._size} arrived"
        # The later states in the list are causes, and the earlier ones mostly their effects.
        worst = max(self._ticks, key=lambda tick: tick.decision.status.state)
        if worst.decision.status.state > State.ARRIVED:
            text += f"; {worst.robot} {worst.decision.status.explain()}"
        return text


def _progress_bar(scenario: Scenario) -> tqdm:
    return tqdm(
        desc=scenario.name,
        total=scenario.duration,
        bar_format="{desc} |{bar:20}| {n:.0f}/{total:.0f} s{postfix}",
        miniters=0,
        mininterval=0.2 if sys.stderr.isatty() else 2,
    )
