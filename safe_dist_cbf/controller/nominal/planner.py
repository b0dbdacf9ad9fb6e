"""Finds routes on the roadmap, and pulls them taut."""

import importlib
import math
from collections.abc import Callable, Collection

import numpy as np

from safe_dist_cbf.barriers.solid import Bounds
from safe_dist_cbf.controller.nominal.floor import FreeSpace
from safe_dist_cbf.controller.nominal.path import LAST_RESORT, Disc, Path, enters
from safe_dist_cbf.controller.nominal.roadmap import Roadmap
from safe_dist_cbf.controller.nominal.route import Route

_LOCAL_HALF_SIDE = 20
_LONGEST_SHORTCUT = 24
_REFUGES_AT_ONCE = 400


class Planner:
    """Has one roadmap of the whole floor, built at the start.

    Out in the open, where only teammates are in the way, it lays a small one round the robot.
    Routes keep within the discs that `ranges` gives, as far as they can.
    """

    def __init__(self, space: FreeSpace, ranges: Callable[[], list[Disc]] = list) -> None:
        # Not with the module, which every process loads, and not on a tick, which it would delay.
        importlib.import_module("scipy.sparse.csgraph")
        self.space, self.ranges = space, ranges
        self._main = Roadmap(space, space.floor.bounds) if space.floor.bounds else None

    def route(self, start: complex, goal: complex, discs: Collection[Disc]) -> Route:
        """The cheapest way. If walls leave none, it gets as near as it can, and then goes on."""
        wanted = np.array([0.0, self.space.comfort])
        walled, tight = ~self.space.are_clear(start, np.array([goal, goal]), wanted)
        if not (tight or any(disc.is_entered(start, goal) for disc in discs)):
            return Route([goal])
        roadmap = self._main if self._main and walled else self._roadmap_at(start)
        route = self._route_on(roadmap, start, goal, discs) or Route([goal], complete=not walled)
        fixed = [disc for disc in discs if disc.toll >= LAST_RESORT]
        half = _LOCAL_HALF_SIDE * self.space.size
        barring = [d for d in fixed if d.gap(start) < half and route.enters(d, start)]
        if barring:  # The way round may lie beyond the edge of that roadmap.
            half += 2 * max(disc.radius for disc in barring)
            wider = self._route_on(self._lay_roadmap(start, half), start, goal, discs)
            if wider and wider.complete and not any(wider.enters(d, start) for d in barring):
                return wider
        return route

    def refuge(
        self, start: complex, discs: Collection[Disc], drawback: Callable[[np.ndarray], np.ndarray]
    ) -> Route | None:
        """The way to the place with the least sum of cost and `drawback`, if any is finite."""
        if (tree := self._roadmap_at(start).search(start, discs, self.ranges())) is None:
            return None
        reached = np.flatnonzero(tree.costs < math.inf)
        reached = reached[tree.costs[reached].argsort(kind="stable")]
        best, least = -1, math.inf
        for at in range(0, len(reached), _REFUGES_AT_ONCE):
            nodes = reached[at : at + _REFUGES_AT_ONCE]
            if tree.costs[nodes[0]] >= least:
                break
            costs = tree.costs[nodes] + drawback(tree.nodes[nodes])
            if costs.min() < least:
                best, least = nodes[costs.argmin()], costs.min()
        return Route(self._pull_taut([start, *tree.branch(best)], discs)) if best >= 0 else None

    def farthest(self, start: complex, discs: Collection[Disc]) -> Path:
        """The way to the place that costs most to reach."""
        if (tree := self._roadmap_at(start).search(start, discs, self.ranges())) is None:
            return Path([start, start])
        branch = tree.branch(int(np.where(tree.costs < math.inf, tree.costs, -1.0).argmax()))
        return Path([start, *branch])

    def _route_on(
        self, roadmap: Roadmap, start: complex, goal: complex, discs: Collection[Disc]
    ) -> Route | None:
        if (tree := roadmap.search(start, discs, self.ranges())) is None:
            return None
        ends = roadmap.nodes_in_sight(goal)
        costs = tree.costs[ends] + 2 * abs(tree.nodes[ends] - goal)
        for disc in discs:
            costs += disc.toll * enters(disc.centre, disc.radius, tree.nodes[ends], goal)
        if costs.min(initial=math.inf) < math.inf:
            return Route(self._pull_taut([start, *tree.branch(ends[costs.argmin()]), goal], discs))
        nearest = np.where(tree.costs < math.inf, abs(tree.nodes - goal), math.inf).argmin()
        corners = self._pull_taut([start, *tree.branch(int(nearest))], discs)
        return Route([*corners, goal], complete=False)

    def _roadmap_at(self, point: complex) -> Roadmap:
        if self._main and self._main.covers(point):
            return self._main
        return self._lay_roadmap(point, _LOCAL_HALF_SIDE * self.space.size)

    def _lay_roadmap(self, centre: complex, half: float) -> Roadmap:
        x, y = centre.real, centre.imag
        return Roadmap(self.space, Bounds(x - half, y - half, x + half, y + half))

    def _pull_taut(self, points: list[complex], discs: Collection[Disc]) -> list[complex]:
        """The corners after the first point. No shortcut is much tighter than what it skips."""
        chain = np.array(points)
        centres = np.array([disc.centre for disc in discs], dtype=complex)[:, None]
        radii = np.array([disc.radius for disc in discs])[:, None]
        entered = enters(centres, radii, chain[:-1], chain[1:])
        clearances = self.space.clearances(chain)
        corners, at = [], 0
        while at < len(chain) - 1:
            span = slice(at + 1, at + 1 + _LONGEST_SHORTCUT)
            ends = chain[span]
            wanted = np.minimum(0.8 * np.minimum.accumulate(clearances[span]), self.space.comfort)
            clear = self.space.are_clear(chain[at], ends, wanted)
            paid = np.logical_or.accumulate(entered[:, at : at + len(ends)], axis=1)
            clear &= ~(enters(centres, radii, chain[at], ends) & ~paid).any(axis=0)
            at += 1 + int(np.flatnonzero(clear).max(initial=0))
            corners.append(complex(chain[at]))
        return corners
