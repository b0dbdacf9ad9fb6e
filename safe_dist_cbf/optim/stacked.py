"""A problem with all agents' variables in one vector, as the methods compute on it."""

from collections.abc import Hashable, Iterable
from itertools import accumulate
from typing import Any

import numpy as np

from safe_dist_cbf.optim.arrays import Array, Indices, Mask, sum_by
from safe_dist_cbf.optim.problem import Problem
from safe_dist_cbf.optim.terms import Term, Terms


class Stacked:
    """Agents are numbered in the order of `problem.costs`, and each constraint is a row.

    Term t of `terms` is what agent `agent_of_term[t]` adds to row `row_of_term[t]`.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.agents = list(problem.costs)
        self.number = {agent: number for number, agent in enumerate(self.agents)}
        sizes = [cost.size for cost in problem.costs.values()]
        self.size = sum(sizes)
        self.span = {
            agent: slice(end - size, end)
            for agent, size, end in zip(self.agents, sizes, accumulate(sizes), strict=True)
        }
        self.agent_of_variable: Indices = np.repeat(np.arange(len(sizes)), sizes)
        self.start: Array = np.concatenate(list(problem.start.values()))
        self.cost_terms = [Term(f, self.span[agent].start) for agent, f in problem.costs.items()]
        self.costs = Terms(self.cost_terms, self.size)

        constraints = problem.constraints
        self.rows = [
            [Term(f, self.span[agent].start) for agent, f in constraint.terms.items()]
            for constraint in constraints
        ]
        self.equality: Mask = np.array([each.equality for each in constraints], dtype=bool)
        self.terms = Terms([term for row in self.rows for term in row], self.size)
        self.row_of_term: Indices = np.repeat(
            np.arange(len(self.rows)), [len(row) for row in self.rows]
        )
        self.agent_of_term = self.numbers(agent for each in constraints for agent in each.terms)

    def numbers(self, agents: Iterable[Hashable]) -> Indices:
        return np.array([self.number[agent] for agent in agents], dtype=np.intp)

    def cost(self, x: Array) -> float:
        return float(self.costs.values(x).sum())

    def row_values(self, x: Array) -> Array:
        return sum_by(self.row_of_term, self.terms.values(x), len(self.rows))

    def jacobian(self, x: Array) -> Any:
        return self.terms.jacobian(x, self.row_of_term, len(self.rows))

    def violation(self, x: Array) -> float:
        return violation(self.row_values(x), self.equality)

    def per_agent(self, x: Array) -> dict[Hashable, Array]:
        return {agent: x[span].copy() for agent, span in self.span.items()}


def violation(row_values: Array, equality: Mask) -> float:
    """By how much the worst row misses."""
    return float(np.where(equality, np.abs(row_values), row_values).max(initial=0.0))
