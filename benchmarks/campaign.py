"""Random teams under random faults, judged from their true poses.

A run should arrive unless its goals lie past a barrier, or deaths block it. The command fails on a
violation, on a robot outside a disc in which it was found standing, on an infeasible QP, or if too
few arrive.
"""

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
from benchmarks.wrecks import Wrecks
from safe_dist_cbf.analysis.metrics.truth import TOLERANCE
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.sim.simulator import simulate

ARRIVAL_TARGET, ARRIVAL_TARGET_WITH_DEATHS = 0.995, 0.98


class Verdict(NamedTuple):
    """`safe` also asks that no robot was outside a disc in which it was found standing.

    `arrived` leaves out the dead, and the `covered` robots whose goals lie under their discs or
    under a retired robot's body.
    """

    seed: int
    safe: bool
    tightest: tuple[float, str]
    infeasible_ticks: int
    ticks: int
    should_arrive: bool
    arrived: bool
    deaths: int
    covered: int


def judge(seed: int, seconds: float = math.inf, lasers: bool = False) -> Verdict:
    scenario, should_arrive, lost = random_trial(seed)
    scenario = seen_only_by_laser(scenario) if lasers else scenario
    scenario = replace(scenario, duration=min(scenario.duration, seconds))
    wrecks = Wrecks(scenario)
    outcome = outcome_of(scenario, frames=wrecks.follow(simulate(scenario, seed)))
    gone = lost | outcome.last.retired
    away = [
        robot
        for robot, pose in zip(scenario.robots, outcome.last.poses, strict=True)
        if robot.name not in gone and not scenario.has_arrived(robot, pose)
    ]
    covered = sum(wrecks.cover(robot, lost) or wrecks.bury(robot, outcome.last) for robot in away)
    return Verdict(
        seed,
        outcome.safe and wrecks.least_slack >= -TOLERANCE,
        min((value, name) for name, value in outcome.least.items()),
        outcome.states[State.INFEASIBLE],
        outcome.states.total(),
        should_arrive,
        len(away) == covered,
        len(lost),
        covered,
    )


def run_campaign(seeds: list[int], lasers: bool, pool: ProcessPoolExecutor) -> bool:
    verdicts, runs = [], pool.map(partial(judge, lasers=lasers), seeds)
    for verdict in tqdm(runs, total=len(seeds), disable=None):
        verdicts.append(verdict)
        if not verdict.safe or verdict.should_arrive > verdict.arrived:
            print(verdict, flush=True)
    unsafe = [each.seed for each in verdicts if not each.safe]
    infeasible = sum(each.infeasible_ticks for each in verdicts)
    value, barrier = min(each.tightest for each in verdicts)
    print(f"{len(verdicts)} scenarios, {sum(each.ticks for each in verdicts)} agent steps")
    print(f"violations: {len(unsafe)}; least value {value:.2g} ({barrier})")
    print(f"infeasible QPs: {infeasible}")
    due = [each for each in verdicts if each.should_arrive]
    whole, bereaved = (
        [each for each in due if bool(each.deaths) == died] for died in (False, True)
    )
    on_target = _arrivals("with no lasting death", whole) >= ARRIVAL_TARGET
    on_target &= _arrivals("with deaths", bereaved) >= ARRIVAL_TARGET_WITH_DEATHS
    return not unsafe and not infeasible and on_target


def _arrivals(title: str, due: list[Verdict]) -> float:
    arrived = sum(each.arrived for each in due)
    print(f"arrived, {title}: {arrived} of the {len(due)} that should")
    print(f"  of those, with a goal left covered: {sum(e.arrived and e.covered > 0 for e in due)}")
    return arrived / len(due) if due else 1.0


def _is_wanted(seed: int, lasers: bool, deaths: bool) -> bool:
    if not (lasers or deaths):
        return True
    scenario, should_arrive, lost = random_trial(seed)
    return bool((not lasers or obstacles_of(scenario)) and (not deaths or (lost and should_arrive)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument(
        "--lasers", action="store_true", help="hide the obstacles, and use a `scan` barrier"
    )
    parser.add_argument(
        "--deaths", action="store_true", help="only the runs that should outlive a lasting death"
    )
    arguments = parser.parse_args()
    span = range(arguments.first, arguments.first + arguments.count)
    seeds = [seed for seed in span if _is_wanted(seed, arguments.lasers, arguments.deaths)]
    with ProcessPoolExecutor(arguments.jobs) as pool:
        return 0 if run_campaign(seeds, arguments.lasers, pool) else 1


if __name__ == "__main__":
    sys.exit(main())
