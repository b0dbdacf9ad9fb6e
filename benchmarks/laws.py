"""The update laws on the paper's formation: moving, over a bad network, and frozen."""

import json
import math
from collections.abc import Iterator
from unittest.mock import patch

import numpy as np

from benchmarks.outcome import outcome_of
from safe_dist_cbf.controller.agent import Agent
from safe_dist_cbf.controller.events import Inputs
from safe_dist_cbf.controller.sensing.pose_check import PoseCheck
from safe_dist_cbf.scenario import Scenario, load_scenario
from safe_dist_cbf.sim.baselines import baseline_velocities
from safe_dist_cbf.sim.drivers import step_team

AUTO = "coordination.boundary_layer=auto"
ASYNC = (AUTO, "coordination.exchange=async", "rate=50")
LOSSY = (*ASYNC, "faults.loss=0.3", "faults.delay=[0, 0.1]")


def paper(law: str, *overrides: str) -> Scenario:
    return load_scenario("paper_formation", [f"coordination.law={law}", *overrides])


def frozen(law: str, scale: float = 1.0) -> Scenario:
    """The paper's start with still bounds that both bind. `scale` multiplies each barrier."""
    barriers = [
        {"type": "collective", "weights": [scale / 10, sign * scale / 10], "bound": bound * scale}
        for sign, bound in ((1, 10), (-1, -8))
    ]
    return paper(law, AUTO, f"barriers={json.dumps(barriers)}")


def errors_while_frozen(scenario: Scenario) -> Iterator[tuple[float, float]]:
    """The time, and the largest distance from the central QP's answer, with the robots pinned."""
    agents = [Agent(scenario, robot.name) for robot in scenario.robots]
    poses, optimum = [robot.start for robot in scenario.robots], None
    for tick in range(round(600 * scenario.rate)):
        inputs = [Inputs(tick / scenario.rate, pose) for pose in poses]
        with patch.object(PoseCheck, "check", lambda *_: None):  # It would find them frozen.
            decisions = step_team(scenario, agents, inputs)
        if (time := decisions[0].status.time) is not None:
            nominals = [decision.nominal for decision in decisions]
            optimum = optimum or baseline_velocities(scenario, 0.0, poses, nominals, "central")
            yield time, float(np.abs(np.subtract([d.velocity for d in decisions], optimum)).max())


def seconds_to_optimum(scenario: Scenario) -> float:
    return next((time for time, error in errors_while_frozen(scenario) if error < 1e-6), math.inf)


def main() -> None:
    print("| law | least h (sum, difference) | intervention | arrival |\n|---|---|---|---|")
    for law in ("none", "central", "fixed", "sign"):
        outcome = outcome_of(paper(law))
        least = ", ".join(f"{value:.3f}" for value in outcome.least.values())
        print(f"| `{law}` | {least} | {outcome.intervention:.1f} | {outcome.arrival_time:.1f} s |")
    laws = ("sign", "gradient", "edge")
    print(f"\n| intervention | {' | '.join(laws)} |\n|---|---|---|---|")
    for title, overrides in (("lockstep", (AUTO,)), ("async", ASYNC), ("lossy", LOSSY)):
        cells = [f"{outcome_of(paper(law, *overrides)).intervention:.1f}" for law in laws]
        print(f"| {title} | {' | '.join(cells)} |")
    print(f"\n| frozen: seconds to 1e-6 | {' | '.join(laws)} |\n|---|---|---|---|")
    for scale in (1, 10):
        cells = [f"{seconds_to_optimum(frozen(law, scale)):.1f}" for law in laws]
        print(f"| weights of {0.1 * scale:g} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
