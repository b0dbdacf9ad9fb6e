"""The methods, by name."""

from typing import Any

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.optim.methods.base import Method
from safe_dist_cbf.optim.methods.exact_penalty import ExactPenalty
from safe_dist_cbf.optim.methods.projected_saddle import ProjectedSaddle
from safe_dist_cbf.optim.methods.saddle_point import SaddlePoint
from safe_dist_cbf.optim.methods.singular_perturbation import SingularPerturbation
from safe_dist_cbf.optim.methods.sp_sgf import SpSgf
from safe_dist_cbf.optim.methods.violation_free import ViolationFree

_METHODS: dict[str, type[Method[Any]]] = {
    "violation-free": ViolationFree,
    "sp-sgf": SpSgf,
    "exact-penalty": ExactPenalty,
    "projected-saddle": ProjectedSaddle,
    "singular-perturbation": SingularPerturbation,
    "saddle-point": SaddlePoint,
}
METHODS = tuple(_METHODS)


def method_named(name: str) -> type[Method[Any]]:
    if name not in METHODS:
        raise InputError(f"there is no method {name!r}. Choose from: {', '.join(METHODS)}")
    return _METHODS[name]
