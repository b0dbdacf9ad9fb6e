"""A convex program solved in one place: an agent's local problem, or the whole team's."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import optimize, sparse

from safe_dist_cbf.optim.arrays import Array, Mask, largest, sum_by
from safe_dist_cbf.optim.functions import Affine, Maximum
from safe_dist_cbf.optim.quadratic_program import QuadraticProgram
from safe_dist_cbf.optim.stacked import violation
from safe_dist_cbf.optim.terms import Term, Terms

_ON_ROWS = 1e-12
_FEASIBLE = 1e-8
_HAIR = 1e-4
_ACTIVE = 1e-6
_STATIONARY = 1e-4  # relative to the cost's gradient
_OUTSIDE_DOMAIN = 1e30  # SLSQP backs away from a large cost, but not from NaN


class Program:
    """min sum(cost) + tilt' x, with sum(row) + shift <= 0 (or == 0) for each of the rows.

    Each `Maximum` becomes a further variable that bounds its pieces, which leaves a smooth
    program. A quadratic one goes to qpsolvers, any other to scipy's SLSQP.
    """

    def __init__(
        self, size: int, cost: Sequence[Term], rows: Sequence[Sequence[Term]], equality: Mask
    ) -> None:
        self._size, self._given_rows = size, len(rows)
        self._maxima: list[Term] = []
        self._piece_rows: list[list[Term]] = []
        smooth_cost = self._without_maxima(cost)
        smooth_rows = [self._without_maxima(row) for row in rows]
        smooth_rows += self._piece_rows
        lifted_size = size + len(self._maxima)
        self._cost = Terms(smooth_cost, lifted_size)
        self._terms = Terms([term for row in smooth_rows for term in row], lifted_size)
        self._row_of_term = np.repeat(np.arange(len(smooth_rows)), list(map(len, smooth_rows)))
        self._equality: Mask = np.append(equality, np.zeros(len(self._piece_rows), dtype=bool))
        self._quadratic: QuadraticProgram | None = None
        if self._cost.quadratic and self._terms.affine:
            origin = np.zeros(lifted_size)
            self._linear = self._cost.total_gradient(origin)
            self._offsets = self._row_values(origin)
            self._quadratic = self._as_quadratic(smooth_cost, origin)

    def solve(
        self, guess: Array, *, shift: Array | float = 0.0, tilt: Array | float = 0.0
    ) -> tuple[Array, Array] | None:
        """The minimiser and the rows' multipliers, or None if none was found."""
        shifts, tilts = np.zeros(self._equality.size), np.zeros(self._cost.size)
        shifts[: self._given_rows], tilts[: self._size] = shift, tilt
        if self._quadratic is not None:
            solution = self._quadratic.solve(self._linear + tilts, self._offsets + shifts)
        else:
            bounds = [term.function.value(guess[term.span]) for term in self._maxima]
            solution = self._solve_nonlinear(np.append(guess, bounds), shifts, tilts)
        if solution is None:
            return None
        return solution[0][: self._size], solution[1][: self._given_rows]

    def _without_maxima(self, terms: Sequence[Term]) -> list[Term]:
        smooth = []
        for function, first in terms:
            for part in function.summands:
                if not isinstance(part, Maximum):
                    smooth.append(Term(part, first))
                    continue
                bound = self._size + len(self._maxima)
                self._maxima.append(Term(part, first))
                smooth.append(Term(Affine([1]), bound))
                for piece in part.pieces:
                    row = self._without_maxima([Term(piece, first)])
                    self._piece_rows.append([*row, Term(Affine([-1]), bound)])
        return smooth

    def _as_quadratic(self, cost: Sequence[Term], origin: Array) -> QuadraticProgram:
        hessian = sparse.lil_matrix((origin.size, origin.size))
        curved = np.zeros(origin.size, dtype=bool)
        for term in cost:
            block = hessian[term.span, term.span].toarray()
            hessian[term.span, term.span] = block + term.function.hessian(origin[term.span])
            curved[term.span] |= term.function.strictly_convex
        rows = self._jacobian(origin)
        return QuadraticProgram(hessian, rows, self._equality, strictly_convex=bool(curved.all()))

    def _row_values(self, x: Array) -> Array:
        return sum_by(self._row_of_term, self._terms.values(x), self._equality.size)

    def _jacobian(self, x: Array) -> Any:
        return self._terms.jacobian(x, self._row_of_term, self._equality.size)

    def _dense_jacobian(self, x: Array) -> Array:
        jacobian = np.zeros((self._equality.size, x.size))
        places = (self._row_of_term[self._terms.term_of], self._terms.variable_of)
        np.add.at(jacobian, places, self._terms.slopes(x))
        return jacobian

    def _solve_nonlinear(
        self, guess: Array, shifts: Array, tilts: Array
    ) -> tuple[Array, Array] | None:
        def gradient(x: Array) -> Array:
            return self._cost.total_gradient(x) + tilts

        # SLSQP's tolerance is absolute, so it is given a cost whose slope is about one.
        scale = max(1.0, largest(gradient(guess)))

        def cost(x: Array) -> float:
            value = float(self._cost.values(x).sum() + tilts @ x) / scale
            return value if np.isfinite(value) else _OUTSIDE_DOMAIN

        def rows(kind: str, chosen: Mask) -> dict[str, object]:
            return {
                "type": kind,
                "fun": lambda x: -(self._row_values(x) + shifts)[chosen],
                "jac": lambda x: -self._dense_jacobian(x)[chosen],
            }

        kinds = (("eq", self._equality), ("ineq", ~self._equality))
        with np.errstate(all="ignore"):
            x = optimize.minimize(
                cost,
                guess,
                jac=lambda x: gradient(x) / scale,
                method="SLSQP",
                constraints=[rows(kind, chosen) for kind, chosen in kinds if chosen.any()],
                options={"ftol": 1e-13, "maxiter": 1000},
            ).x
            x = self._onto_rows(x, shifts)
            if cost(x) >= _OUTSIDE_DOMAIN:
                return None
        multipliers = self._multipliers_if_optimal(x, gradient(x), self._row_values(x) + shifts)
        return None if multipliers is None else (x, multipliers)

    def _onto_rows(self, x: Array, shifts: Array) -> Array:
        """SLSQP's line search can stall a hair outside the rows. One Newton step closes that."""
        values = self._row_values(x) + shifts
        if not _ON_ROWS < violation(values, self._equality) < _HAIR:
            return x
        tight = self._equality | (values > -_ON_ROWS)
        correction = np.linalg.lstsq(self._dense_jacobian(x)[tight], values[tight], rcond=None)[0]
        return np.asarray(x - correction)

    def _multipliers_if_optimal(self, x: Array, gradient: Array, values: Array) -> Array | None:
        """Judge x by the KKT conditions: at this accuracy SLSQP's own status is unreliable."""
        if not (violation(values, self._equality) <= _FEASIBLE and np.isfinite(gradient).all()):
            return None
        jacobian = self._dense_jacobian(x)
        active = values >= -_ACTIVE
        multipliers = np.zeros(values.size)
        if active.any():
            # An equality's multiplier is the difference of two that are not negative.
            normals = np.vstack([jacobian[active], -jacobian[self._equality]])
            weights, _ = optimize.nnls(normals.T, -gradient)
            multipliers[active] = weights[: active.sum()]
            multipliers[self._equality] -= weights[active.sum() :]
        unbalanced = largest(gradient + multipliers @ jacobian)
        return multipliers if unbalanced <= _STATIONARY * max(1.0, largest(gradient)) else None
