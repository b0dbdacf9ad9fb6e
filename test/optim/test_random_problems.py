"""Every method and variant against the central solver."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from optim.marks import needs_clarabel
from optim.random_problems import (
    bowl,
    distance,
    inequality,
    random_problem,
    soft_bowl,
    watch_constraints,
)

from safe_dist_cbf.optim import (
    Affine,
    Constraint,
    Maximum,
    NotConvergedError,
    Problem,
    Quadratic,
    solve,
    solve_central,
)

seeds = st.integers(0, 2**32)
QUICK_PENALTY = {"epsilon": 0.2, "step": 0.02, "tau": 0.5, "tolerance": 5e-4}
VARIANTS = [
    ("violation-free", {"step": 0.02}),
    ("violation-free", {"step": 0.02, "law": "sign"}),
    ("sp-sgf", {"tolerance": 5e-3}),
    ("exact-penalty", QUICK_PENALTY),
    ("exact-penalty", QUICK_PENALTY | {"central": True}),
    ("exact-penalty", QUICK_PENALTY | {"central": True, "nesterov": True}),
    ("projected-saddle", {"step": 0.1}),
    ("projected-saddle", {"step": 0.1, "penalised": True}),
    ("singular-perturbation", {"tolerance": 1e-3}),
    ("saddle-point", {"tolerance": 1e-3}),
    ("saddle-point", {"mismatch": False}),
]


def check_run(problem, method, options):
    watch, seen = watch_constraints(problem)
    run = solve(problem, method, stop=watch, **options)
    assert distance(run.x, solve_central(problem).x) < 5e-3
    values = np.array(seen)
    equality = np.array([each.equality for each in problem.constraints])
    if method in ("violation-free", "sp-sgf", "projected-saddle") and "penalised" not in options:
        assert values[:, ~equality].max() <= 1e-6
    if method == "sp-sgf":
        assert np.abs(values[:, equality]).max() <= 1e-6


@pytest.mark.parametrize(("method", "options"), VARIANTS, ids=str)
@settings(max_examples=2)
@given(seed=seeds)
def test_quadratic_costs(method, options, seed):
    check_run(random_problem(method, seed), method, options)


@pytest.mark.parametrize(("method", "options"), list(dict(reversed(VARIANTS)).items()), ids=str)
def test_costs_that_are_not_quadratic(method, options):
    check_run(random_problem(method, 1, nx.complete_graph(3), soft_bowl), method, options)


def kinked_bowl(random):
    """Steep enough that the minimum is often on the kink."""
    return bowl(random) + Maximum(Affine([1.5, 0]), Affine([-1.5, 0]))


@needs_clarabel
@pytest.mark.parametrize("options", [{}, {"penalised": True}], ids=str)
@settings(max_examples=2)
@given(seed=seeds)
def test_projected_saddle_takes_kinked_costs(options, seed):
    problem = random_problem("projected-saddle", seed, cost=kinked_bowl)
    check_run(problem, "projected-saddle", {"step": 0.1, **options})


def kink_problem(target):
    """min |a| + (b - target)^2 / 2 with b - a <= 1.5. Only a price of 1 moves a off its kink."""
    costs = {"a": Maximum(Affine([1]), Affine([-1])), "b": Quadratic(1, -target)}
    limit = Constraint({"a": Affine([-1]), "b": Affine([1], -1.5)})
    return Problem(nx.path_graph("ab"), costs, [limit], start={"a": 1, "b": 0})


@needs_clarabel
def test_projected_saddle_comes_to_rest_on_a_kink():
    run = solve(kink_problem(target=2), "projected-saddle", step=0.1)
    assert distance(run.x, {"a": 0, "b": 1.5}) < 1e-6


@needs_clarabel
def test_violation_free_takes_a_kinked_cost():
    run = solve(kink_problem(target=4), "violation-free", step=0.1)
    assert distance(run.x, {"a": 1.5, "b": 3}) < 1e-3


def test_projected_saddle_keeps_a_curved_and_kinked_inequality():
    random = np.random.default_rng(0)
    ball = Quadratic(2 * np.eye(2), [0, 0], -0.1)
    limit = Constraint({0: Maximum(ball, Affine([1, 1])), 1: ball})
    problem = Problem(nx.path_graph(2), {0: bowl(random), 1: bowl(random)}, [limit])
    assert solve_central(problem).multipliers[0] > 0.1
    check_run(problem, "projected-saddle", {"step": 0.2, "tolerance": 1e-4})


def test_penalised_form_takes_a_chain_of_inequalities_if_kappa_exceeds_the_multipliers():
    random, graph = np.random.default_rng(3), nx.path_graph(5)
    costs = {agent: bowl(random) for agent in graph}
    problem = Problem(graph, costs, [inequality(random, edge) for edge in graph.edges])
    price = solve_central(problem).multipliers.max()
    options = {"penalised": True, "step": 0.1, "max_rounds": 1000}
    check_run(problem, "projected-saddle", {"kappa": 1.1 * price, **options})
    with pytest.raises(NotConvergedError) as caught:
        solve(problem, "projected-saddle", kappa=0.5 * price, **options)
    assert caught.value.partial.violation > 0.01


def test_dense_form_is_the_sparse_one_when_everyone_is_in_every_constraint():
    random, graph = np.random.default_rng(0), nx.path_graph(3)
    problem = Problem(graph, {a: bowl(random) for a in graph}, [inequality(random, graph)])
    dense, sparse = (solve(problem, "violation-free", dense=form) for form in (True, False))
    assert dense.history.cost == pytest.approx(sparse.history.cost)
    assert distance(dense.x, solve_central(problem).x) < 1e-3


@pytest.mark.parametrize("method", ["saddle-point", "singular-perturbation"])
def test_an_agent_outside_a_constraint_relays_it(method):
    costs = {agent: Quadratic(1, -agent) for agent in range(3)}
    ends_agree = Constraint({0: Affine([1]), 2: Affine([-1])}, equality=True)
    run = solve(Problem(nx.path_graph(3), costs, [ends_agree]), method, tolerance=1e-3)
    assert np.concatenate(list(run.x.values())) == pytest.approx([1, 1, 1], abs=1e-2)


def test_sp_sgf_trades_accuracy_for_epsilon():
    problem = random_problem("sp-sgf", 0)
    optimum = solve_central(problem).x
    runs = [solve(problem, "sp-sgf", epsilon=epsilon, tau=0.5) for epsilon in (1.0, 0.1)]
    assert distance(runs[0].x, optimum) > 2 * distance(runs[1].x, optimum)
