"""Mestres and Cortes: saddle-point dynamics find the shares, a safe gradient flow moves x."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import quadprog

from safe_dist_cbf.optim import assumptions
from safe_dist_cbf.optim.arrays import Array, largest
from safe_dist_cbf.optim.methods.base import Flow, FlowSettings, Layout, Step, StepError
from safe_dist_cbf.optim.methods.saddle_point import mismatch_rates
from safe_dist_cbf.optim.settings import NonNegative
from safe_dist_cbf.optim.shares import Shares

_FEASIBLE = 1e-6
_ERROR_IN_X = 1e-8  # per step; x is safe for any y, so only x needs this accuracy


@dataclass(frozen=True)
class SpSgfSettings(FlowSettings):
    tolerance: float = 1e-2
    alpha: float = 1.0
    epsilon: NonNegative = 1e-4
    tau: float = 1.0


class SpSgf(Flow[SpSgfSettings]):
    """Eq. 11. The state is x, its virtual copy v, and each share's y and multiplier."""

    settings_type = SpSgfSettings
    advice = "Try a smaller tau, so that the shares settle before x follows them."

    def prepare(self) -> None:
        stacked, problem = self.stacked, self.stacked.problem
        assumptions.require_differentiable(problem)
        assumptions.require_strictly_convex_costs(problem)
        assumptions.require_connected_constraints(problem)
        assumptions.require_any_share_can_be_met(problem)
        if (miss := stacked.violation(stacked.start)) > _FEASIBLE:
            raise assumptions.AssumptionError(
                f"the start must be feasible, and it violates a constraint by {miss:.3g}"
            )
        self._shares = shares = Shares(stacked)
        variables = stacked.agent_of_variable
        self.layout = Layout(variables, variables, shares.agent_of, shares.agent_of)
        self.scalars_per_round = 2 * shares.links
        self._filters = []
        for number, (agent, span) in enumerate(stacked.span.items()):
            # Each share has a term, so the two are numbered alike. quadprog wants equalities first.
            held = np.array(sorted(shares.held_by(number), key=lambda s: not shares.equality[s]))
            if held.size:
                size = span.stop - span.start
                slopes = np.searchsorted(stacked.terms.term_of, held) + np.arange(size)[:, None]
                equalities = int(shares.equality[held].sum())
                self._filters.append((agent, span, np.eye(size), held, slopes, equalities))

    def initial_state(self) -> Array:
        """v starts at zero as in the paper, or at x if zero is outside the agent's domain."""
        state = super().initial_state()
        x, virtual, _, multipliers = self.layout.split(state)
        defined = np.isfinite(self._shares.lagrangian_gradient(virtual, multipliers))
        for span in self.stacked.span.values():
            if not defined[span].all():
                virtual[span] = x[span]
        return state

    def steps(self, state: Array) -> Iterator[Step]:
        """The flow's steps, ending the run rather than handing out an x that is not feasible."""
        size = self.stacked.size
        allowed = self.stacked.violation(state[:size]) + _FEASIBLE
        for step in super().steps(state):
            if self.stacked.violation(step.state[:size]) > allowed:
                raise StepError("x moved too fast to be kept feasible")
            yield step

    def rate(self, state: Array) -> Array:
        x, virtual, trades, multipliers = self.layout.split(state)
        saddle = mismatch_rates(
            self._shares, virtual, trades, multipliers, regularisation=self.settings.epsilon
        )
        return np.concatenate([self._safe_descent(x, trades), saddle / self.settings.tau])

    def residual(self, state: Array, rate: Array) -> float:
        size = self.stacked.size
        return max(largest(rate[:size]), self.settings.tau * largest(rate[size:]))

    def allowed_error(self) -> Array:
        errors = np.full(self.layout.owners.size, super().allowed_error())
        errors[: self.stacked.size] = min(errors[0], _ERROR_IN_X)
        return errors

    def _safe_descent(self, x: Array, trades: Array) -> Array:
        """Eq. 10: the velocity nearest -grad f_i with grad g_i . velocity <= -alpha share."""
        velocity = -self.stacked.costs.total_gradient(x)
        normals = -self.stacked.terms.slopes(x)
        share_values = self._shares.term_values(x) + self._shares.differences(trades)
        floors = self.settings.alpha * share_values
        if not np.isfinite(velocity.sum() + normals.sum() + floors.sum()):
            return np.full(x.size, np.nan)  # outside a domain: the integrator will step back
        for agent, span, identity, held, slopes, equalities in self._filters:
            try:
                # Through qpsolvers this innermost call would cost several times as much.
                velocity[span] = quadprog.solve_qp(
                    identity, velocity[span], normals[slopes], floors[held], equalities
                )[0]
            except ValueError as error:
                raise StepError(
                    f"agent {agent!r} has no velocity that respects its share"
                ) from error
        return velocity
