"""The figures of `safe-dist-cbf optimize`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from safe_dist_cbf.optim.arrays import Array
from safe_dist_cbf.optim.methods import METHODS
from safe_dist_cbf.optim.mpc import DRIVEN_AGENT, DYNAMICS, ClosedLoop
from safe_dist_cbf.optim.result import Result

_FLOOR = 1e-10  # a logarithmic axis cannot show zero


def cost_gap(cost: Array | float, optimal_cost: float) -> Array:
    return np.asarray(np.abs(cost - optimal_cost) / max(1.0, abs(optimal_cost)))


def draw_convergence(path: Path, title: str, runs: Sequence[Result], optimal_cost: float) -> None:
    figure = Figure(figsize=(8, 7), constrained_layout=True)
    gap_axes, violation_axes = figure.subplots(2, sharex=True)
    for run in runs:
        history, colour = run.history, f"C{METHODS.index(run.method)}"
        label = f"{run.method} ({run.status.replace('_', ' ')})"
        for axes, values in (
            (gap_axes, cost_gap(history.cost, optimal_cost)),
            (violation_axes, history.violation),
        ):
            axes.plot(history.rounds, np.maximum(values, _FLOOR), colour, label=label, linewidth=1)
    for axes in (gap_axes, violation_axes):
        axes.set_xscale("symlog", linthresh=1, linscale=0.3)
        axes.set(yscale="log", xlim=(0, None))
        axes.grid(alpha=0.3)
    gap_axes.set(title=title, ylabel="relative cost gap")
    violation_axes.set(xlabel="rounds", ylabel=f"violation (floor {_FLOOR:g})")
    violation_axes.set_ylim(_FLOOR / 3, max(1.0, 3 * max(run.worst_violation for run in runs)))
    gap_axes.legend(loc="lower left")
    figure.savefig(path, dpi=120)


def draw_closed_loop(path: Path, title: str, loop: ClosedLoop) -> None:
    figure = Figure(figsize=(8, 6), constrained_layout=True)
    state_axes, input_axes = figure.subplots(2, sharex=True, gridspec_kw={"height_ratios": (2, 1)})
    for agent, states in zip(DYNAMICS, loop.states.T, strict=True):
        state_axes.plot(states, marker=".", label=f"agent {agent}")
    state_axes.set(title=title, ylabel="state")
    state_axes.legend(ncol=2)
    input_axes.stairs(loop.inputs, baseline=None, linewidth=2)
    for bound in (-1, 1):
        input_axes.axhline(bound, color="grey", linestyle=":")
    input_axes.set(xlabel="step", ylabel=f"input to agent {DRIVEN_AGENT}")
    figure.savefig(path, dpi=120)
