"""An agent's update depends on nothing beyond its one or two hops: no state and no data."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from optim.random_problems import random_problem

from safe_dist_cbf.optim import Constraint, Problem
from safe_dist_cbf.optim.methods.base import Flow
from safe_dist_cbf.optim.runner import prepare

LINE = nx.path_graph(8)
REACH = [
    ("violation-free", {}, 2),
    ("sp-sgf", {}, 1),
    ("exact-penalty", {}, 2),
    ("exact-penalty", {"nesterov": True}, 2),
    ("projected-saddle", {}, 2),
    ("projected-saddle", {"penalised": True}, 2),
    ("singular-perturbation", {}, 1),
    ("saddle-point", {}, 1),
]


def update_changes(method, options, seed, agent, hops):
    """Whether `agent` notices when all that lies more than `hops` away is drawn again."""
    far = [other for other in LINE if abs(other - agent) > hops]
    problem, redrawn = (random_problem(method, each, LINE) for each in (seed, seed + 1))

    def mixed(own, other):
        return {a: other[a] if a in far else own[a] for a in own}

    constraints = [
        Constraint(mixed(own.terms, other.terms), own.equality)
        for own, other in zip(problem.constraints, redrawn.constraints, strict=True)
    ]
    changed = Problem(LINE, mixed(problem.costs, redrawn.costs), constraints)
    before, after = (prepare(each, method, options) for each in (problem, changed))
    owners = before.layout.owners
    state, other_state = np.random.default_rng(seed).uniform(0.1, 2, (2, owners.size))
    mixed_state = np.where(np.isin(owners, far), other_state, state)
    return (update(before, state) != update(after, mixed_state))[owners == agent].any()


def update(method, state):
    return method.rate(state) if isinstance(method, Flow) else method.advance(state)[0]


@pytest.mark.parametrize(("method", "options", "hops"), REACH, ids=str)
@settings(max_examples=6)
@given(seed=st.integers(0, 2**32), agent=st.sampled_from(list(LINE)))
def test_update_ignores_what_is_out_of_reach(method, options, hops, seed, agent):
    assert not update_changes(method, options, seed, agent, hops)


@pytest.mark.parametrize(("method", "options", "hops"), REACH, ids=str)
def test_the_reach_is_no_shorter(method, options, hops):
    trials = ((seed, agent) for seed in range(3) for agent in LINE)
    assert any(update_changes(method, options, *trial, hops - 1) for trial in trials)


def test_the_central_reference_is_not_local():
    assert update_changes("exact-penalty", {"central": True}, seed=0, agent=0, hops=2)
