"""The papers' examples, with default settings, against optima that were found elsewhere."""

from functools import cache

import numpy as np
import pytest
from optim.marks import needs_clarabel
from optim.random_problems import watch_constraints

from safe_dist_cbf.optim import EXAMPLES, run_mpc, solve, solve_central
from safe_dist_cbf.optim.mpc import DRIVEN_AGENT, HORIZON, horizon_problem

OPTIMAL_COST_AND_ACCURACY = {
    "production": (27881.2778, 1e-4),
    "two_resources": (14.258424, 1e-2),
    "network_utility": (-932.79569, 1e-2),
    "mpc": (29.705882, 1e-4),
    "dispatch_clusters": (-26.926711, 1e-4),
    "dispatch_limits": (-25.874971, 1e-4),
}
PRODUCTION = pytest.param("production", marks=needs_clarabel)


@cache
def run_of(name):
    return solve(EXAMPLES[name].problem(), EXAMPLES[name].method)


@pytest.mark.parametrize("name", [PRODUCTION, *sorted(set(EXAMPLES) - {"production"})])
def test_own_method_and_central_solver_reach_the_optimum(name):
    optimal_cost, accuracy = OPTIMAL_COST_AND_ACCURACY[name]
    assert solve_central(EXAMPLES[name].problem()).cost == pytest.approx(optimal_cost, rel=1e-7)
    assert run_of(name).status == "converged"
    assert run_of(name).cost == pytest.approx(optimal_cost, rel=accuracy)


@pytest.mark.parametrize("name", [PRODUCTION, "two_resources"])
def test_anytime_methods_never_violate(name):
    assert run_of(name).worst_violation <= 1e-6


@needs_clarabel
def test_production_follows_the_known_trajectory():
    costs = run_of("production").history.cost
    optimum = solve_central(EXAMPLES["production"].problem())
    assert costs[0] == pytest.approx(28138)
    assert costs[[100, 500, 1000]] - optimum.cost == pytest.approx([40.21, 3.882, 0.2089], rel=1e-3)
    assert np.diff(costs).max() <= 1e-9
    assert optimum.multipliers[:3] == pytest.approx([19.6667, 20.6667, 13.1111], abs=1e-4)


@needs_clarabel
def test_production_sends_six_scalars_each_way_on_each_of_eight_edges():
    run = run_of("production")
    assert run.scalars_sent == run.rounds * 6 * 2 * 8


def test_dispatch_limits_finds_each_generators_power():
    powers = np.concatenate(list(run_of("dispatch_limits").x.values()))
    expected = [0.7, 0.9, 0.9, 0.502857, 0.1, 0.251429, 0.502857, 0.502857]
    assert powers == pytest.approx(expected, abs=1e-4)


def test_mpc_plans_the_known_inputs():
    inputs = run_of("mpc").x[DRIVEN_AGENT][HORIZON:]
    assert inputs == pytest.approx([-1, -1, -1, -0.5286], abs=1e-3)


def test_mpc_keeps_its_input_bound_while_it_saturates():
    problem = horizon_problem()
    watch, seen = watch_constraints(problem)
    solve(problem, "projected-saddle", step=0.1, tolerance=1e-2, stop=watch)
    bounds = np.array(seen)[:, [not each.equality for each in problem.constraints]]
    assert bounds.max() == pytest.approx(0, abs=1e-9)


def test_closed_loop_applies_optimal_inputs_and_settles():
    loop = run_mpc(step=0.2, tolerance=1e-3)
    for state, applied, following in zip(loop.states, loop.inputs, loop.states[1:], strict=False):
        plan = solve_central(horizon_problem(state)).x
        assert applied == pytest.approx(plan[DRIVEN_AGENT][HORIZON], abs=1e-2)
        assert following == pytest.approx([own[0] for own in plan.values()], abs=1e-2)
    assert np.abs(loop.states[-1]).max() < np.abs(loop.states[0]).max() / 10
