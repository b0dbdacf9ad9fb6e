"""The one problem type that every method takes."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.optim.arrays import Array, finite_array
from safe_dist_cbf.optim.functions import Function, Maximum
from safe_dist_cbf.optim.graphs import checked_graph, require_one_per_agent


@dataclass(frozen=True)
class Constraint:
    """sum_i terms[i](x_i) <= 0, or == 0 with `equality`. With one term it is local."""

    terms: Mapping[Any, Function]
    equality: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.terms, Mapping) or not self.terms:
            raise InputError("a constraint needs a dict from one or more agents to their terms")
        object.__setattr__(self, "terms", dict(self.terms))


class Problem:
    """Minimise sum_i costs[i](x_i) under `constraints`. The agents are the nodes of `graph`.

    `start` gives each agent's first x_i, and is zero by default.
    """

    def __init__(
        self,
        graph: nx.Graph,
        costs: Mapping[Any, Function],
        constraints: Iterable[Constraint] = (),
        start: Mapping[Any, ArrayLike] | None = None,
    ) -> None:
        self.graph = checked_graph(graph)
        require_one_per_agent(self.graph, costs, "costs")
        if start is not None:
            require_one_per_agent(self.graph, start, "start")
        self.costs = dict(costs)
        self.constraints = tuple(constraints)
        self.start: dict[Hashable, Array] = {}
        for agent, cost in self.costs.items():
            what = f"the cost of agent {agent!r}"
            _require_function(cost, what)
            point = np.zeros(cost.size) if start is None else start[agent]
            self.start[agent] = finite_array(point, f"the start of agent {agent!r}", (cost.size,))
            _check_at(cost, self.start[agent], what)
        for number, constraint in enumerate(self.constraints):
            self._check_constraint(constraint, f"constraint {number}")

    def _check_constraint(self, constraint: Constraint, name: str) -> None:
        if not isinstance(constraint, Constraint):
            raise InputError(f"{name} must be a Constraint, not {type(constraint).__name__}")
        for agent, term in constraint.terms.items():
            if agent not in self.costs:
                raise InputError(f"{agent!r} in {name} is not a node of the graph")
            what = f"the term of agent {agent!r} in {name}"
            _require_function(term, what)
            if term.size != self.start[agent].size:
                raise InputError(
                    f"{what} takes {term.size} variables, but its cost {self.start[agent].size}"
                )
            if constraint.equality and not term.affine:
                raise InputError(f"{what} must be affine, or the equality is not convex")
            _check_at(term, self.start[agent], what)


def _require_function(function: object, what: str) -> None:
    if not isinstance(function, Function):
        raise InputError(
            f"{what} must be an Affine, Quadratic, Smooth or Maximum, not {type(function).__name__}"
        )


def _check_at(function: Function, x: Array, what: str) -> None:
    """Try a user's callables once, so that a wrong shape is not broadcast in silence later."""
    for part in function.summands:
        if isinstance(part, Maximum):
            for piece in part.pieces:
                _check_at(piece, x, what)
            continue
        try:
            with np.errstate(all="ignore"):
                finite_array(part.value(x), f"{what}, at the start,", (1,))
                finite_array(part.gradient(x), f"the gradient of {what}, at the start,", x.shape)
                if part.has_hessian:
                    finite_array(
                        part.hessian(x), f"the Hessian of {what}, at the start,", x.shape * 2
                    )
        except (ArithmeticError, IndexError, TypeError, ValueError) as error:
            raise InputError(f"{what} cannot be evaluated at the start {x}: {error}") from error
