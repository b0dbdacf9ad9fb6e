"""The one analysis that both the simulator's frames and a bag go through."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from safe_dist_cbf.analysis.metrics.block import Block
from safe_dist_cbf.analysis.metrics.commands import NOMINAL, VELOCITY, Commands, intervention_rate
from safe_dist_cbf.analysis.metrics.findings import Findings
from safe_dist_cbf.analysis.metrics.history import History
from safe_dist_cbf.analysis.metrics.judges import ArrivalJudge, SafetyJudge
from safe_dist_cbf.analysis.metrics.robot_log import RobotLog, RobotSummary
from safe_dist_cbf.analysis.metrics.summary import Summary
from safe_dist_cbf.analysis.metrics.trace import Trace
from safe_dist_cbf.barriers.scan import Scan
from safe_dist_cbf.recording.progress_bar import advance, progress_bar
from safe_dist_cbf.scenario.model import Scenario

_GAPS_DESCRIBED = 3


class Analysis:
    """`runs` is the number of runs that will share a page."""

    def __init__(self, scenario: Scenario, runs: int = 1) -> None:
        self.scenario = scenario
        self._safety = SafetyJudge(scenario)
        self._arrival = ArrivalJudge(scenario)
        self._findings = Findings(scenario)
        self._commands = Commands(scenario)
        self._logs = {robot.name: RobotLog(robot, 1 / scenario.rate) for robot in scenario.robots}
        self._intervention: float | None = None
        self._end = 0.0
        self.history = History(scenario, len(self._safety.closest), runs)

    def consume(self, blocks: Iterable[Block], label: str, end: float, trace: Path | None) -> None:
        """Analyse a whole run that is expected to last until `end`."""
        with ExitStack() as stack:
            bar = stack.enter_context(progress_bar(label, max(end, 1.0)))
            stream = stack.enter_context(trace.open("w", encoding="utf-8")) if trace else None
            writer = Trace(stream, self.scenario) if stream else None
            for block in blocks:
                self._add(block, writer)
                advance(bar, self._end)

    def _add(self, block: Block, trace: Trace | None) -> None:
        self.history.barriers.add(block.judged.times, self._safety.judge(block.judged))
        for time, tick in block.ticks:
            self._findings.add(time, tick)
        goals = self._arrival.judge(block, self._findings.current())
        commands = self._commands.advance(block.ticks, block.rows.times)
        rates = intervention_rate(commands[..., VELOCITY], commands[..., NOMINAL])
        self.history.add(block.rows, goals, commands, rates)
        if trace:
            trace.add(block.rows, commands)
        if not np.isnan(rates).all():
            added = float(np.nansum(rates)) / self.scenario.rate
            self._intervention = (self._intervention or 0.0) + added
        for time, tick in block.ticks:
            self._logs[tick.robot].add(time, tick)
        for gap in block.gaps:
            self._logs[gap.robot].add_gap(gap)
        self._end = max([self._end, *block.judged.times[-1:].tolist()])

    def summarise(self) -> Summary:
        """Call it once, at the end."""
        closest = self._safety.closest
        last_tick = max(log.last_time for log in self._logs.values())
        robots = {name: log.finish(last_tick) for name, log in self._logs.items()}
        scans = [each.name for each in self.scenario.barriers if isinstance(each, Scan)]
        not_judged = [name for name in scans if name not in closest]
        doubts = _describe_gaps(robots)
        doubts += [f"{name} was never known." for name in closest if closest[name] is None]
        if not_judged and not closest:
            doubts.append("No barrier of this scenario can be recomputed from poses.")
        return Summary(
            scenario=self.scenario.name,
            law=self.scenario.coordination.law,
            end=self._end,
            closest=closest,
            not_judged=not_judged,
            arrival_time=self._arrival.time,
            intervention=self._intervention,
            infeasible_ticks=sum(log.infeasible_ticks for log in self._logs.values()),
            robots=robots,
            standing=self._findings.listed,
            doubts=doubts,
        )


def _describe_gaps(robots: dict[str, RobotSummary]) -> list[str]:
    """One sentence for all the robots whose gaps read the same."""
    sharing: dict[str, list[str]] = {}
    for name, robot in robots.items():
        spans = [f"from {start:.1f} to {end:.1f} s" for start, end in robot.pose_gaps]
        if len(spans) > _GAPS_DESCRIBED:
            spans[_GAPS_DESCRIBED:] = [f"and more, {robot.unknown_seconds:.1f} s in all"]
        if spans:
            sharing.setdefault(", ".join(spans), []).append(name)
    return [f"No pose of {', '.join(names)} {spans}." for spans, names in sharing.items()]
