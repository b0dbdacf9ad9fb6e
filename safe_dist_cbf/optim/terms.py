"""Many functions of parts of one long vector, evaluated together."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from safe_dist_cbf.optim.arrays import Array, Indices, for_products, sum_by
from safe_dist_cbf.optim.functions import Function, Quadratic


class Term(NamedTuple):
    """A function of x[first : first + function.size]."""

    function: Function
    first: int

    @property
    def span(self) -> slice:
        return slice(self.first, self.first + self.function.size)


class Terms:
    """A list of terms. Their gradients, laid end to end, are called slopes.

    Slope k belongs to term `term_of[k]` and to variable `variable_of[k]`. The quadratic terms
    cost one matrix product between them; only the others are called one by one.
    """

    def __init__(self, terms: Sequence[Term], size: int) -> None:
        self.size = size
        self.count = len(terms)
        self.term_of: Indices = np.repeat(
            np.arange(self.count), [term.function.size for term in terms]
        )
        self.variable_of: Indices = np.zeros(self.term_of.size, dtype=np.intp)
        self._linear = np.zeros(self.term_of.size)
        self._constant = np.zeros(self.count)
        self._others: list[tuple[int, Function, slice, slice]] = []
        blocks = []
        first_slope = 0
        for index, term in enumerate(terms):
            function = term.function
            slopes = slice(first_slope, first_slope + function.size)
            first_slope = slopes.stop
            self.variable_of[slopes] = range(term.span.start, term.span.stop)
            if isinstance(function, Quadratic):
                self._linear[slopes], self._constant[index] = function.linear, function.constant
                blocks.append(sparse.coo_matrix(function.matrix))
            else:
                self._others.append((index, function, term.span, slopes))
                blocks.append(sparse.coo_matrix((function.size, function.size)))
        curved = any(block.nnz for block in blocks)
        self._matrix = for_products(sparse.block_diag(blocks)) if curved else None
        self.quadratic = not self._others
        self.affine = self.quadratic and not curved

    def values(self, x: Array) -> Array:
        own = x[self.variable_of]
        mean_slopes = self._linear if self._matrix is None else self._linear + self._curve(own) / 2
        values = self.per_term(own * mean_slopes) + self._constant
        for index, function, span, _ in self._others:
            values[index] = function.value(x[span])
        return values

    def slopes(self, x: Array) -> Array:
        slopes = self._linear + self._curve(x[self.variable_of])
        for _, function, span, place in self._others:
            slopes[place] = function.gradient(x[span])
        return slopes

    def slope_changes(self, x: Array, direction: Array) -> Array:
        """The derivative of the slopes along `direction`: each Hessian times its part of it."""
        changes = self._curve(direction[self.variable_of])
        for _, function, span, place in self._others:
            changes[place] = function.hessian(x[span]).dot(direction[span])
        return changes

    def combine(self, slopes: Array, weights: Array) -> Array:
        """The gradient of the weighted sum of the terms."""
        return sum_by(self.variable_of, slopes * weights[self.term_of], self.size)

    def total_gradient(self, x: Array) -> Array:
        return sum_by(self.variable_of, self.slopes(x), self.size)

    def per_term(self, per_slope: Array) -> Array:
        return sum_by(self.term_of, per_slope, self.count)

    def jacobian(self, x: Array, row_of_term: Indices, rows: int) -> Any:
        """The sparse Jacobian of the rows into which the terms are summed."""
        places = (row_of_term[self.term_of], self.variable_of)
        return sparse.csr_matrix((self.slopes(x), places), shape=(rows, self.size))

    def _curve(self, per_slope: Array) -> Array:
        if self._matrix is None:
            return np.zeros(per_slope.size)
        return np.asarray(self._matrix @ per_slope)
