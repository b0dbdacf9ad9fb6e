"""A graph of the free space, sparse enough to search within one tick."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from safe_dist_cbf.barriers.solid import Bounds
from safe_dist_cbf.controller.nominal.floor import FreeSpace
from safe_dist_cbf.controller.nominal.path import Disc, enters

_USUAL_NODES = 12_000
_MOST_NODES = 200_000
_WIDEST_SPACING = 2.5
_TIGHT = 0.02
_DOUBT = 0.03
_DOUBTFUL_TOLL = 200.0
_NEIGHBOURS = ((1, 0), (0, 1), (1, 1), (1, -1))


class Tree(NamedTuple):
    """The cheapest ways from one place: their `costs` in m, infinite where there is none."""

    nodes: np.ndarray
    costs: np.ndarray
    parents: np.ndarray

    def branch(self, node: int) -> list[complex]:
        chain = []
        while node >= 0:
            chain.append(node)
            node = self.parents[node]
        return list(self.nodes[chain[::-1]].tolist())


class Roadmap:
    """One node for each square of `spacing` metres, joined to the eight round it.

    A node lies where its square has most clearance, so nodes line up through a door far narrower
    than the squares. An edge costs its length, and more near a wall.
    """

    def __init__(self, space: FreeSpace, bounds: Bounds) -> None:
        from scipy.sparse import csr_matrix

        self._space, self._bounds = space, bounds
        self.spacing = self._choose_spacing()
        points, clearances = self._place_nodes()
        free = clearances > 0
        numbers = np.where(free, free.cumsum().reshape(free.shape) - 1, -1)
        self.nodes, self._clearances = points[free], clearances[free]
        ends = np.hstack([_pairs(numbers, *step) for step in _NEIGHBOURS])
        costs = np.concatenate(
            [self._costs(*some) for some in np.array_split(ends, 1 + ends.size // 50_000, axis=1)]
        )
        (first, second), costs = ends[:, costs < math.inf], costs[costs < math.inf]
        both_ways = np.r_[first, second], np.r_[second, first]
        self._graph = csr_matrix((np.r_[costs, costs], both_ways), shape=(len(self.nodes),) * 2)
        self._sources = np.repeat(np.arange(len(self.nodes)), np.diff(self._graph.indptr))
        self._columns = np.r_[0, free.sum(axis=1).cumsum()]

    def covers(self, point: complex) -> bool:
        min_x, min_y, max_x, max_y = self._bounds
        return min_x <= point.real <= max_x and min_y <= point.imag <= max_y

    def nodes_in_sight(self, point: complex) -> np.ndarray:
        """Of the few nodes nearest to `point`, those with a straight way to it, nearest first."""
        if not len(self.nodes):
            return np.zeros(0, dtype=int)
        gaps = abs(self.nodes - point)
        near = np.flatnonzero(gaps <= gaps.min() + 1.5 * self.spacing)
        near = near[gaps[near].argsort(kind="stable")[:12]]
        return np.asarray(near[self._space.are_clear(point, self.nodes[near], 0.0)])

    def search(self, start: complex, discs: Iterable[Disc], ranges: Iterable[Disc]) -> Tree | None:
        """Dijkstra's tree from `start`, or None if no node is in sight of it."""
        from scipy.sparse import csgraph, csr_matrix

        roots = self.nodes_in_sight(start)
        if not len(roots):
            return None
        graph, costs = self._graph, self._graph.data.copy()
        tolls = np.zeros(len(roots))  # From beside a disc, the nearest node may lie within it.
        for disc in discs:
            costs[self._edges_into(disc)] += disc.toll
            tolls[enters(disc.centre, disc.radius, start, self.nodes[roots])] += disc.toll
        for centre, radius, toll in ranges:
            beyond = np.maximum(abs(self.nodes - centre) - radius, 0.0)
            costs += toll * np.maximum(beyond[graph.indices] - beyond[self._sources], 0.0)
        root = roots[tolls.argmin()]
        tolled = csr_matrix((costs, graph.indices, graph.indptr), shape=graph.shape)
        return Tree(self.nodes, *csgraph.dijkstra(tolled, indices=root, return_predecessors=True))

    def _edges_into(self, disc: Disc) -> np.ndarray:
        """Nodes are numbered by column, so only a short run of them needs looking at."""
        reach, graph = disc.radius + 3 * self.spacing, self._graph
        across = disc.centre.real - self._bounds.min_x + np.array([-reach, reach + self.spacing])
        columns = np.clip(across / self.spacing, 0, len(self._columns) - 1).astype(int)
        first, last = self._columns[columns]
        edges = np.arange(graph.indptr[first], graph.indptr[last])
        edges = edges[abs(self.nodes.imag[self._sources[edges]] - disc.centre.imag) < reach]
        starts, ends = self.nodes[self._sources[edges]], self.nodes[graph.indices[edges]]
        return np.asarray(edges[enters(disc.centre, disc.radius, starts, ends)])

    def _choose_spacing(self) -> float:
        min_x, min_y, max_x, max_y = self._bounds
        probes = np.linspace(min_x, max_x, 40)[:, None] + 1j * np.linspace(min_y, max_y, 40)
        area, size = (max_x - min_x) * (max_y - min_y), self._space.size
        free_area = area * float((self._space.clearances(probes) > 0).mean())
        spacing = min(max(math.sqrt(free_area / _USUAL_NODES), size), _WIDEST_SPACING * size)
        return max(spacing, math.sqrt(area / _MOST_NODES))

    def _place_nodes(self) -> tuple[np.ndarray, np.ndarray]:
        min_x, min_y, max_x, max_y = self._bounds
        space, spacing = self._space, self.spacing
        points = np.arange(min_x, max_x, spacing)[:, None] + 1j * np.arange(min_y, max_y, spacing)
        points += spacing * (0.5 + 0.5j)
        clearances = space.clearances(points)
        cramped = (clearances < space.size) & (clearances > -spacing)
        count = 2 * math.ceil(spacing / space.floor.cell / 2) + 1
        steps = (np.arange(count) - count // 2) * spacing / count
        centres, best, most = points[cramped], points[cramped], clearances[cramped]
        for shift in sorted((steps[:, None] + 1j * steps).flat, key=abs)[1:] if len(best) else ():
            found = space.clearances(centres + shift)
            better = (found > most + 1e-3) & (most < space.size)
            best[better], most[better] = centres[better] + shift, found[better]
        points[cramped], clearances[cramped] = best, most
        return points, clearances

    def _costs(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        starts, ends, size = self.nodes[first], self.nodes[second], self._space.size
        lengths = abs(ends - starts)
        least = np.minimum(self._clearances[first], self._clearances[second])
        if (near_wall := least < lengths).any():
            least[near_wall] = self._space.along(starts[near_wall], ends[near_wall]).min(axis=1)
        factors = 2 - np.minimum(least / size, 1.0) + 20 * (least < _TIGHT)
        # The grid and a straight edge both understate a door, so one that just fails may yet do.
        costs = lengths * factors + _DOUBTFUL_TOLL * (least <= 0)
        return np.where(least > -min(_DOUBT, size / 3), costs, math.inf)


def _pairs(numbers: np.ndarray, right: int, up: int) -> np.ndarray:
    """The two rows of node numbers that are one step apart on the lattice."""
    padded = np.pad(numbers, 1, constant_values=-1)
    others = padded[1 + right :, 1 + up :][: numbers.shape[0], : numbers.shape[1]]
    joined = (numbers >= 0) & (others >= 0)
    return np.array([numbers[joined], others[joined]])
