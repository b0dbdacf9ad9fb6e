"""The whole problem solved in one place: the reference that the methods are judged by."""

from collections.abc import Hashable
from dataclasses import dataclass

from safe_dist_cbf.errors import InputError, RunError
from safe_dist_cbf.optim.arrays import Array
from safe_dist_cbf.optim.functions import Quadratic
from safe_dist_cbf.optim.problem import Problem
from safe_dist_cbf.optim.program import Program
from safe_dist_cbf.optim.stacked import Stacked
from safe_dist_cbf.optim.terms import Term


@dataclass(frozen=True, eq=False)
class Optimum:
    """Each agent's optimal variables, the total cost, and a multiplier for each constraint."""

    x: dict[Hashable, Array]
    cost: float
    multipliers: Array


def solve_central(problem: Problem) -> Optimum:
    """Solve the problem with all its data at hand."""
    stacked = Stacked(problem)
    program = Program(stacked.size, stacked.cost_terms, stacked.rows, stacked.equality)
    solution = program.solve(stacked.start)
    if solution is None:
        require_feasible(stacked)
        if stacked.costs.quadratic and stacked.terms.affine:
            raise InputError("the problem is unbounded: its cost has no minimum")
        raise RunError(
            "the central solver found no minimum. Check that the cost is bounded below, and "
            "that each Smooth is convex and has the right gradient."
        )
    x, multipliers = solution
    return Optimum(stacked.per_agent(x), stacked.cost(x), multipliers)


def require_feasible(stacked: Stacked) -> None:
    if stacked.violation(stacked.start) == 0:
        return
    distance = [Term(Quadratic(1, [-value]), index) for index, value in enumerate(stacked.start)]
    nearest = Program(stacked.size, distance, stacked.rows, stacked.equality)
    if nearest.solve(stacked.start) is None:
        raise InputError("the problem is infeasible: no point was found that meets all constraints")
