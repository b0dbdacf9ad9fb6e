"""Random teams under random faults, judged from their true poses."""

import argparse
import math
import random
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from tqdm import tqdm

from benchmarks.lasers import obstacles_of, seen_only_by_laser
from benchmarks.outcome import outcome_of
from benchmarks.random_scenario import random_trial, team_size
from benchmarks.safeguards import REMOVALS
from safe_dist_cbf.controller.status import State

ARRIVAL_TARGET = 0.95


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


def first_violation(safeguard: str, seeds: range) -> Verdict | None:
    """Looks only at small teams that cannot arrive: they press hardest, and are quick to run."""
    with REMOVALS[safeguard]():
        for seed in (seed for seed in seeds if team_size(random.Random(seed)) <= 5):
            if not random_trial(seed).should_arrive and not (verdict := judge(seed)).safe:
                return verdict
    return None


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


def run_removals(safeguards: list[str], seeds: range, pool: ProcessPoolExecutor) -> bool:
    print("| safeguard taken out | first unsafe seed | least value |\n|---|---|---|")
    all_found = True
    findings = pool.map(first_violation, safeguards, [seeds] * len(safeguards))
    for safeguard, found in zip(safeguards, findings, strict=True):
        row = f"{found.seed} | {found.tightest[0]:.2g} ({found.tightest[1]})" if found else "none |"
        print(f"| {safeguard} | {row} |", flush=True)
        all_found &= found is not None
    return all_found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument(
        "--lasers", action="store_true", help="hide the obstacles, and use a `scan` barrier"
    )
    parser.add_argument(
        "--without",
        nargs="*",
        metavar="SAFEGUARD",
        help=f"look for a violation with each of these taken out (default all): {list(REMOVALS)}",
    )
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.count)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        if arguments.without is None:
            return 0 if run_campaign(seeds, arguments.lasers, pool) else 1
        return 0 if run_removals(arguments.without or list(REMOVALS), seeds, pool) else 1


if __name__ == "__main__":
    sys.exit(main())
