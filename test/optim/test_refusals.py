"""Bad input and unmet assumptions are refused with their cause."""

import math

import networkx as nx
import numpy as np
import pytest

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.optim import (
    Affine,
    AssumptionError,
    Constraint,
    Maximum,
    Problem,
    Quadratic,
    Smooth,
    run_mpc,
    solve,
)

LINE = nx.path_graph(4)
BOWL, BELOW_ONE = Quadratic(1, 0), Affine([1], -1)
KINK = Maximum(Affine([1]), Affine([-1]))
NO_HESSIAN = Smooth(1, lambda x: x @ x, lambda x: 2 * x)


def problem(*constraints, cost=BOWL, graph=LINE, start=None):
    return Problem(graph, dict.fromkeys(graph, cost), constraints, start)


def shared(agents, term=BELOW_ONE, equality=False):
    return Constraint(dict.fromkeys(agents, term), equality)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Quadratic([[1, 0], [0, -1]], [0, 0]), "not convex"),
        (lambda: Quadratic(np.eye(3), [0, 0]), r"shape \(2, 2\)"),
        (lambda: Affine([np.nan]), "finite"),
        (lambda: Affine([]), "non-empty"),
        (lambda: Affine(["one"]), "numbers"),
        (lambda: Smooth(0, abs, abs), "positive whole number"),
        (lambda: Smooth(1, 3, abs), "callables"),
        (lambda: Maximum(), "is made of"),
        (lambda: BOWL + Affine([1, 1]), "different numbers of variables"),
        (lambda: Constraint({}), "one or more agents"),
        (lambda: problem(graph=nx.empty_graph(2)), "no path joins 0 to 1"),
        (lambda: problem(graph=nx.DiGraph(LINE)), "undirected"),
        (lambda: problem(graph=nx.Graph()), "no agents"),
        (lambda: Problem(LINE, {0: BOWL}), "agent 1 is missing from costs"),
        (lambda: Problem(LINE, 4 * [BOWL]), "must be a dict"),
        (lambda: problem(cost=abs), "cost of agent 0 must be an Affine"),
        (lambda: problem({0: BELOW_ONE}), "must be a Constraint"),
        (lambda: problem(shared([9])), "9 in constraint 0 is not a node"),
        (lambda: problem(shared([0], Affine([1, 1]))), "takes 2 variables"),
        (lambda: problem(shared([0], BOWL, equality=True)), "must be affine"),
        (lambda: problem(start=dict.fromkeys(LINE, (1, 2))), "start of agent 0 must have shape"),
        (lambda: problem(cost=Smooth(1, lambda x: np.log(x[0]), abs)), "start, must be finite"),
        (lambda: problem(cost=Smooth(1, lambda x: math.log(x[0]), abs)), "cannot be evaluated"),
        (lambda: problem(cost=Smooth(2, np.sum, lambda x: 1)), "gradient of the cost of agent 0"),
        (lambda: solve(problem(), "newton"), "Choose from: violation-free"),
        (lambda: solve(problem(), "sp-sgf", gain=1), "Choose from: alpha, epsilon"),
        (lambda: solve(problem(), "sp-sgf", tau=0), "tau must be a number above zero"),
        (lambda: solve(problem(), "sp-sgf", tau=math.nan), "tau must be a number"),
        (lambda: solve(problem(), "sp-sgf", tau=True), "tau must be a number"),
        (lambda: solve(problem(), "sp-sgf", epsilon=-1), "zero or more"),
        (lambda: solve(problem(), "sp-sgf", max_rounds=1.5), "whole number"),
        (lambda: solve(problem(), "sp-sgf", seed=-1), "seed"),
        (lambda: solve(problem(), "saddle-point", mismatch="no"), "true or false"),
        (lambda: solve(problem(), "violation-free", law="edge"), "one of gradient, sign"),
        (lambda: run_mpc([1, 2]), r"state must have shape \(8,\)"),
        (lambda: run_mpc(steps=0), "steps"),
    ],
)
def test_bad_input(build, cause):
    with pytest.raises(InputError, match=cause):
        build()


@pytest.mark.parametrize(
    ("method", "refused", "options", "assumption"),
    [
        ("violation-free", problem(shared(LINE, BOWL + BELOW_ONE)), {}, "must be affine"),
        ("violation-free", problem(shared(LINE, equality=True)), {}, "must be inequalities"),
        ("violation-free", problem(shared([0, 2])), {}, "connected among themselves"),
        ("violation-free", problem(shared([0, 1])), {"dense": True}, "dense form"),
        ("violation-free", problem(shared(LINE), shared([2], Affine([-1]))), {}, "agent 2 cannot"),
        ("sp-sgf", problem(cost=Affine([1])), {}, "strictly convex"),
        ("sp-sgf", problem(cost=NO_HESSIAN), {}, "strictly_convex=True"),
        ("sp-sgf", problem(cost=BOWL + KINK), {}, "differentiable"),
        ("sp-sgf", problem(shared(LINE, Affine([1], 1))), {}, "start must be feasible"),
        ("sp-sgf", problem(shared(LINE, Affine([1]), True), shared([1])), {}, "agent 1 cannot"),
        ("exact-penalty", problem(cost=NO_HESSIAN), {}, "no Hessian"),
        ("exact-penalty", problem(shared(LINE)), {}, "one agent's neighbourhood"),
        ("exact-penalty", problem(*2 * [shared([0], equality=True)]), {}, "LICQ"),
        ("projected-saddle", problem(shared([0, 1, 2])), {}, "must all be neighbours"),
        ("projected-saddle", problem(shared([0, 1]), shared([1, 2])), {}, "penalised=true"),
        ("singular-perturbation", problem(shared(LINE)), {}, "must be equalities"),
        ("saddle-point", problem(shared([0], KINK)), {}, "agent 0 in constraint 0 is not"),
    ],
)
def test_unmet_assumption(method, refused, options, assumption):
    with pytest.raises(AssumptionError, match=f"^{method} does not apply: .*{assumption}"):
        solve(refused, method, **options)
