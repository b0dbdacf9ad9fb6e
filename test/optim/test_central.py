import networkx as nx
import numpy as np
import pytest
import qpsolvers
from hypothesis import given, settings
from hypothesis import strategies as st
from optim.marks import needs_clarabel
from optim.random_problems import SIZE, bowl, distance, soft_bowl

from safe_dist_cbf.errors import InputError, RunError
from safe_dist_cbf.optim import (
    EXAMPLES,
    Affine,
    Constraint,
    Problem,
    Quadratic,
    Smooth,
    solve,
    solve_central,
)
from safe_dist_cbf.optim.examples import _negative_utility
from safe_dist_cbf.optim.program import Program
from safe_dist_cbf.optim.terms import Term

ALONE = nx.empty_graph(1)


@pytest.mark.parametrize("cost", [bowl, soft_bowl])
@settings(max_examples=15)
@given(seed=st.integers(0, 2**32))
def test_finds_an_optimum_planted_by_its_kkt_conditions(cost, seed):
    random, graph = np.random.default_rng(seed), nx.path_graph(3)
    planted, slopes = random.normal(size=(3, SIZE)), random.normal(size=(3, 3, SIZE))
    multipliers = np.array([random.normal(), random.uniform(0.1, 2), 0])
    constraints = [
        Constraint({a: Affine(row[a], -row[a] @ planted[a] - slack) for a in graph}, equality)
        for row, slack, equality in zip(slopes, (0, 0, 1), (True, False, False), strict=True)
    ]
    costs = {agent: cost(random) for agent in graph}
    for agent in graph:
        costs[agent] += Affine(
            -costs[agent].gradient(planted[agent]) - multipliers @ slopes[:, agent]
        )
    optimum = solve_central(Problem(graph, costs, constraints))
    assert distance(optimum.x, planted) < 1e-5
    assert optimum.multipliers == pytest.approx(multipliers, abs=1e-4)


@settings(max_examples=15)
@given(shifts=st.lists(st.floats(-3, 3), min_size=2, max_size=6))
def test_a_program_solved_again_notices_that_other_rows_are_active(shifts):
    box = [[Term(Affine([1], -1), 0)], [Term(Affine([-1], -1), 0)]]
    program = Program(1, [Term(Quadratic(1, 0), 0)], box, np.zeros(2, dtype=bool))
    for shift in shifts:
        x, multipliers = program.solve(np.zeros(1), tilt=-shift)
        assert x == pytest.approx(np.clip(shift, -1, 1), abs=1e-8)
        assert multipliers == pytest.approx([max(shift - 1, 0), max(-shift - 1, 0)], abs=1e-8)


@settings(max_examples=40)
@given(weight=st.integers(1, 50), hair=st.floats(1e-9, 1e-5))
def test_a_guess_just_outside_a_row_is_brought_onto_it(weight, hair):
    cost, rows = [Term(_negative_utility(weight), 0)], [[Term(Affine([1], -2), 0)]]
    x, multipliers = Program(1, cost, rows, np.zeros(1, dtype=bool)).solve(np.array([2 + hair]))
    assert x == pytest.approx(2, abs=1e-10)
    assert multipliers == pytest.approx(weight / 2)


@pytest.mark.parametrize("low", [Affine([1], 1), Quadratic(1, 0, -0.1)], ids=["affine", "curved"])
@pytest.mark.parametrize("solver", [solve_central, lambda problem: solve(problem, "saddle-point")])
def test_an_infeasible_problem_is_named(low, solver):
    constraints = [Constraint({0: low}), Constraint({0: Affine([-1], 1)})]
    with pytest.raises(InputError, match="infeasible"):
        solver(Problem(ALONE, {0: Quadratic(1, 0)}, constraints))


@needs_clarabel
def test_an_unbounded_problem_is_named():
    with pytest.raises(InputError, match="unbounded"):
        solve_central(Problem(ALONE, {0: Affine([1])}))
    with pytest.raises(RunError, match="bounded below"):
        solve_central(Problem(ALONE, {0: Smooth(1, lambda x: x[0], lambda x: 1)}))


def test_a_repeated_equality_is_harmless():
    at_one = Constraint({0: Affine([1], -1)}, equality=True)
    assert solve_central(Problem(ALONE, {0: Quadratic(1, 0)}, [at_one, at_one])).cost == (
        pytest.approx(0.5)
    )


def test_without_clarabel_only_the_problems_that_need_it_say_how_to_get_it(monkeypatch):
    monkeypatch.setattr(qpsolvers, "available_solvers", ["quadprog"])
    assert solve_central(EXAMPLES["mpc"].problem()).cost == pytest.approx(29.705882)
    with pytest.raises(RunError, match="pip install clarabel"):
        solve_central(EXAMPLES["production"].problem())
