"""Distributed optimisation methods on one problem type. See docs/optimization.md."""

from safe_dist_cbf.optim.assumptions import AssumptionError
from safe_dist_cbf.optim.central import solve_central
from safe_dist_cbf.optim.examples import EXAMPLES
from safe_dist_cbf.optim.functions import Affine, Maximum, Quadratic, Smooth
from safe_dist_cbf.optim.linear_equations import solve_linear
from safe_dist_cbf.optim.methods import METHODS
from safe_dist_cbf.optim.mpc import run_mpc
from safe_dist_cbf.optim.problem import Constraint, Problem
from safe_dist_cbf.optim.result import NotConvergedError, Result
from safe_dist_cbf.optim.runner import solve

__all__ = [
    "EXAMPLES",
    "METHODS",
    "Affine",
    "AssumptionError",
    "Constraint",
    "Maximum",
    "NotConvergedError",
    "Problem",
    "Quadratic",
    "Result",
    "Smooth",
    "run_mpc",
    "solve",
    "solve_central",
    "solve_linear",
]
