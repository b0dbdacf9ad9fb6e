"""The formation of Tan et al. (2025), against its equations written out again here."""

import math

import networkx as nx
import numpy as np
import pytest

from benchmarks.laws import ASYNC, LOSSY, errors_while_frozen, frozen, paper, seconds_to_optimum
from safe_dist_cbf import simulate

WEIGHTS, BOUNDS = np.array([[0.1, 0.1], [0.1, -0.1]]), np.array([30.0, 10.0])


def printed_recursion(scenario, law):
    """Forward Euler on the paper's equations. Gives the positions at each tick, and the cost.

    The two constraints' gradients are at right angles, so every QP has a closed form.
    """
    tick, count = 1 / scenario.rate, len(scenario.robots)
    laplacian = nx.laplacian_matrix(scenario.graph, range(count)).toarray()
    leader = np.diag([float(robot.name == "r3") for robot in scenario.robots])
    goal = np.array([robot.goal for robot in scenario.robots])
    a = WEIGHTS
    path, y, cost = [np.array([r.start[:2] for r in scenario.robots])], np.zeros((count, 2)), 0.0
    while np.hypot(*(goal - path[-1]).T).max() > 0.1:
        p, t = path[-1], (len(path) - 1) * tick
        nominal = (laplacian + leader) @ (goal - p)
        excess = (nominal + p) @ a.T + laplacian @ y - (BOUNDS + t + 1) / count  # eq. 17
        if law == "central":  # eq. 23
            excess = np.tile(excess.mean(axis=0), (count, 1))
        c = np.maximum(excess, 0) / (a[0] @ a[0]) * (law != "none")
        if law == "sign":  # eq. 26, with a boundary layer of 0.1
            y -= tick * np.clip(laplacian @ c / 0.1, -1, 1)
        path.append(p + tick * (nominal - c @ a))
        cost += tick * np.sum((c @ a) ** 2) / 2
    return np.array(path), cost


@pytest.mark.parametrize("law", ["none", "central", "fixed", "sign"])
def test_lockstep_is_the_papers_recursion(law):
    scenario = paper(law)
    expected, cost = printed_recursion(scenario, law)
    path, intervention = [], 0.0
    for frame in (frame for frame in simulate(scenario) if frame.time >= 0):
        path.append([pose[:2] for pose in frame.poses])
        decisions = [tick.decision for tick in frame.ticks]
        intervention += sum(math.dist(d.velocity, d.nominal) ** 2 for d in decisions) / 2 / 100
    # At the published gain `sign` chatters, which in time makes any rounding grow.
    compared, spread = (100, 0.02) if law == "sign" else (None, 1e-4)
    assert np.abs(path[:compared] - expected[:compared]).max() < 1e-4
    assert intervention == pytest.approx(cost, rel=spread)
    assert len(path) == pytest.approx(len(expected), abs=5)
    h = BOUNDS + np.arange(len(path))[:, None] / 100 - np.sum(path, axis=1) @ WEIGHTS.T
    assert (h.min() >= -1e-9) == (law != "none")


@pytest.mark.parametrize(
    ("law", "network", "most"),
    [("sign", ASYNC, 150), ("edge", ASYNC, 90), ("sign", LOSSY, 200), ("edge", LOSSY, 120)],
)
def test_an_async_exchange_keeps_the_condition_and_stays_near_the_optimum(law, network, most):
    intervention = 0.0
    for frame in simulate(paper(law, *network)):
        decisions = [tick.decision for tick in frame.ticks]
        intervention += sum(math.dist(d.velocity, d.nominal) ** 2 for d in decisions) / 2 / 50
        for sign, bound in ((1, 30), (-1, 10)):
            h = bound + max(frame.time, 0) - 0.1 * sum(p.x + sign * p.y for p in frame.poses)
            spent = 0.1 * sum(d.velocity[0] + sign * d.velocity[1] for d in decisions)
            assert spent <= h + 1 + 1e-9
    assert frame.time < 100
    assert 66 < intervention <= most


def test_sign_reaches_the_central_optimum_of_a_frozen_problem():
    scenario = frozen("sign", scale=10)
    _, first_error = next(errors_while_frozen(scenario))
    assert first_error > 1
    assert seconds_to_optimum(scenario) < math.inf
