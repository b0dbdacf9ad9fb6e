"""Time, memory and traffic per robot as a team grows at equal density.

Twenty robots of each team are measured, over one whole period of the slowest beacon.
"""

import random
import statistics
from functools import partial
from typing import NamedTuple

from benchmarks.footprint import heap_bytes, resident_bytes
from benchmarks.stopwatch import Calls, against_target, cpu_per_call, print_table
from benchmarks.workloads import crowd, record, steps
from safe_dist_cbf.controller.agent import Agent
from safe_dist_cbf.controller.network.roster import SLOWEST_BEACON

COUNTS = (20, 50, 100, 200)
SAMPLE = 20
SETTLING_SECONDS = 1.0
BYTES_PER_NUMBER = 8


class Traffic(NamedTuple):
    """What one robot sends. `burst` is the most packets on one tick."""

    packets_per_second: float
    bytes_per_second: float
    burst: int


class Trial:
    def __init__(self, count: int) -> None:
        self._scenario = crowd(count, SETTLING_SECONDS + SLOWEST_BEACON)
        self._recordings = record(self._scenario, random.Random(0).sample(range(count), SAMPLE))
        self._first = len(self._recordings[0]) - round(SLOWEST_BEACON * self._scenario.rate)

    def calls(self) -> Calls:
        steps_of = partial(steps, self._scenario, first=self._first)
        return [call for ticks in self._recordings for call in steps_of(ticks)]

    def heap(self) -> float:
        sizes = []
        for ticks in self._recordings:
            agent = Agent(self._scenario, ticks[0].robot)
            for tick in ticks:
                agent.step(*tick.inputs)
            sizes.append(heap_bytes(agent, self._scenario))
        return statistics.mean(sizes)

    def resident(self) -> float:
        ticks = self._recordings[0]
        return resident_bytes(self._scenario, ticks, ticks[0].robot)

    def traffic(self) -> Traffic:
        outboxes = [t.decision.outbox for ticks in self._recordings for t in ticks[self._first :]]
        sizes = [BYTES_PER_NUMBER * len(packet) for outbox in outboxes for _, packet in outbox]
        seconds = len(outboxes) / self._scenario.rate
        return Traffic(len(sizes) / seconds, sum(sizes) / seconds, max(map(len, outboxes)))


def main() -> None:
    trials = [Trial(count) for count in COUNTS]
    seconds = cpu_per_call({str(i): trial.calls for i, trial in enumerate(trials)}, passes=5)
    costs = {
        "CPU per Agent.step (us)": [1e6 * each for each in seconds.values()],
        "the agent's heap (kB)": [trial.heap() / 1e3 for trial in trials],
        "resident size of its process (MB)": [trial.resident() / 1e6 for trial in trials],
    }
    packets, payloads, bursts = zip(*(trial.traffic() for trial in trials), strict=True)
    traffic = {
        "packets sent per second": packets,
        "payload sent (kB/s)": [each / 1e3 for each in payloads],
        "most packets sent on one tick": bursts,
    }
    rows = []
    for name, values in (costs | traffic).items():
        growth = values[-1] / values[0]
        verdict = against_target(growth, at_most=1.5) if name in costs else f"{growth:.3g}x"
        rows.append((name, *(f"{value:.0f}" for value in values), verdict))
    print_table(("robots", *COUNTS, f"{COUNTS[-1]} against {COUNTS[0]}"), *rows)


if __name__ == "__main__":
    main()
