"""One robot's run in figures: its stops, who held it back, and how its messages fared."""

from collections import Counter
from dataclasses import dataclass

from safe_dist_cbf.analysis.metrics.block import Gap
from safe_dist_cbf.controller.events import Tick
from safe_dist_cbf.controller.status import State, Traffic
from safe_dist_cbf.models.robot import Robot

LATE = 1.5
"""A tick is late when it comes this many periods after the one before."""
GAPS_LISTED = 50
_SHUTTING_DOWN = 1.0  # Seconds by which one controller may end before the last.


@dataclass
class Stop:
    """Every time that a robot was held for one cause. `first` is when it first was."""

    state: str
    cause: str
    first: float
    count: int = 0
    seconds: float = 0.0


@dataclass(frozen=True)
class RobotSummary:
    """A robot's entry in summary.json (docs/analysis.md)."""

    ticks: int
    late_ticks: int
    missing_ticks: int
    restarts: int
    received: int
    lost: int
    dropped: int
    last_drop: str
    mean_age: float
    max_age: float
    stops: list[Stop]
    held_by: dict[str, float]
    pose_gaps: list[tuple[float, float]]
    unknown_seconds: float


class RobotLog:
    """Counts from t = 0, but for messages and restarts, which include the handshake."""

    def __init__(self, robot: Robot, period: float) -> None:
        self._robot = robot
        self._period = period
        self._last: Tick | None = None
        self.last_time = 0.0
        self._ticks = self._late = self._missing = 0
        self._age_sum = self._max_age = self._unknown_seconds = 0.0
        self._past_traffic: list[Traffic] = []
        self._held_ticks: Counter[str] = Counter()
        self._stops: dict[tuple[State | None, str], Stop] = {}
        self._stop: Stop | None = None
        self._gaps: list[tuple[float, float]] = []
        self.infeasible_ticks = 0

    def add(self, time: float, tick: Tick) -> None:
        last = self._last
        if last is not None and last.incarnation != tick.incarnation:
            self._past_traffic.append(last.decision.status.traffic)
            self._note_silence(time)
        elif last is not None and tick.number <= last.number:
            return
        elif last is not None and tick.number > last.number + 1:
            self._missing += tick.number - last.number - 1
        elif last is not None and tick.inputs.now - last.inputs.now > LATE * self._period:
            self._late += time >= 0
            self._note_silence(time)
        self._last, self.last_time = tick, time
        if time >= 0:
            self._count(time, tick)

    def add_gap(self, gap: Gap) -> None:
        self._unknown_seconds += gap.end - gap.start
        if len(self._gaps) < GAPS_LISTED:
            self._gaps.append((gap.start, gap.end))

    def finish(self, end: float) -> RobotSummary:
        """`end` is the time of the team's last tick."""
        traffic = list(self._past_traffic)
        if self._last is not None:
            traffic.append(self._last.decision.status.traffic)
            if end - self.last_time > _SHUTTING_DOWN:
                self._note_silence(end)
        return RobotSummary(
            ticks=self._ticks,
            late_ticks=self._late,
            missing_ticks=self._missing,
            restarts=len(self._past_traffic),
            received=sum(part.received for part in traffic),
            lost=sum(part.lost for part in traffic),
            dropped=sum(part.dropped for part in traffic),
            last_drop=next(filter(None, (part.explain_drops() for part in traffic[::-1])), ""),
            mean_age=self._age_sum / max(self._ticks, 1),
            max_age=self._max_age,
            stops=list(self._stops.values()),
            held_by={name: ticks * self._period for name, ticks in self._held_ticks.most_common()},
            pose_gaps=self._gaps,
            unknown_seconds=self._unknown_seconds,
        )

    def _count(self, time: float, tick: Tick) -> None:
        status = tick.decision.status
        self._ticks += 1
        self._age_sum += status.traffic.age
        self._max_age = max(self._max_age, status.traffic.age)
        for name, _ in status.held_by:
            self._held_ticks[name] += 1
        if status.state <= State.ARRIVED:
            self._stop = None
            return
        self.infeasible_ticks += status.state == State.INFEASIBLE
        key = status.state, status.subject
        if key not in self._stops:
            self._stops[key] = Stop(status.state.name.lower(), status.explain(), time)
        self._continue(self._stops[key], self._period)

    def _note_silence(self, until: float) -> None:
        since = max(self.last_time, 0.0)
        if until - since > self._robot.command_timeout:
            silent = Stop("silent", "stopped: its controller was silent", since)
            self._continue(self._stops.setdefault((None, ""), silent), until - since)

    def _continue(self, stop: Stop, seconds: float) -> None:
        stop.count += stop is not self._stop
        stop.seconds += seconds
        self._stop = stop
