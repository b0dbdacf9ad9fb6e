"""The safety campaign with noisy but honest sensors: does a pose check ever stop a robot?"""

import argparse
import itertools
import random
import sys
from collections import Counter
from pathlib import Path

from benchmarks.outcome import outcome_of
from benchmarks.random_scenario import random_trial
from safe_dist_cbf import Scenario, State
from safe_dist_cbf.scenario import parse_scenario

DOUBTS = {State.POSE_JUMP, *map(State, range(State.TILTED_POSE, State.NOT_AT_START + 1))}


def noisy_trial(seed: int, seconds: float) -> Scenario:
    """Every robot has noise up to its stated bounds, and half have a delay and a lag."""
    scenario, chance = random_trial(seed).scenario, random.Random(seed + 0.5)
    position, heading = max(scenario.faults.pose_noise, 0.005), chance.choice([0.01, 0.05, 0.1])
    overrides = [f"faults.pose_noise={position}", f"faults.heading_noise={heading}"]
    overrides.append(f"duration={min(scenario.duration, seconds)}")
    for number in range(len(scenario.robots)):
        keys = {"pose_error": position, "heading_error": heading}
        if chance.random() < 0.5:
            keys["command_delay"], keys["command_lag"] = chance.random() / 5, chance.random() / 5
            keys["max_turn_accel"] = chance.uniform(2, 10)
        overrides += [f"robots.{number}.{key}={value}" for key, value in keys.items()]
    root = Path(__file__).parents[1]
    return parse_scenario(scenario.text, scenario.name, overrides, import_from=root)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=15, help="the longest run")
    parser.add_argument("--robots", type=int, default=20, help="skip seeds with a larger team")
    arguments = parser.parse_args()
    states: Counter[State] = Counter()
    stopped = unsafe = 0
    seeds = itertools.count(arguments.first)
    small = (seed for seed in seeds if len(random_trial(seed).scenario.robots) <= arguments.robots)
    for seed in itertools.islice(small, arguments.count):
        outcome = outcome_of(noisy_trial(seed, arguments.seconds), seed)
        states += outcome.states
        doubts = [state.name for state in outcome.states if state in DOUBTS]
        stopped, unsafe = stopped + bool(doubts), unsafe + (not outcome.safe)
        least = min(outcome.least.values())
        print(f"seed {seed}: {outcome.states.total()} ticks, least h {least:.2g}", *doubts)
    print(f"{arguments.count} runs, {states.total()} ticks, {states[State.ACTIVE]} under way")
    print(f"runs with a stop by a pose check: {stopped}; with a violation: {unsafe}")
    return 1 if stopped or unsafe else 0


if __name__ == "__main__":
    sys.exit(main())
