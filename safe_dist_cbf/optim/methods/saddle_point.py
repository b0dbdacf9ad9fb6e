"""The baseline: projected saddle-point dynamics (Mestres and Cortes, eq. 3 and 5)."""

from dataclasses import dataclass

import numpy as np

from safe_dist_cbf.optim import assumptions
from safe_dist_cbf.optim.arrays import Array, Mask
from safe_dist_cbf.optim.methods.base import Flow, FlowSettings, Layout
from safe_dist_cbf.optim.shares import Shares

COORDINATOR = -1  # stores what no agent can


@dataclass(frozen=True)
class SaddlePointSettings(FlowSettings):
    tolerance: float = 1e-5
    mismatch: bool = True


class SaddlePoint(Flow[SaddlePointSettings]):
    """Descent in x and ascent in the multipliers.

    With mismatch variables the state is x, y and a multiplier for each share. Without them it is
    x and a multiplier for each constraint, which a coordinator keeps.
    """

    settings_type = SaddlePointSettings

    def prepare(self) -> None:
        stacked = self.stacked
        assumptions.require_differentiable(stacked.problem)
        assumptions.require_strictly_convex_costs(stacked.problem)
        self._shares = shares = Shares(stacked)
        if self.settings.mismatch:
            self.layout = Layout(stacked.agent_of_variable, shares.agent_of, shares.agent_of)
            self.scalars_per_round = 2 * shares.links
        else:
            self.layout = Layout(stacked.agent_of_variable, np.full(len(stacked.rows), COORDINATOR))
            self.scalars_per_round = 2 * sum(len(row) for row in stacked.rows if len(row) > 1)

    def rate(self, state: Array) -> Array:
        if self.settings.mismatch:
            x, trades, multipliers = self.layout.split(state)
            return mismatch_rates(self._shares, x, trades, multipliers, regularisation=0.0)
        x, multipliers = self.layout.split(state)
        equality = self.stacked.equality
        prices = _clipped(multipliers, equality)[self._shares.row_of]
        ascent = _ascent(self.stacked.row_values(x), multipliers, equality)
        return np.concatenate([-self._shares.lagrangian_gradient(x, prices), ascent])


def mismatch_rates(
    shares: Shares, x: Array, trades: Array, multipliers: Array, *, regularisation: float
) -> Array:
    """Eq. 11a-e, with the equalities' term that eq. 11a omits."""
    prices = _clipped(multipliers, shares.equality)
    share_values = shares.term_values(x) + shares.differences(trades)
    return np.concatenate(
        [
            -shares.lagrangian_gradient(x, prices),
            -regularisation * trades - shares.differences(prices),
            _ascent(share_values, multipliers, shares.equality),
        ]
    )


def _clipped(multipliers: Array, equality: Mask) -> Array:
    """An integrator's step can carry an inequality's multiplier just below zero."""
    return np.where(equality, multipliers, np.maximum(multipliers, 0))


def _ascent(values: Array, multipliers: Array, equality: Mask) -> Array:
    """[g]^+ at lambda: an inequality's multiplier stops falling at zero."""
    return np.where(equality | (multipliers > 0), values, np.maximum(values, 0))
