"""What the methods assume of a problem. Each check raises with the assumption that fails."""

from collections.abc import Iterator

import networkx as nx
import numpy as np
from scipy.optimize import linprog

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.optim.arrays import Array, Mask
from safe_dist_cbf.optim.functions import Function, Smooth
from safe_dist_cbf.optim.problem import Problem


class AssumptionError(InputError):
    """The problem is sound, but the method's theory does not cover it."""


def require_strictly_convex_costs(problem: Problem) -> None:
    for what, cost in _costs(problem):
        if not cost.strictly_convex:
            hint = " declared so with strictly_convex=True" if isinstance(cost, Smooth) else ""
            raise AssumptionError(f"costs must be strictly convex, and {what} is not{hint}")


def require_differentiable(problem: Problem) -> None:
    for what, function in (*_costs(problem), *_terms(problem)):
        if not function.differentiable:
            raise AssumptionError(f"functions must be differentiable, and {what} is not")


def require_hessians(problem: Problem) -> None:
    for what, function in (*_costs(problem), *_terms(problem)):
        if not function.has_hessian:
            raise AssumptionError(
                f"functions must be twice differentiable, and {what} has no Hessian"
            )


def require_affine_constraints(problem: Problem) -> None:
    for what, term in _terms(problem):
        if not term.affine:
            raise AssumptionError(f"constraints must be affine, and {what} is not")


def require_coupling_kind(problem: Problem, *, equality: bool) -> None:
    kind = "equalities" if equality else "inequalities"
    for number, constraint in enumerate(problem.constraints):
        if len(constraint.terms) > 1 and bool(constraint.equality) != equality:
            raise AssumptionError(
                f"constraints that couple agents must be {kind}, and constraint {number} is not"
            )


def require_connected_constraints(problem: Problem) -> None:
    for number, constraint in enumerate(problem.constraints):
        if not nx.is_connected(problem.graph.subgraph(constraint.terms)):
            raise AssumptionError(
                "the agents in a constraint must be connected among themselves, and those in "
                f"constraint {number} are not"
            )


def require_any_share_can_be_met(problem: Problem) -> None:
    """Tan's assumption 3 and Mestres's assumption 2, with the terms linearised at the start."""
    for agent, start in problem.start.items():
        own = [constraint for constraint in problem.constraints if agent in constraint.terms]
        rows = np.array([each.terms[agent].gradient(start) for each in own]).reshape(-1, start.size)
        equality = np.array([each.equality for each in own], dtype=bool)
        coupled = np.array([len(each.terms) > 1 for each in own], dtype=bool)
        if coupled.any() and not _can_move_freely(rows, equality, coupled):
            raise AssumptionError(
                "each agent must be able to meet any share of the coupling constraints, and "
                f"agent {agent!r} cannot: its terms or local constraints block one another"
            )


def _can_move_freely(rows: Array, equality: Mask, coupled: Mask) -> bool:
    """Whether the agent can lower its coupled inequalities, and move each equality both ways."""
    if np.linalg.matrix_rank(rows) == len(rows):
        return True
    units = np.eye(len(rows))[coupled & equality]
    return all(
        linprog(
            np.zeros(rows.shape[1]),
            rows[~equality],
            change[~equality],
            rows[equality],
            change[equality],
            bounds=(None, None),
        ).success
        for change in (-1.0 * (coupled & ~equality), *units, *-units)
    )


def _costs(problem: Problem) -> Iterator[tuple[str, Function]]:
    for agent, cost in problem.costs.items():
        yield f"the cost of agent {agent!r}", cost


def _terms(problem: Problem) -> Iterator[tuple[str, Function]]:
    for number, constraint in enumerate(problem.constraints):
        for agent, term in constraint.terms.items():
            yield f"the term of agent {agent!r} in constraint {number}", term
