"""Feeds fresh controllers the inputs that a bag recorded, and compares their commands."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TextIO

from safe_dist_cbf.controller.agent import Agent
from safe_dist_cbf.controller.events import Decision, Tick
from safe_dist_cbf.controller.late_tick import as_late
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.models.geometry import Twist
from safe_dist_cbf.recording.progress_bar import advance, progress_bar
from safe_dist_cbf.recording.recording import Recording, TickEvent
from safe_dist_cbf.scenario.model import Scenario
from safe_dist_cbf.sim.drivers import step_team, steps_together

TOLERANCE = 1e-9
_COLUMNS = "t,robot,incarnation,tick,forward,left,turn,replayed_forward,replayed_left,replayed_turn"


class Comparison(NamedTuple):
    time: float
    tick: Tick
    replayed: Decision

    @property
    def difference(self) -> float:
        pairs = zip(self.tick.decision.twist, self.replayed.twist, strict=True)
        return max(abs(recorded - replayed) for recorded, replayed in pairs)

    def describe(self) -> str:
        return (
            f"{self.tick.robot}, tick {self.tick.number}, at t = {self.time:.3f} s\n"
            f"  recorded {_describe(self.tick.decision)}\n  replayed {_describe(self.replayed)}"
        )


@dataclass
class Tally:
    """One robot's ticks. `deaf` is set if it dropped messages that it had accepted in the run."""

    replayed: int = 0
    differing: int = 0
    largest: float = 0.0
    deaf: bool = False


class Replay:
    """`scenario` is the recording's, or that with other settings. `run` fills in the rest.

    `holes` explain, for each controller, which of its ticks could not be replayed.
    """

    def __init__(self, recording: Recording, scenario: Scenario) -> None:
        _require_replayable(recording, scenario)
        self._recording, self._scenario = recording, scenario
        self._agents: dict[tuple[str, int], Agent] = {}
        self._next: dict[tuple[str, int], int] = {}
        self.tallies = {robot.name: Tally() for robot in scenario.robots}
        self.holes: dict[tuple[str, int], str] = {}
        self.first_difference: Comparison | None = None

    def run(self, table: TextIO) -> None:
        """Replay every tick, and write both commands of each to `table` as CSV."""
        print(_COLUMNS, file=table)
        compare = self._together if steps_together(self._scenario) else self._apart
        with progress_bar("replaying", max(self._recording.end, 1.0)) as bar:
            for comparison in compare():
                time, tick, replayed = comparison
                row = (time, *tick[:3], *tick.decision.twist, *replayed.twist)
                print(*row, sep=",", file=table)
                self._count(comparison)
                advance(bar, time)

    def describe(self) -> str:
        tallies = self.tallies.values()
        replayed, differing = sum(t.replayed for t in tallies), sum(t.differing for t in tallies)
        if self.first_difference is None:
            largest = max(tally.largest for tally in tallies)
            lines = [f"Commands match on {replayed} ticks; the largest difference is {largest:g}."]
        else:
            lines = [
                f"Commands differ on {differing} of {replayed} ticks. The first is "
                + self.first_difference.describe()
            ]
            lines += [
                f"{name}: {tally.differing} of {tally.replayed} differ by up to {tally.largest:.3g}"
                for name, tally in self.tallies.items()
            ]
        if releases := self._recording.other_releases:
            lines.insert(
                0,
                f"This bag was made by release {' and '.join(releases)}, whose controller differs "
                "from this one's. Only that release is sure to replay it exactly; `report` reads "
                "it whole.",
            )
        elif deaf := [name for name, tally in self.tallies.items() if tally.deaf]:
            lines.append(f"Recorded messages to {', '.join(deaf)} do not fit this scenario.")
        if absent := [name for name in self.tallies if name not in self._recording.first_ticks]:
            lines.append(f"The bag has no ticks of {', '.join(absent)}.")
        return "\n".join([*lines, *self.holes.values()])

    def _apart(self) -> Iterator[Comparison]:
        for agent, (time, tick, _) in self._unbroken():
            decision = agent.step(*tick.inputs)
            late = tick.decision.status.state == State.LATE
            yield Comparison(time, tick, as_late(agent, decision) if late else decision)

    def _together(self) -> Iterator[Comparison]:
        """Ticks of one number make a round, which needs every robot."""
        rounds: dict[int, dict[str, tuple[Agent, TickEvent]]] = {}
        for agent, event in self._unbroken():
            if self.holes:
                return
            gathered = rounds.setdefault(event.tick.number, {})
            gathered[event.tick.robot] = agent, event
            if len(gathered) == len(self.tallies):
                del rounds[event.tick.number]
                agents, events = zip(*(gathered[name] for name in self.tallies), strict=True)
                decisions = step_team(self._scenario, agents, [e.tick.inputs for e in events])
                for (time, tick, _), decision in zip(events, decisions, strict=True):
                    yield Comparison(time, tick, decision)

    def _unbroken(self) -> Iterator[tuple[Agent, TickEvent]]:
        """Each controller's ticks from its first until one is missing, with its new agent."""
        for event in self._recording.events():
            if not isinstance(event, TickEvent):
                continue
            robot, incarnation, number = event.tick[:3]
            key = robot, incarnation
            expected = self._next.get(key, 0)
            if key in self.holes or number < expected:
                continue
            if number > expected:
                self.holes[key] = (
                    f"{robot}'s ticks {expected} to {number - 1} are not in the bag, so it was not "
                    f"replayed from t = {event.time:.2f} s until any restart."
                )
                continue
            if not number:
                # Recorded messages carry the run's fingerprint, and must still be listened to.
                team = dataclasses.replace(self._scenario, fingerprint=event.fingerprint)
                self._agents[key] = Agent(team, robot, incarnation)
            self._next[key] = number + 1
            yield self._agents[key], event

    def _count(self, comparison: Comparison) -> None:
        tally, difference = self.tallies[comparison.tick.robot], comparison.difference
        tally.replayed += 1
        tally.largest = max(tally.largest, difference)
        recorded, replayed = comparison.tick.decision.status, comparison.replayed.status
        tally.deaf |= replayed.traffic.dropped > recorded.traffic.dropped
        if not difference <= TOLERANCE:
            tally.differing += 1
            self.first_difference = self.first_difference or comparison


def _require_replayable(recording: Recording, scenario: Scenario) -> None:
    bag = recording.bag
    if not recording.first_ticks:
        raise InputError(
            f"{bag.path} has no tick on /<robot>/tick, so there is nothing to replay. "
            + recording.describe_contents()
        )
    if min(recording.first_ticks.values()) > 0:
        robot, number = next(iter(recording.first_ticks.items()))
        raise InputError(
            f"{bag.path} cannot be replayed: it holds the run only from the middle ({robot}'s "
            f"first tick is number {number}), and a command depends on every tick before it. "
            "Start the recorder before the robots. `report` still works on this bag."
        )
    if steps_together(scenario) and any(recording.first_ticks.get(n, 1) for n in scenario.index):
        raise InputError(f"{bag.path} cannot be replayed: lockstep needs every robot's first tick.")
    if list(scenario.index) != list(recording.scenario.index):
        raise InputError("a replay cannot add, remove, reorder or rename robots. Use `sim`.")
    if steps_together(scenario) != steps_together(recording.scenario):
        raise InputError(
            "a replay cannot change to or from exchange lockstep or law central, which exchange "
            "no recorded messages. Use `sim`."
        )


def _describe(decision: Decision) -> str:
    parts = ", ".join(f"{n} {v:.10g}" for n, v in zip(Twist._fields, decision.twist, strict=True))
    return f"{parts} ({decision.status.explain()})"
