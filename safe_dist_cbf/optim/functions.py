"""Convex functions of one agent's variables: costs, and the terms of constraints."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.optim.arrays import Array, finite_array, largest

_ROUNDING = 1e-12  # an eigenvalue this far below the Hessian's entries counts as zero


class Function(ABC):
    """A convex function of `size` variables. Add two with `+`."""

    size: int
    affine = False
    differentiable = True
    has_hessian = True
    strictly_convex = False

    @abstractmethod
    def value(self, x: Array) -> float: ...

    @abstractmethod
    def gradient(self, x: Array) -> Array:
        """The gradient, or at a kink any subgradient."""

    def hessian(self, x: Array) -> Array:
        raise InputError(f"this {type(self).__name__} has no Hessian")

    @property
    def summands(self) -> tuple["Function", ...]:
        return (self,)

    def __add__(self, other: "Function") -> "Function":
        _common_size([self, other], "a sum")
        if isinstance(self, Quadratic) and isinstance(other, Quadratic):
            return Quadratic(
                self.matrix + other.matrix,
                self.linear + other.linear,
                self.constant + other.constant,
            )
        return _Sum(self.summands + other.summands)


class Quadratic(Function):
    """x' matrix x / 2 + linear' x + constant, with a positive semidefinite matrix."""

    def __init__(self, matrix: ArrayLike, linear: ArrayLike, constant: float = 0.0) -> None:
        self.linear = finite_array(linear, "the linear part")
        self.size = self.linear.size
        self.constant = float(finite_array(constant, "the constant", (1,))[0])
        given = finite_array(matrix, "the quadratic part", (self.size, self.size))
        self.matrix = (given + given.T) / 2
        self.affine = not self.matrix.any()
        least = 0.0 if self.affine else float(np.linalg.eigvalsh(self.matrix)[0])
        zero = _ROUNDING * largest(self.matrix)
        if least < -zero:
            raise InputError(f"the quadratic part is not convex: it has the eigenvalue {least:g}")
        self.strictly_convex = least > zero

    def value(self, x: Array) -> float:
        return float(x @ (self.matrix @ x / 2 + self.linear) + self.constant)

    def gradient(self, x: Array) -> Array:
        return self.matrix @ x + self.linear

    def hessian(self, x: Array) -> Array:
        return self.matrix


class Affine(Quadratic):
    """linear' x + constant."""

    def __init__(self, linear: ArrayLike, constant: float = 0.0) -> None:
        size = finite_array(linear, "the linear part").size
        super().__init__(np.zeros((size, size)), linear, constant)


class Smooth(Function):
    """Any differentiable function that the caller promises to be convex.

    Outside the function's domain, the callables return infinity or NaN.
    """

    def __init__(
        self,
        size: int,
        value: Callable[[Array], float],
        gradient: Callable[[Array], ArrayLike],
        hessian: Callable[[Array], ArrayLike] | None = None,
        *,
        strictly_convex: bool = False,
    ) -> None:
        if not isinstance(size, int | np.integer) or size < 1:
            raise InputError(f"size must be a positive whole number, not {size!r}")
        if not (callable(value) and callable(gradient) and (hessian is None or callable(hessian))):
            raise InputError("the value, gradient and hessian of a Smooth must be callables")
        self.size = int(size)
        self.has_hessian = hessian is not None
        self.strictly_convex = strictly_convex
        self._value, self._gradient, self._hessian = value, gradient, hessian

    def value(self, x: Array) -> float:
        value = self._value(x)
        return value if isinstance(value, float) else float(np.asarray(value).item())

    def gradient(self, x: Array) -> Array:
        return np.array(self._gradient(x), dtype=float, ndmin=1)

    def hessian(self, x: Array) -> Array:
        if self._hessian is None:
            return super().hessian(x)
        return np.array(self._hessian(x), dtype=float, ndmin=2)


class Maximum(Function):
    """The largest of its pieces: `Maximum(Affine([1]), Affine([-1]))` is |x|."""

    differentiable = False
    has_hessian = False

    def __init__(self, *pieces: Function) -> None:
        self.size = _common_size(pieces, "a Maximum")
        self.pieces = pieces
        self.strictly_convex = all(piece.strictly_convex for piece in pieces)

    def value(self, x: Array) -> float:
        return float(np.max([piece.value(x) for piece in self.pieces]))

    def gradient(self, x: Array) -> Array:
        return max(self.pieces, key=lambda piece: piece.value(x)).gradient(x)


class _Sum(Function):
    def __init__(self, summands: tuple[Function, ...]) -> None:
        self._summands = summands
        self.size = summands[0].size
        self.differentiable = all(part.differentiable for part in summands)
        self.has_hessian = all(part.has_hessian for part in summands)
        self.strictly_convex = any(part.strictly_convex for part in summands)

    @property
    def summands(self) -> tuple[Function, ...]:
        return self._summands

    def value(self, x: Array) -> float:
        return sum(part.value(x) for part in self._summands)

    def gradient(self, x: Array) -> Array:
        return sum((part.gradient(x) for part in self._summands), np.zeros(self.size))

    def hessian(self, x: Array) -> Array:
        return sum((part.hessian(x) for part in self._summands), np.zeros((self.size, self.size)))


def _common_size(parts: Sequence[Function], whole: str) -> int:
    if not parts or not all(isinstance(part, Function) for part in parts):
        raise InputError(f"{whole} is made of Affine, Quadratic, Smooth or Maximum functions")
    sizes = sorted({part.size for part in parts})
    if len(sizes) > 1:
        raise InputError(f"the parts of {whole} take different numbers of variables: {sizes}")
    return sizes[0]
