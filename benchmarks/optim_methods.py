"""Each method on each example: python -m benchmarks.optim_methods [EXAMPLE...]"""

import sys
import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from safe_dist_cbf.optim import (
    EXAMPLES,
    METHODS,
    AssumptionError,
    NotConvergedError,
    solve,
    solve_central,
)
from safe_dist_cbf.optim.figures import cost_gap

NEAR = 1e-2
VARIANTS: dict[str, list[tuple[str, dict[str, Any]]]] = {
    "production": [("violation-free", {"law": "sign"})],
    "two_resources": [("sp-sgf", {"tau": 0.1}), ("saddle-point", {"mismatch": False})],
    "network_utility": [
        ("exact-penalty", {"tau": 1}),
        ("exact-penalty", {"nesterov": True}),
        ("exact-penalty", {"disturbance": 0.5}),
        ("exact-penalty", {"central": True}),
        ("exact-penalty", {"central": True, "nesterov": True}),
    ],
    "mpc": [("projected-saddle", {"penalised": True})],
}
COLUMNS = (
    "example",
    "method",
    "end",
    "gap",
    "worst violation",
    "near",
    "rounds",
    "scalars",
    "CPU s",
)


def measure(name: str, method: str, settings: Mapping[str, Any]) -> list[str] | None:
    """A row of the table, or None if the method does not apply."""
    problem = EXAMPLES[name].problem()
    started = time.process_time()
    try:
        run = solve(problem, method, progress=sys.stderr.isatty(), **settings)
    except AssumptionError:
        return None
    except NotConvergedError as error:
        run = error.partial
    seconds = time.process_time() - started
    gaps = cost_gap(run.history.cost, solve_central(problem).cost)
    far = np.maximum(gaps, run.history.violation) > NEAR
    near_from = "never" if far[-1] else f"{run.history.rounds[far].max(initial=0):,}"
    label = " ".join([method, *(f"{key}={value}".lower() for key, value in settings.items())])
    own = method == EXAMPLES[name].method and not settings
    return [
        name,
        f"**{label}**" if own else label,
        run.status.replace("_", " "),
        f"{gaps[-1]:.0e}",
        f"{run.worst_violation:.0e}",
        near_from,
        f"{run.rounds:,}",
        f"{run.scalars_sent:.1e}",
        f"{seconds:.1f}",
    ]


def main() -> None:
    names = sys.argv[1:] or list(EXAMPLES)
    if not set(names) <= set(EXAMPLES):
        sys.exit(f"Choose from: {', '.join(EXAMPLES)}")
    print("|", " | ".join(COLUMNS), "|")
    print("|---" * len(COLUMNS) + "|")
    for name in names:
        defaults = [(method, EXAMPLES[name].other_settings.get(method, {})) for method in METHODS]
        runs = [*defaults, *VARIANTS.get(name, [])]
        for method, settings in sorted(runs, key=lambda run: run[0] != EXAMPLES[name].method):
            if row := measure(name, method, settings):
                print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
