"""Array types, and the check that every array from a user passes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from safe_dist_cbf.errors import InputError

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

_SMALL = 10_000  # entries


def finite_array(values: ArrayLike, what: str, shape: tuple[int, ...] | None = None) -> Array:
    """A copy of `values` as floats, of `shape` or else a vector. A number has length one."""
    try:
        array = np.array(values, dtype=float, ndmin=1 if shape is None else len(shape))
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be made of numbers, not {values!r}") from error
    if shape is None and (array.ndim != 1 or array.size == 0):
        raise InputError(f"{what} must be a non-empty vector, but has shape {array.shape}")
    if shape is not None and array.shape != shape:
        raise InputError(f"{what} must have shape {shape}, but has shape {array.shape}")
    if not np.isfinite(array).all():
        raise InputError(f"{what} must be finite, but holds NaN or infinity")
    return array


def sum_by(groups: Indices, values: Array, count: int) -> Array:
    """The sum of the values in each of `count` groups."""
    return np.bincount(groups, values, count).astype(float, copy=False)


def for_products(matrix: Any) -> Any:
    """A sparse matrix, made dense if it is so small that scipy's overhead outweighs its zeros."""
    return matrix.toarray() if matrix.shape[0] * matrix.shape[1] <= _SMALL else matrix.tocsr()


def largest(values: Array) -> float:
    """The infinity norm, which is zero for no values."""
    return float(np.abs(values).max(initial=0.0))
