"""A distributed solver for (sum_i N_i) v = sum_i b_i (Srivastava and Cortes, section IV)."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from safe_dist_cbf.errors import InputError, RunError
from safe_dist_cbf.late_bar import late_bar
from safe_dist_cbf.optim.arrays import Array, finite_array, for_products, largest
from safe_dist_cbf.optim.graphs import checked_graph, laplacian, require_one_per_agent
from safe_dist_cbf.optim.integration import integrate
from safe_dist_cbf.optim.settings import Settings, checked_settings

# Each round an agent sends its neighbours v, y, L v and its imbalance.
VECTORS_PER_MESSAGE = 4


@dataclass(frozen=True, eq=False)
class LinearSolution:
    """Each agent's estimate of v, and what it took."""

    estimates: dict[Hashable, Array]
    rounds: int
    scalars_sent: int


def solver_rates(
    graph_laplacian: Any,
    imbalance: Array,
    times_transpose: Callable[[Array], Array],
    estimates: Array,
) -> tuple[Array, Array]:
    """Eq. 15, with a row per agent: dv/dt = -N' r - L L v and dy/dt = L r.

    The imbalance is r = N v - L y - b, and `times_transpose` applies each agent's N_i'.
    """
    disagreement = graph_laplacian @ (graph_laplacian @ estimates)
    return -times_transpose(imbalance) - disagreement, graph_laplacian @ imbalance


def solve_linear(
    graph: nx.Graph,
    matrices: Mapping[Any, ArrayLike],
    vectors: Mapping[Any, ArrayLike],
    *,
    progress: bool = False,
    **settings: object,
) -> LinearSolution:
    """Solve sum(matrices) v = sum(vectors), each agent knowing only its own square matrix and
    vector. No single matrix need be invertible.

    The settings are `max_rounds`, and the `tolerance` on every agent's residual in eq. 12.
    """
    limits = checked_settings(Settings, settings, "solve_linear")
    graph = checked_graph(graph)
    agents = list(graph)
    own_matrices, own_vectors = _checked_equations(graph, matrices, vectors)
    links = for_products(laplacian(graph, agents))

    def imbalance_of(estimates: Array, trades: Array) -> Array:
        products = np.einsum("aij,aj->ai", own_matrices, estimates)
        return np.asarray(products - links @ trades - own_vectors)

    def times_transpose(rows: Array) -> Array:
        return np.asarray(np.einsum("aij,ai->aj", own_matrices, rows))

    def rate(state: Array) -> Array:
        estimates, trades = state.reshape(2, *own_vectors.shape)
        imbalance = imbalance_of(estimates, trades)
        return np.ravel(solver_rates(links, imbalance, times_transpose, estimates))

    error = limits.tolerance / 100 / max(1.0, largest(own_matrices))
    with late_bar(desc="solve_linear", unit=" rounds", disable=not progress, delay=1) as bar:
        for rounds, state, _ in integrate(rate, np.zeros(2 * own_vectors.size), error):
            if rounds > limits.max_rounds:
                break
            bar.update(rounds - bar.n)
            estimates, trades = state.reshape(2, *own_vectors.shape)
            residual = max(largest(imbalance_of(estimates, trades)), largest(links @ estimates))
            if residual <= limits.tolerance:
                per_round = 2 * graph.number_of_edges() * VECTORS_PER_MESSAGE * estimates.shape[1]
                by_agent = dict(zip(agents, estimates, strict=True))
                return LinearSolution(by_agent, rounds, rounds * per_round)
    raise RunError(f"solve_linear did not converge in {limits.max_rounds} rounds; raise max_rounds")


def _checked_equations(
    graph: nx.Graph, matrices: Mapping[Any, ArrayLike], vectors: Mapping[Any, ArrayLike]
) -> tuple[Array, Array]:
    require_one_per_agent(graph, matrices, "matrices")
    require_one_per_agent(graph, vectors, "vectors")
    first = next(iter(graph))
    shape = finite_array(vectors[first], f"the vector of agent {first!r}").shape
    own_vectors = np.array(
        [finite_array(vectors[a], f"the vector of agent {a!r}", shape) for a in graph]
    )
    own_matrices = np.array(
        [finite_array(matrices[a], f"the matrix of agent {a!r}", shape * 2) for a in graph]
    )
    matrix, vector = own_matrices.sum(axis=0), own_vectors.sum(axis=0)
    best = np.linalg.lstsq(matrix, vector, rcond=None)[0]
    if largest(matrix @ best - vector) > 1e-8 * largest(own_vectors):
        raise InputError("the equations have no solution: the matrices' sum is singular")
    return own_matrices, own_vectors
