from functools import partial

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from optim.random_problems import constraint_values, distance, random_problem, soft_bowl
from scipy.optimize import approx_fprime

from safe_dist_cbf.optim import Affine, Constraint, Problem, Quadratic, solve, solve_central
from safe_dist_cbf.optim.methods.penalty_function import PenaltyAt
from safe_dist_cbf.optim.runner import prepare
from safe_dist_cbf.optim.stacked import Stacked

EPSILON, GAMMA = 0.5, 1.5
QUICK = {"epsilon": 0.2, "step": 0.02, "tau": 0.5, "tolerance": 1e-3}


def penalty_value(stacked, x):
    """Eq. 3, 4 and 7 as printed."""
    values = constraint_values(stacked.problem, stacked.per_agent(x))
    jacobian, inequality = stacked.jacobian(x).toarray(), ~stacked.equality
    matrix = jacobian @ jacobian.T + np.diag(GAMMA * values * inequality) ** 2
    multipliers = -np.linalg.solve(matrix, jacobian @ stacked.costs.total_gradient(x))
    excess = values - inequality * np.minimum(0, values + EPSILON / 2 * multipliers)
    return stacked.cost(x) + multipliers @ excess + excess @ excess / EPSILON


@settings(max_examples=20)
@given(seed=st.integers(0, 2**32))
def test_gradient_matches_finite_differences(seed):
    stacked = Stacked(random_problem("exact-penalty", seed, nx.path_graph(5), soft_bowl))
    x = np.random.default_rng(seed).uniform(-1, 1, stacked.size)
    gradient = PenaltyAt(stacked, x, epsilon=EPSILON, gamma=GAMMA).central_gradient()
    assert gradient == pytest.approx(
        approx_fprime(x, lambda x: penalty_value(stacked, x)), abs=1e-5
    )


def test_agents_estimate_the_exact_gradient_of_a_point_that_stands_still():
    problem = random_problem("exact-penalty", 0, nx.complete_graph(3), soft_bowl)
    options = {"epsilon": EPSILON, "gamma": GAMMA, "step": 1.0, "tau": 20.0}
    method = prepare(problem, "exact-penalty", options)
    x = np.random.default_rng(0).uniform(-0.3, 0.3, method.stacked.size)
    state = method.initial_state()
    for _ in range(1000):
        state[: x.size] = x
        state, _ = method.advance(state)
    exact = PenaltyAt(method.stacked, x, epsilon=EPSILON, gamma=GAMMA).central_gradient()
    assert x - state[: x.size] == pytest.approx(exact, abs=1e-6)


def test_a_constraint_with_much_slack_does_not_destabilise_the_estimates():
    far_off = Constraint({0: Affine([1], -50), 1: Affine([1], -50)})
    problem = Problem(nx.path_graph(2), dict.fromkeys((0, 1), Quadratic(10, -10)), [far_off])
    assert distance(solve(problem, "exact-penalty").x, {0: 1, 1: 1}) < 1e-2


def test_nesterov_gets_closer_in_the_same_rounds():
    problem = random_problem("exact-penalty", 0)
    optimum = solve_central(problem).x
    plain, accelerated = (
        solve(problem, "exact-penalty", nesterov=nesterov, stop=lambda now: now.rounds == 200)
        for nesterov in (False, True)
    )
    assert distance(accelerated.x, optimum) < distance(plain.x, optimum) / 2


def test_disturbance_is_seeded_and_survived():
    problem = random_problem("exact-penalty", 0, nx.complete_graph(3))
    run = partial(solve, problem, "exact-penalty", disturbance=0.5, **QUICK)
    first, again, other = (run(seed=seed, stop=lambda now: now.rounds) for seed in (1, 1, 2))
    assert first.cost == again.cost != other.cost
    assert distance(run().x, solve_central(problem).x) < 1e-2


def test_disturbance_has_the_given_share_of_the_rates_norm():
    problem = random_problem("exact-penalty", 0)
    calm, disturbed = (
        solve(problem, "exact-penalty", disturbance=share, stop=lambda now: now.rounds)
        for share in (0, 0.3)
    )
    move, disturbed_move = (np.concatenate(list(run.x.values())) for run in (calm, disturbed))
    assert np.linalg.norm(disturbed_move - move) == pytest.approx(0.3 * np.linalg.norm(move))
