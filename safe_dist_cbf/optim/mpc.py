"""Model predictive control of eight coupled agents (Niederlaender and Cortes, section VI)."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.optim.arrays import Array, finite_array
from safe_dist_cbf.optim.functions import Affine, Quadratic
from safe_dist_cbf.optim.problem import Constraint, Problem
from safe_dist_cbf.optim.result import Result
from safe_dist_cbf.optim.runner import solve

HORIZON = 4
INITIAL_STATE = (2.0,) * 8  # ours
# As the paper's text says. Its printed P drives agent 4, and that pair is not controllable.
DRIVEN_AGENT = 5
# The rows of S: x_i(k + 1) = sum_j DYNAMICS[i][j] x_j(k), plus the input for the driven agent.
DYNAMICS = {
    1: {1: 0.1, 2: 0.2},
    2: {2: 0.1, 6: 0.2},
    3: {3: 0.1, 7: 0.2},
    4: {4: 0.1, 3: 1.2},
    5: {5: 0.1, 4: 2.0},
    6: {6: 0.1, 8: 0.2},
    7: {7: 0.1, 5: 0.5},
    8: {8: 0.1, 4: 0.2, 6: 0.2},
}


@dataclass(frozen=True, eq=False)
class ClosedLoop:
    """The plant's states (a row per step, the start first), the inputs, and each step's run."""

    states: Array
    inputs: Array
    plans: list[Result]


def horizon_problem(state: ArrayLike = INITIAL_STATE) -> Problem:
    """An agent's variables are its predicted states; the driven agent's inputs follow its own."""
    now = dict(zip(DYNAMICS, finite_array(state, "the state", (len(DYNAMICS),)), strict=True))
    unit = {a: np.eye(2 * HORIZON if a == DRIVEN_AGENT else HORIZON) for a in DYNAMICS}
    inputs = unit[DRIVEN_AGENT][HORIZON:]
    constraints = []
    for agent, row in DYNAMICS.items():
        for k in range(HORIZON):
            own = unit[agent][k] - (inputs[k] if agent == DRIVEN_AGENT else 0)
            if k == 0:
                terms = {agent: Affine(own, -sum(gain * now[a] for a, gain in row.items()))}
            else:
                terms = {a: Affine(-gain * unit[a][k - 1]) for a, gain in row.items()}
                terms[agent] = Affine(own + terms[agent].linear)
            constraints.append(Constraint(terms, equality=True))
    constraints += [Constraint({DRIVEN_AGENT: Affine(row, -1)}) for row in (*inputs, *-inputs)]
    graph = nx.Graph(pair for row in DYNAMICS.values() for pair in combinations(row, 2))
    costs = {agent: Quadratic(eye, np.zeros(len(eye))) for agent, eye in unit.items()}
    return Problem(graph, costs, constraints)


def run_mpc(state: ArrayLike = INITIAL_STATE, steps: int = 8, **options: Any) -> ClosedLoop:
    """Plan with `projected-saddle`, apply the first input, and plan again from the last plan.

    `options` go to `solve`.
    """
    if not isinstance(steps, int) or steps < 1:
        raise InputError(f"steps must be a whole number above zero, not {steps!r}")
    dynamics = np.array([[row.get(agent, 0.0) for agent in DYNAMICS] for row in DYNAMICS.values()])
    driven = np.array([agent == DRIVEN_AGENT for agent in DYNAMICS])
    states = [finite_array(state, "the state", driven.shape)]
    inputs: list[float] = []
    plans: list[Result] = []
    for _ in range(steps):
        problem, last_plan = horizon_problem(states[-1]), plans[-1] if plans else None
        plans.append(solve(problem, "projected-saddle", warm_start=last_plan, **options))
        inputs.append(plans[-1].x[DRIVEN_AGENT][HORIZON])
        states.append(dynamics @ states[-1] + driven * inputs[-1])
    return ClosedLoop(np.array(states), np.array(inputs), plans)
