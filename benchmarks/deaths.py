"""What the lease costs a swap, and how large an obstacle a dead robot becomes."""

import argparse
import random
import statistics
from dataclasses import replace
from unittest.mock import patch

from benchmarks.outcome import outcome_of
from benchmarks.swap import swap
from benchmarks.wrecks import Wrecks
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.sim.simulator import simulate

NETWORKS = {
    "perfect": (),
    "30% loss": ("faults.loss=0.3", "faults.jitter=1"),
    "30% loss, up to 100 ms": ("faults.loss=0.3", "faults.jitter=1", "faults.delay=[0, 0.1]"),
}


def swap_time(count: int, seed: int, network: tuple[str, ...], leases: bool) -> float:
    with patch.object(Team, "has_leases", leases):
        scenario = swap(count, 0.01, seed, *network)
        return outcome_of(scenario, seed).arrival_time or scenario.duration


def disc_seconds(seed: int, network: tuple[str, ...]) -> float:
    """The widest disc of one of five that dies at full speed, in seconds of its travel."""
    at = random.Random(seed).uniform(1, 4)
    crash = f"faults.events=[{{at: {at}, crash: r1}}]"
    scenario = replace(swap(5, 0.01, seed, *network, crash, "task.speed=0.2"), duration=at + 3)
    wrecks, robot = Wrecks(scenario), scenario.robots[0]
    outcome_of(scenario, frames=wrecks.follow(simulate(scenario, seed)))
    return (max(disc.radius for disc in wrecks.discs.values()) - robot.radius) / robot.max_speed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--robots", type=int, nargs="*", default=[10, 20], help="in the swaps")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--networks", nargs="+", choices=NETWORKS, default=list(NETWORKS))
    arguments = parser.parse_args()
    seeds = range(arguments.seeds)
    for name in arguments.networks:
        discs = [disc_seconds(seed, NETWORKS[name]) for seed in seeds]
        print(f"{name}: disc of {statistics.mean(discs):.2f} s, and at most {max(discs):.2f} s")
        for count in arguments.robots:
            without, leased = (
                statistics.mean(swap_time(count, seed, NETWORKS[name], leases) for seed in seeds)
                for leases in (False, True)
            )
            change = f"{leased / without - 1:+.1%}"
            print(
                f"  swap of {count}: {leased:.1f} s against {without:.1f} s, {change}", flush=True
            )


if __name__ == "__main__":
    main()
