"""Hoang and Ahn: fast average consensus feeds slow saddle-point dynamics."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from safe_dist_cbf.optim import assumptions
from safe_dist_cbf.optim.arrays import Array, for_products, largest
from safe_dist_cbf.optim.methods.base import Flow, FlowSettings, Layout
from safe_dist_cbf.optim.shares import Shares


@dataclass(frozen=True)
class SingularPerturbationSettings(FlowSettings):
    tolerance: float = 1e-5
    epsilon: float = 0.1
    primal_gain: float = 1.0
    equality_gain: float = 1.0
    inequality_gain: float = 1.0


class SingularPerturbation(Flow[SingularPerturbationSettings]):
    """Eq. 4-6.

    The state is x; log lambda for each local inequality, so that lambda stays positive whatever
    the step; and for each share of an equality mu and two consensus filters, which track the
    team's mean term and mean mu.
    """

    settings_type = SingularPerturbationSettings

    def prepare(self) -> None:
        problem = self.stacked.problem
        assumptions.require_differentiable(problem)
        assumptions.require_strictly_convex_costs(problem)
        assumptions.require_affine_constraints(problem)
        assumptions.require_coupling_kind(problem, equality=True)
        self._shares = shares = Shares(self.stacked, dense=True)
        self._equalities = np.flatnonzero(shares.equality)
        self._bounds = np.flatnonzero(~shares.equality)
        self._laplacian = for_products(shares.laplacian[self._equalities][:, self._equalities])
        exchanged = 5 * [shares.agent_of[self._equalities]]
        self.layout = Layout(
            self.stacked.agent_of_variable, shares.agent_of[self._bounds], *exchanged
        )
        self.scalars_per_round = len(exchanged) * shares.links

    def rate(self, state: Array) -> Array:
        x, log_bound_prices, multipliers, *filters = self.layout.split(state)
        mean_term, term_integral, mean_multiplier, multiplier_integral = filters
        settings, laplacian = self.settings, self._laplacian
        values = self._shares.term_values(x)
        prices = np.empty(values.size)
        prices[self._equalities], prices[self._bounds] = mean_multiplier, np.exp(log_bound_prices)
        slow = [
            -settings.primal_gain * self._shares.lagrangian_gradient(x, prices),
            settings.inequality_gain * values[self._bounds],
            settings.equality_gain * (mean_term - laplacian @ multipliers),
        ]
        return np.concatenate(
            [
                settings.epsilon * np.concatenate(slow),
                *consensus_rates(laplacian, values[self._equalities], mean_term, term_integral),
                *consensus_rates(laplacian, multipliers, mean_multiplier, multiplier_integral),
            ]
        )

    def residual(self, state: Array, rate: Array) -> float:
        """The rates without epsilon and the gains, since a slow flow is not one at rest."""
        _, log_bound_prices, *_ = self.layout.split(state)
        x_rate, log_rate, multiplier_rate, *filter_rates = self.layout.split(rate)
        settings = self.settings
        slow = max(
            largest(x_rate) / settings.primal_gain,
            largest(np.exp(log_bound_prices) * log_rate) / settings.inequality_gain,
            largest(multiplier_rate) / settings.equality_gain,
        )
        return max(slow / settings.epsilon, *map(largest, filter_rates))


def consensus_rates(
    laplacian: Any, inputs: Array, estimates: Array, integrals: Array
) -> tuple[Array, Array]:
    """Dynamic average consensus (eq. 4): every estimate tends to the mean of the inputs."""
    disagreement = laplacian @ estimates
    return inputs - estimates - disagreement - laplacian @ integrals, disagreement
