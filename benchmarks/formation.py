"""How near the demo comes to the central optimum while its two bounds bind."""

import argparse
from typing import NamedTuple

import numpy as np

from safe_dist_cbf import load_scenario, simulate

WINDOW = (8.0, 18.0)


class Result(NamedTuple):
    """`spread` is the median over the window of the multipliers' range over their mean."""

    cost_ratio: float
    spread: float
    arrival_time: float


def measure(*overrides: str) -> Result:
    """Every robot has the same gradients, so the optimum corrects every robot by the same."""
    cost = optimum = 0.0
    spreads = []
    for frame in simulate(load_scenario("formation", overrides)):
        if WINDOW[0] <= frame.time < WINDOW[1]:
            decisions = [tick.decision for tick in frame.ticks if tick]
            corrections = np.array([np.subtract(d.velocity, d.nominal) for d in decisions])
            cost += np.sum(corrections**2)
            optimum += np.sum(corrections.sum(axis=0) ** 2) / len(decisions)
            multipliers = np.array([d.status.multipliers for d in decisions])
            spreads.append(np.ptp(multipliers, axis=0).max() / multipliers.mean(axis=0).max())
    return Result(cost / optimum, float(np.median(spreads)), frame.time)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--set", action="append", default=[], dest="overrides")
    overrides = parser.parse_args().overrides
    print(
        "| law | cost over the optimum | spread of the multipliers | arrives |\n|---|---|---|---|"
    )
    for law in ("sign", "edge"):
        ratio, spread, time = measure(f"coordination.law={law}", *overrides)
        print(f"| `{law}` | {ratio:.3f} | {spread:.1%} | {time:.1f} s |")


if __name__ == "__main__":
    main()
