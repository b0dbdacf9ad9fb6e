"""The smooth exact penalty function of Srivastava and Cortes (eq. 7), at one point."""

import numpy as np

from safe_dist_cbf.optim.arrays import Array, Indices
from safe_dist_cbf.optim.stacked import Stacked


class PenaltyAt:
    """The gradient needs two vectors that depend on the whole network, an entry for each row:

    the multipliers solve N lambda = -J grad f (eq. 19), and the corrections N rho = excess
    (eq. 23), with N = J J' + diag(gamma g)^2 for the constraints' Jacobian J.
    """

    def __init__(self, stacked: Stacked, x: Array, *, epsilon: float, gamma: float) -> None:
        self._stacked, self._x, self._epsilon, self._gamma = stacked, x, epsilon, gamma
        self._values = stacked.row_values(x)
        self._slopes = stacked.terms.slopes(x)
        self.cost_gradient = stacked.costs.total_gradient(x)
        self.diagonal: Array = np.where(stacked.equality, 0.0, (gamma * self._values) ** 2)

    def along_terms(self, direction: Array) -> Array:
        """J_i d_i: how each term changes along a direction."""
        terms = self._stacked.terms
        return terms.per_term(self._slopes * direction[terms.variable_of])

    def squared_slopes(self) -> Array:
        return self._stacked.terms.per_term(self._slopes**2)

    def pull(self, per_term: Array) -> Array:
        """J_i' w_i: the gradient of the terms, weighted."""
        return self._stacked.terms.combine(self._slopes, per_term)

    def excess(self, multipliers: Array, rows: Indices | slice = slice(None)) -> Array:
        """g + Y y = max(g, -epsilon lambda / 2) for an inequality, and h for an equality."""
        values = self._values[rows]
        slackened = np.maximum(values, -self._epsilon * multipliers / 2)
        return np.where(self._stacked.equality[rows], values, slackened)

    def matrix(self) -> Array:
        jacobian = self._stacked.jacobian(self._x)
        return np.asarray((jacobian @ jacobian.T).toarray() + np.diag(self.diagonal))

    def central_gradient(self) -> Array:
        """The exact gradient, for which N is solved in one place."""
        matrix, rows = self.matrix(), self._stacked.row_of_term
        target = -self._stacked.jacobian(self._x) @ self.cost_gradient
        multipliers = np.linalg.solve(matrix, target)
        corrections = np.asarray(np.linalg.solve(matrix, self.excess(multipliers)), dtype=float)
        return self.gradient(multipliers[rows], corrections[rows])

    def gradient(self, multipliers: Array, corrections: Array) -> Array:
        """Eq. 18, from what each term's agent takes its row's multiplier and correction to be."""
        stacked, x = self._stacked, self._x
        terms, rows = stacked.terms, stacked.row_of_term
        lagrangian_gradient = self.cost_gradient + self.pull(multipliers)
        penalty = 2 / self._epsilon * self.pull(self.excess(multipliers, rows))

        # [R; S]' rho of eq. 6. Its last part is in section V-B, but missing from eq. 6a.
        direction = self.pull(corrections)
        inequality_values = np.where(stacked.equality, 0.0, self._values)[rows]
        multiplier_drift = (
            stacked.costs.slope_changes(x, direction)
            + terms.combine(terms.slope_changes(x, direction), multipliers)
            + terms.combine(terms.slope_changes(x, lagrangian_gradient), corrections)
            + 2 * self._gamma**2 * self.pull(multipliers * inequality_values * corrections)
        )
        return lagrangian_gradient + penalty - multiplier_drift
