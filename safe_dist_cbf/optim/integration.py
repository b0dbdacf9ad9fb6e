"""Follows a continuous-time flow, counting each evaluation of it as a round of messages."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.integrate import DOP853

from safe_dist_cbf.optim.arrays import Array

_RELATIVE_ERROR = 1e-12  # next to none: the methods' tolerances are absolute


def integrate(
    rate: Callable[[Array], Array], state: Array, error: Array | float, step: float | None = None
) -> Iterator[tuple[int, Array, Array]]:
    """Yield the rounds so far, the state and its rate after each Runge-Kutta step.

    The step adapts to keep within `error` unless it is given. The rule is explicit because an
    implicit one would solve equations that span the whole network. The iteration ends only if
    the flow blows up.
    """
    options = {"atol": error}
    if step is not None:
        options = {"atol": np.inf, "first_step": step, "max_step": step}
    # RK45 would be cheaper per step, but its errors keep lightly damped modes ringing for ever.
    stepper = DOP853(lambda _, y: rate(y), 0.0, state, np.inf, rtol=_RELATIVE_ERROR, **options)
    while np.isfinite(stepper.f).all():
        stepper.step()
        if stepper.status == "failed":
            return
        yield stepper.nfev, stepper.y, stepper.f
