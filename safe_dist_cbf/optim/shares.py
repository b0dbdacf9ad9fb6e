"""Each constraint split into one share per agent, which neighbours trade among themselves."""

import networkx as nx
import numpy as np
from scipy import sparse

from safe_dist_cbf.optim.arrays import Array, Indices, for_products, sum_by
from safe_dist_cbf.optim.graphs import laplacian
from safe_dist_cbf.optim.stacked import Stacked


class Shares:
    """Share s is agent `agent_of[s]`'s part of row `row_of[s]`: term(x_i) + (L y)_i.

    L is the Laplacian among a row's holders, so the trades L y cancel in the row's sum. A row is
    held by the agents in it if they are connected. Otherwise, or with `dense`, a coupling row is
    held by everyone, and those with no term relay.
    """

    def __init__(self, stacked: Stacked, *, dense: bool = False) -> None:
        self._stacked = stacked
        graph = stacked.problem.graph
        holders = []
        for constraint in stacked.problem.constraints:
            own = list(constraint.terms)
            relayed = len(own) > 1 and (dense or not nx.is_connected(graph.subgraph(own)))
            relays = [a for a in stacked.agents if a not in constraint.terms] if relayed else []
            holders.append(own + relays)
        self.row_of: Indices = np.repeat(np.arange(len(holders)), [len(row) for row in holders])
        self.agent_of = stacked.numbers(agent for row in holders for agent in row)
        self.count = self.row_of.size
        self.equality = stacked.equality[self.row_of]
        place_in_row = np.arange(self.count) - np.searchsorted(self.row_of, self.row_of)
        terms_in_row = np.array([len(row) for row in stacked.rows], dtype=np.intp)
        self.of_term: Indices = np.flatnonzero(place_in_row < terms_in_row[self.row_of])
        blocks = [laplacian(graph, row) for row in holders] or [sparse.csr_matrix((0, 0))]
        self.laplacian = sparse.block_diag(blocks, format="csr")
        self._for_products = for_products(self.laplacian)
        self.links = int(self.laplacian.diagonal().sum())  # (share, neighbour) pairs

    def differences(self, per_share: Array) -> Array:
        """L v: each share's value against the same row's value at its holder's neighbours."""
        return np.asarray(self._for_products @ per_share)

    def term_values(self, x: Array) -> Array:
        return sum_by(self.of_term, self._stacked.terms.values(x), self.count)

    def lagrangian_gradient(self, x: Array, multipliers: Array) -> Array:
        """The gradient of every agent's cost plus its terms, priced by its own multipliers."""
        terms = self._stacked.terms
        priced = terms.combine(terms.slopes(x), multipliers[self.of_term])
        return self._stacked.costs.total_gradient(x) + priced

    def held_by(self, agent: int) -> Indices:
        return np.flatnonzero(self.agent_of == agent)
