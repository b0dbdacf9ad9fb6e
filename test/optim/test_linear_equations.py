import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from safe_dist_cbf.errors import InputError, RunError
from safe_dist_cbf.optim import solve_linear

PAIR = nx.path_graph(2)


@settings(max_examples=3)
@given(seed=st.integers(0, 2**32))
def test_every_agent_finds_the_solution_though_each_knows_one_row(seed):
    random = np.random.default_rng(seed)
    matrix, vectors = 2 * np.eye(3) + random.uniform(-0.5, 0.5, (3, 3)), random.normal(size=(3, 3))
    rows = {agent: np.diag(np.eye(3)[agent]) @ matrix for agent in range(3)}
    solution = solve_linear(nx.path_graph(3), rows, dict(enumerate(vectors)))
    for estimate in solution.estimates.values():
        assert estimate == pytest.approx(np.linalg.solve(matrix, vectors.sum(axis=0)), abs=1e-4)
    assert solution.scalars_sent == solution.rounds * 4 * 3 * 4


@pytest.mark.parametrize(
    ("matrices", "vectors", "cause"),
    [
        ({0: 1, 1: -1}, {0: 1, 1: 1}, "no solution"),
        ({0: 1}, {0: 1, 1: 1}, "agent 1 is missing from matrices"),
        ({0: 1, 1: np.eye(2)}, {0: 1, 1: 1}, r"matrix of agent 1 must have shape \(1, 1\)"),
        ({0: 1, 1: 1}, {0: 1, 1: np.nan}, "vector of agent 1 must be finite"),
    ],
)
def test_bad_equations_are_refused(matrices, vectors, cause):
    with pytest.raises(InputError, match=cause):
        solve_linear(PAIR, matrices, vectors)


def test_a_spent_budget_is_an_error():
    with pytest.raises(RunError, match="did not converge in 50 rounds"):
        solve_linear(PAIR, {0: 1, 1: 2}, {0: 1, 1: 1}, max_rounds=50)
