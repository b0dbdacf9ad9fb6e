"""Seeded random problems that meet each method's assumptions."""

import networkx as nx
import numpy as np

from safe_dist_cbf.optim import Affine, Constraint, Problem, Quadratic, Smooth

SIZE = 2


def bowl(random, size=SIZE):
    root = random.uniform(-0.5, 0.5, (size, size))
    return Quadratic(np.eye(size) + root @ root.T, random.uniform(-2, 2, size))


def soft_bowl(random):
    """|x|^2 / 2 + softplus(a'x) + b'x, which is not quadratic."""
    a, b = random.uniform(-1, 1, SIZE), random.uniform(-2, 2, SIZE)
    return Smooth(
        SIZE,
        lambda x: x @ x / 2 + np.logaddexp(0, a @ x) + b @ x,
        lambda x: x + a * (1 + np.tanh(a @ x / 2)) / 2 + b,
        lambda x: np.eye(SIZE) + np.outer(a, a) / (2 * np.cosh(a @ x / 2)) ** 2,
        strictly_convex=True,
    )


def term(random, axis, constant=0.0):
    """Mostly along one axis, so that terms on different axes are independent."""
    slopes = random.uniform(-0.3, 0.3, SIZE)
    slopes[axis] = random.choice([-1, 1]) * random.uniform(0.8, 1.2)
    return Affine(slopes, constant)


def inequality(random, agents, axis=0, curved=False):
    """Zero is strictly feasible."""
    curve = Quadratic(0.05 * curved * np.eye(SIZE), np.zeros(SIZE))
    return Constraint({a: term(random, axis, -random.uniform(0.01, 0.1)) + curve for a in agents})


def equality(random, agents, axis=1):
    """Zero is feasible."""
    return Constraint({agent: term(random, axis) for agent in agents}, equality=True)


def constraints_for(method, graph, random):
    agents = list(graph)
    if method == "violation-free":
        return [inequality(random, agents), inequality(random, [0, next(iter(graph[0]))], axis=1)]
    if method in ("sp-sgf", "saddle-point"):
        return [inequality(random, agents, curved=True), equality(random, agents)]
    if method == "singular-perturbation":
        return [equality(random, agents), *(inequality(random, [agent]) for agent in agents)]
    pairs = sorted(map(sorted, nx.maximal_matching(graph)))
    others = [edge for edge in graph.edges if sorted(edge) not in pairs]
    if method == "projected-saddle":
        return [inequality(random, pair) for pair in pairs] + [equality(random, e) for e in others]
    hubs = [agent for agent in agents if graph.degree[agent] > 1][::2]
    return [inequality(random, [hub, *graph[hub]], curved=True) for hub in hubs] + [
        equality(random, pairs[0])
    ]


def random_problem(method, seed, graph=None, cost=bowl):
    random = np.random.default_rng(seed)
    graph = graph or nx.Graph((agent, int(random.integers(agent))) for agent in range(1, 4))
    costs = {agent: cost(random) for agent in sorted(graph)}
    return Problem(graph, costs, constraints_for(method, graph, random))


def distance(x, other):
    return max(np.abs(x[agent] - other[agent]).max() for agent in x)


def constraint_values(problem, x):
    """Computed without the library's own stacking."""
    return np.array(
        [sum(f.value(x[agent]) for agent, f in each.terms.items()) for each in problem.constraints]
    )


def watch_constraints(problem):
    """A `stop` callback that never stops, and the list in which it notes the constraints."""
    seen = []
    return (lambda snapshot: seen.append(constraint_values(problem, snapshot.x))), seen
