"""Tan et al., algorithms 1 and 2: agents solve local problems and trade their shares."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from safe_dist_cbf.controller.allocation.laws import gradient_rate, sign_rate
from safe_dist_cbf.optim import assumptions
from safe_dist_cbf.optim.arrays import Array, largest
from safe_dist_cbf.optim.methods.base import Iteration, Layout, StepError
from safe_dist_cbf.optim.program import Program
from safe_dist_cbf.optim.settings import NonNegative, Settings
from safe_dist_cbf.optim.shares import Shares
from safe_dist_cbf.optim.terms import Term


@dataclass(frozen=True)
class ViolationFreeSettings(Settings):
    max_rounds: int = 20_000
    tolerance: float = 1e-4
    step: float = 0.01
    gain: float = 1.0
    law: Literal["gradient", "sign"] = "gradient"
    boundary_layer: NonNegative = 1.0
    dense: bool = False


class ViolationFree(Iteration[ViolationFreeSettings]):
    """x_i minimises f_i under a_i' x_i + b_i + (L y)_i <= 0 (eq. 6, 17), with multipliers c_i.

    Then y follows the controller's law of the disagreement L c. The state is x, y and c.
    """

    settings_type = ViolationFreeSettings

    def prepare(self) -> None:
        stacked, problem = self.stacked, self.stacked.problem
        assumptions.require_affine_constraints(problem)
        assumptions.require_coupling_kind(problem, equality=False)
        assumptions.require_connected_constraints(problem)
        assumptions.require_any_share_can_be_met(problem)
        self._shares = shares = Shares(stacked, dense=self.settings.dense)
        if shares.count > stacked.terms.count:
            raise assumptions.AssumptionError(
                "in the dense form every agent must have a term in every coupling constraint, "
                "or it cannot meet its share; set dense=false"
            )
        self.layout = Layout(stacked.agent_of_variable, shares.agent_of, shares.agent_of)
        self.scalars_per_round = 2 * shares.links
        self._local_problems = []
        for number, (agent, cost) in enumerate(problem.costs.items()):
            held = shares.held_by(number)
            rows = [[Term(problem.constraints[row].terms[agent], 0)] for row in shares.row_of[held]]
            program = Program(cost.size, [Term(cost, 0)], rows, shares.equality[held])
            self._local_problems.append((agent, held, program))

    def initial_state(self) -> Array:
        return self._solve_locally(self.stacked.start, np.zeros(self._shares.count))

    def advance(self, state: Array) -> tuple[Array, float]:
        x, trades, multipliers = self.layout.split(state)
        rates = [self._law(each) for each in self._shares.differences(multipliers).tolist()]
        state = self._solve_locally(x, trades + self.settings.step * np.array(rates))
        *_, multipliers = self.layout.split(state)
        return state, largest(self._shares.differences(multipliers))

    def _law(self, disagreement: float) -> float:
        if self.settings.law == "sign":
            return sign_rate(disagreement, self.settings.gain, self.settings.boundary_layer)
        return gradient_rate(disagreement, self.settings.gain)

    def _solve_locally(self, guess: Array, trades: Array) -> Array:
        x, multipliers = np.empty(guess.size), np.empty(trades.size)
        traded = self._shares.differences(trades)
        for agent, held, program in self._local_problems:
            span = self.stacked.span[agent]
            solution = program.solve(guess[span], shift=traded[held])
            if solution is None:
                raise StepError(f"agent {agent!r} found no minimum within its share")
            x[span], multipliers[held] = solution
        return np.concatenate([x, trades, multipliers])
