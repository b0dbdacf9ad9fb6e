"""One robot filtering its commands against 8 obstacles, beside cbfpy.

Both get the same states and nominal velocities, from a drive through a slalom. cbfpy is set up as
its manual advises for a CPU, and runs with each of its solvers.
"""

import math
import os
from functools import partial

os.environ.update(
    JAX_PLATFORMS="cpu",
    JAX_ENABLE_X64="1",
    XLA_FLAGS="--xla_cpu_multi_thread_eigen=false",
    OPENBLAS_NUM_THREADS="1",
)

import cbfpy
import jax
import jax.numpy as jnp
import numpy as np

from benchmarks.stopwatch import Calls, against_target, cpu_per_call, print_table
from benchmarks.workloads import record, scenario_of, steps
from safe_dist_cbf.controller.events import Tick

CENTERS = [[1.0 + number, 0.3 * (-1) ** number] for number in range(8)]
OBSTACLE_RADIUS, ROBOT_RADIUS, GAIN = 0.3, 0.1, 1.0
SOLVERS = {
    "qpax, relaxed (its default)": {},
    "qpax, hard constraints": {"relax_qp": False},
    "ElastiQP": {"backend": "elastiqp", "solver_tol": 1e-5},
}


class Slalom(cbfpy.CBFConfig):
    def f(self, position: jax.Array) -> jax.Array:
        return jnp.zeros(2)

    def g(self, position: jax.Array) -> jax.Array:
        return jnp.eye(2)

    def h_1(self, position: jax.Array) -> jax.Array:
        distances = jnp.linalg.norm(position - jnp.array(CENTERS), axis=1)
        return distances - OBSTACLE_RADIUS - ROBOT_RADIUS

    def alpha(self, value: jax.Array) -> jax.Array:
        return GAIN * value


def cbfpy_calls(ticks: list[Tick], settings: dict[str, object]) -> Calls:
    """Each takes numpy arrays and gives one, as a robot's control loop would need."""
    safety_filter = cbfpy.CBF.from_config(Slalom(n=2, m=2, **settings)).safety_filter

    def command(position: np.ndarray, nominal: np.ndarray) -> np.ndarray:
        return np.asarray(safety_filter(position, nominal))

    return [
        partial(command, np.array(tick.inputs.pose[:2]), np.array(tick.decision.nominal))
        for tick in ticks
    ]


def main() -> None:
    obstacle = {"type": "obstacle", "radius": OBSTACLE_RADIUS, "gain": GAIN}
    scenario = scenario_of(
        defaults={"model": "holonomic", "radius": ROBOT_RADIUS},
        robots=[{"name": "robot", "start": [0, 0], "goal": [8.3, 0.3]}],
        task={"type": "goto", "gain": 5, "speed": 1, "unstick": False},
        barriers=[obstacle | {"name": str(at), "center": at} for at in CENTERS],
        duration=60,
    )
    (ticks,) = record(scenario, [0])
    timed = ticks[1:]
    peers = {name: cbfpy_calls(timed, settings) for name, settings in SOLVERS.items()}
    seconds = cpu_per_call(
        {"ours": partial(steps, scenario, ticks, 1)}
        | {name: partial(list, calls) for name, calls in peers.items()}
    )
    binding = sum(bool(tick.decision.status.held_by) for tick in timed)
    print(f"{len(timed)} ticks; an obstacle binds on {binding}\n")
    rows = [("Agent.step", f"{1e6 * seconds['ours']:.0f} us", "", "")]
    for name, calls in peers.items():
        pairs = zip(calls, timed, strict=True)
        gap = max(math.dist(call(), tick.decision.velocity) for call, tick in pairs)
        lead = against_target(seconds[name] / seconds["ours"], at_least=1)
        rows.append((f"cbfpy: {name}", f"{1e6 * seconds[name]:.0f} us", f"{gap:.1g} m/s", lead))
    print_table(("filter", "CPU per command", "furthest from ours", "ours is faster by"), *rows)


if __name__ == "__main__":
    main()
