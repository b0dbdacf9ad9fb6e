"""The papers' examples. Where a paper leaves a datum out, the choice is marked as ours."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType

import networkx as nx
import numpy as np

from safe_dist_cbf.optim.functions import Affine, Quadratic, Smooth
from safe_dist_cbf.optim.mpc import horizon_problem
from safe_dist_cbf.optim.problem import Constraint, Problem


@dataclass(frozen=True)
class Example:
    """`problem()` builds it, `method` is its paper's, and `ours` names the data that we chose.

    `other_settings` has, for a method from another paper, what should replace its defaults.
    """

    problem: Callable[[], Problem]
    method: str
    source: str
    ours: str
    other_settings: Mapping[str, Mapping[str, object]] = field(default_factory=dict)


def _production() -> Problem:
    """Three products from three resources. The third bound is on x_i3, misprinted as x_i1."""
    graph = nx.Graph([(1, 2), (2, 3), (3, 4), (4, 5), (3, 6), (6, 8), (3, 7), (7, 9)])
    shortfall = np.array([[0, 2, 1, -1, 0, 0], [2, 0, 1, 0, -1, 0], [1, 1, 0, 0, 0, -1]])
    constraints = [Constraint({agent: Affine(row) for agent in graph}) for row in shortfall]
    costs = {}
    for agent in sorted(graph):
        quotas, prices = np.ceil(10 * np.sin(agent * np.arange(1, 7)) + 20).reshape(2, 3)
        costs[agent] = Quadratic(2 * shortfall.T @ shortfall, [0, 0, 0, *prices])
        for product, quota in zip(np.eye(3, 6), quotas, strict=True):
            constraints.append(Constraint({agent: Affine(-product, quota)}))
    return Problem(graph, costs, constraints)


def _two_resources() -> Problem:
    weights = [1, 3, 2, 1, 1, 1, 2, 4, 1, 1, 0.5, 2, 1]
    first = [3, 1, -1, -2, 3, 0, 0, 0, 0, 0, 0, -2, 4]
    second = [5, 4, 3, 2, 1, 10, 9, 8, 7, 6, 5, 4, 3]
    team = len(weights)
    agents = range(1, team + 1)
    balance = {a: Affine([-weight, 0], 5 / team) for a, weight in enumerate(weights, start=1)}
    shortage = Smooth(
        2,
        value=lambda x: np.exp(-x[1]) - 3 / team,
        gradient=lambda x: (0.0, -np.exp(-x[1])),
        hessian=lambda x: ((0.0, 0.0), (0.0, np.exp(-x[1]))),
    )
    return Problem(
        nx.path_graph(agents),
        dict.fromkeys(agents, Quadratic(np.eye(2), [0, 0])),
        [Constraint(balance, equality=True), Constraint(dict.fromkeys(agents, shortage))],
        start=dict(enumerate(zip(first, second, strict=True), start=1)),
    )


def _negative_utility(weight: float) -> Smooth:
    return Smooth(
        1,
        value=lambda x: -weight * math.log(x[0]) if x[0] > 0 else math.inf,
        gradient=lambda x: -weight / x[0] if x[0] > 0 else math.nan,
        hessian=lambda x: weight / x[0] ** 2,
        strictly_convex=True,
    )


def _network_utility() -> Problem:
    agents = range(1, 51)
    links = [
        Constraint({agent: Affine([1], -2) for agent in (centre - 1, centre, centre + 1)})
        for centre in (*range(2, 41, 2), 43, 46, 49)
    ]
    costs = {agent: _negative_utility(agent) for agent in agents}
    return Problem(nx.cycle_graph(agents), costs, links, start=dict.fromkeys(agents, 1.5))


def _dispatch(clusters: Iterable[range], limits: Iterable[tuple[float, float]] = ()) -> Problem:
    """Eight generators with cost a x^2 + b x. Each cluster covers its own demand."""
    prices = [(1, -5), (3, -10), (1, -10), (1, -5), (1, -2), (2, -5), (1, -5), (1, -5)]
    costs = {agent: Quadratic(2 * a, b) for agent, (a, b) in enumerate(prices, start=1)}
    demand = {agent: 0.5 + 0.01 * agent for agent in costs}
    constraints = [
        Constraint({agent: Affine([1], -demand[agent]) for agent in cluster}, equality=True)
        for cluster in clusters
    ]
    for agent, (lowest, highest) in enumerate(limits, start=1):
        constraints.append(Constraint({agent: Affine([-1], lowest)}))
        constraints.append(Constraint({agent: Affine([1], -highest)}))
    return Problem(nx.cycle_graph(list(costs)), costs, constraints, start=demand)


def _dispatch_clusters() -> Problem:
    return _dispatch([range(1, 4), range(4, 9)])


def _dispatch_limits() -> Problem:
    lowest = [0.7, 0.3, 0.4, 0.1, 0.1, 0.1, 0.1, 0.1]
    highest = [0.9, 0.9, 0.9, 1.0, 1.0, 1.0, 0.9, 0.7]
    return _dispatch([range(1, 9)], zip(lowest, highest, strict=True))


EXAMPLES: Mapping[str, Example] = MappingProxyType(
    {
        "production": Example(
            _production, "violation-free", "Tan et al., section VIII-A", "the graph's edges"
        ),
        "two_resources": Example(
            _two_resources,
            "sp-sgf",
            "Mestres and Cortes, example 5.4",
            "the even split of the constraints' constants",
        ),
        "network_utility": Example(
            _network_utility,
            "exact-penalty",
            "Srivastava and Cortes, section VII",
            "the constraints and the start",
            # An agent on two links has no unique multipliers, so this method chatters for ever.
            {"violation-free": {"step": 1e-3, "max_rounds": 500}},
        ),
        "mpc": Example(
            horizon_problem,
            "projected-saddle",
            "Niederlaender and Cortes, section VI",
            "the plant's first state and the graph",
        ),
        "dispatch_clusters": Example(
            _dispatch_clusters,
            "singular-perturbation",
            "Hoang and Ahn, section V-A",
            "the ring graph and the start",
        ),
        "dispatch_limits": Example(
            _dispatch_limits,
            "singular-perturbation",
            "Hoang and Ahn, section V-B",
            "the ring graph and the start",
        ),
    }
)
