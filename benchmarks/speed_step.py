"""A whole agent step with 8 neighbours in range, beside a bare quadprog solve of its QP.

Nine robots swap places, so fast that all are in range. For each, the ticks that count are its
longest run in which it hears all eight, answers all eight, and has to solve a QP.
"""

import itertools
import statistics
from collections.abc import Sequence
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
import quadprog

from benchmarks.stopwatch import Calls, against_target, cpu_per_call, print_table
from benchmarks.swap import swap
from benchmarks.workloads import record, steps
from safe_dist_cbf.controller.allocation import local_qp
from safe_dist_cbf.controller.events import Tick

NEIGHBOURS = 8
FAST = ("defaults.max_speed=1", "task.speed=1")


def is_busy(tick: Tick) -> bool:
    in_touch = len(tick.inputs.inbox) == len(tick.decision.outbox) == NEIGHBOURS
    return in_touch and bool(tick.decision.status.held_by)


def up_to_busiest_run(ticks: list[Tick]) -> tuple[list[Tick], int]:
    """The ticks up to the end of the longest busy run, and the number of its first."""
    run = max((list(run) for busy, run in itertools.groupby(ticks, is_busy) if busy), key=len)
    return ticks[: run[-1].number + 1], run[0].number


def problems_of(calls: Calls) -> list[Sequence[Any]]:
    """The QPs of these steps as quadprog's arguments, less the rows that the agent rules out."""
    with patch.object(local_qp, "half_planes", wraps=local_qp.half_planes) as builder:
        for call in calls:
            call()
    return [
        (np.eye(2), np.array(call.args[0]), *local_qp.half_planes(*call.args).matrices(), 0, True)
        for call in builder.call_args_list
    ]


def main() -> None:
    scenario = swap(NEIGHBOURS + 1, 0.01, 0, *FAST)
    runs = [up_to_busiest_run(ticks) for ticks in record(scenario, range(NEIGHBOURS + 1))]

    def agent_steps() -> Calls:
        return [call for run in runs for call in steps(scenario, *run)]

    problems = problems_of(agent_steps())
    solves = [partial(quadprog.solve_qp, *problem) for problem in problems]
    seconds = cpu_per_call({"step": agent_steps, "solve": lambda: solves})
    sides = statistics.mean(len(problem[3]) for problem in problems)
    print(f"{len(agent_steps())} steps, {len(solves)} QPs of {sides:.1f} half-planes on average\n")
    print_table(
        ("Agent.step", "quadprog alone", "ratio"),
        (
            *(f"{1e6 * each:.1f} us" for each in seconds.values()),
            against_target(seconds["step"] / seconds["solve"], at_most=8),
        ),
    )


if __name__ == "__main__":
    main()
