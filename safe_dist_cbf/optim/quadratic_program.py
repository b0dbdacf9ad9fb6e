"""A quadratic program that is solved many times, with only its vectors changing."""

import warnings
from typing import Any

import numpy as np
import qpsolvers
from scipy import sparse
from scipy.sparse.linalg import splu

from safe_dist_cbf.errors import RunError
from safe_dist_cbf.optim.arrays import Array, Mask, for_products, largest

_ACCURACY = 1e-9
_LARGEST_DENSE = 300  # variables; quadprog takes only dense matrices


class QuadraticProgram:
    """min x' hessian x / 2 + linear' x, with rows x + offsets <= 0 (or == 0 where `equality`).

    From one round to the next the active rows rarely change, and while they do not, the answer
    is one solve with a stored factorisation.
    """

    def __init__(self, hessian: Any, rows: Any, equality: Mask, *, strictly_convex: bool) -> None:
        self._hessian, self._rows = sparse.csc_matrix(hessian), sparse.csr_matrix(rows)
        self._for_products = for_products(self._rows)
        self._equality = equality
        self._back_ends = ["quadprog", "clarabel"] if strictly_convex else ["clarabel"]
        if hessian.shape[0] > _LARGEST_DENSE:
            self._back_ends.sort(key="quadprog".__eq__)
        self._factored: tuple[Mask, Any, Any] | None = None

    def solve(self, linear: Array, offsets: Array) -> tuple[Array, Array] | None:
        """The minimiser and its multipliers, or None if the program is infeasible or unbounded."""
        if solution := self._solve_on_active_rows(linear, offsets):
            return solution
        installed = [name for name in self._back_ends if name in qpsolvers.available_solvers]
        if not installed:
            raise RunError(
                f"this problem needs the QP solver {self._back_ends[0]}, which is not installed. "
                f"Get it with `python3 -m pip install {self._back_ends[0]}`."
            )
        # quadprog gives up on redundant equalities, which Clarabel accepts.
        for back_end in installed:
            if solution := self._solve_afresh(back_end, linear, offsets):
                x, multipliers = solution
                self._factor(self._equality | (multipliers > -(self._for_products @ x + offsets)))
                return self._solve_on_active_rows(linear, offsets) or solution
        return None

    def _solve_afresh(
        self, back_end: str, linear: Array, offsets: Array
    ) -> tuple[Array, Array] | None:
        def converted(matrix: Any) -> Any:
            return matrix.toarray() if back_end == "quadprog" else sparse.csc_matrix(matrix)

        def block(chosen: Mask) -> tuple[Any, Any]:
            if not chosen.any():
                return None, None
            return converted(self._rows[np.flatnonzero(chosen)]), -offsets[chosen]

        program = qpsolvers.Problem(
            converted(self._hessian), linear, *block(~self._equality), *block(self._equality)
        )
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # a failure is in `found` as well
                solution = qpsolvers.solve_problem(program, back_end)
        except qpsolvers.ProblemError:  # unbounded, with no rows at all
            return None
        if not solution.found:
            return None
        multipliers = np.zeros(offsets.size)
        for chosen, duals in ((~self._equality, solution.z), (self._equality, solution.y)):
            if chosen.any():
                multipliers[chosen] = duals
        return np.asarray(solution.x), multipliers

    def _factor(self, active: Mask) -> None:
        rows = self._rows[np.flatnonzero(active)]
        conditions = sparse.bmat([[self._hessian, rows.T], [rows, None]], format="csc")
        try:
            self._factored = active, for_products(conditions), splu(conditions)
        except RuntimeError:  # singular: the minimiser or its multipliers are not unique
            self._factored = None

    def _solve_on_active_rows(self, linear: Array, offsets: Array) -> tuple[Array, Array] | None:
        if self._factored is None:
            return None
        active, conditions, factors = self._factored
        target = -np.concatenate([linear, offsets[active]])
        solved = factors.solve(target)
        x, multipliers = solved[: linear.size], np.zeros(offsets.size)
        multipliers[active] = solved[linear.size :]
        misses = np.maximum(self._for_products @ x + offsets, -multipliers)[~self._equality]
        optimal = largest(conditions @ solved - target) <= _ACCURACY and (misses <= _ACCURACY).all()
        return (x, multipliers) if optimal else None
