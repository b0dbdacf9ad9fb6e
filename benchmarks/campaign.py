"""Random teams under random faults, judged from their true poses."""

import argparse
import math
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from tqdm import tqdm

from benchmarks.lasers import obstacles_of, seen_only_by_laser
from benchmarks.outcome import outcome_of
from benchmarks.random_scenario import random_trial
from safe_dist_cbf.controller.status import State

ARRIVAL_TARGET = 0.99


class Verdict(NamedTuple):
    seed: int
    safe: bool
    tightest: tuple[float, str]
    infeasible_ticks: int
    ticks: int
    should_arrive: bool
    arrived: bool


def judge(seed: int, seconds: float = math.inf, lasers: bool = False) -> Verdict:
    scenario, should_arrive = random_trial(seed)
    scenario = seen_only_by_laser(scenario) if lasers else scenario
    outcome = outcome_of(replace(scenario, duration=min(scenario.duration, seconds)), seed)
    return Verdict(
        seed,
        outcome.safe,
        min((value, name) for name, value in outcome.least.items()),
        outcome.states[State.INFEASIBLE],
        outcome.states.total(),
        should_arrive,
        outcome.arrival_time is not None,
    )


def run_campaign(span: range, lasers: bool, pool: ProcessPoolExecutor) -> bool:
    seeds = [seed for seed in span if not lasers or obstacles_of(random_trial(seed).scenario)]
    verdicts, runs = [], pool.map(partial(judge, lasers=lasers), seeds)
    for verdict in tqdm(runs, total=len(seeds), disable=None):
        verdicts.append(verdict)
        if not verdict.safe or verdict.should_arrive > verdict.arrived:
            print(verdict, flush=True)
    unsafe = [each.seed for each in verdicts if not each.safe]
    infeasible = sum(each.infeasible_ticks for each in verdicts)
    due = [each for each in verdicts if each.should_arrive]
    late = [each.seed for each in due if not each.arrived]
    value, barrier = min(each.tightest for each in verdicts)
    print(f"{len(verdicts)} scenarios, {sum(each.ticks for each in verdicts)} agent steps")
    print(f"violations: {len(unsafe)}; least value {value:.2g} ({barrier})")
    print(f"infeasible QPs: {infeasible}")
    print(f"arrived: {len(due) - len(late)} of the {len(due)} that should")
    return not unsafe and not infeasible and len(late) <= (1 - ARRIVAL_TARGET) * len(due)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument(
        "--lasers", action="store_true", help="hide the obstacles, and use a `scan` barrier"
    )
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.count)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        return 0 if run_campaign(seeds, arguments.lasers, pool) else 1


if __name__ == "__main__":
    sys.exit(main())
