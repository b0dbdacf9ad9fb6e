"""Srivastava and Cortes: descent on a smooth exact penalty, whose gradient the agents estimate."""

from dataclasses import dataclass

import numpy as np

from safe_dist_cbf.optim import assumptions
from safe_dist_cbf.optim.arrays import Array, for_products, largest
from safe_dist_cbf.optim.graphs import host_of, laplacian
from safe_dist_cbf.optim.linear_equations import VECTORS_PER_MESSAGE, solver_rates
from safe_dist_cbf.optim.methods.base import Iteration, Layout, StepError
from safe_dist_cbf.optim.methods.penalty_function import PenaltyAt
from safe_dist_cbf.optim.settings import NonNegative, Settings

_SYSTEMS = 2  # one for the multipliers and one for the corrections


@dataclass(frozen=True)
class ExactPenaltySettings(Settings):
    max_rounds: int = 50_000
    tolerance: float = 1e-2
    step: float = 1e-3
    epsilon: float = 1e-2
    gamma: float = 1.0
    tau: float = 0.1
    nesterov: bool = False
    disturbance: NonNegative = 0.0
    central: bool = False


class ExactPenalty(Iteration[ExactPenaltySettings]):
    """Eq. 26b and 29 in Euler steps, or with `central` eq. 25.

    The state is x, its last move, each agent's count of rounds, and the linear solver's v and y.
    The paper splits each g_j among its agents. Here the constraint's host, which hears all of
    them, carries it whole: the sums are the same, and an update reaches two hops and not three.
    """

    settings_type = ExactPenaltySettings
    advice = "Try a smaller step, or a larger tau or epsilon."

    def prepare(self) -> None:
        stacked, problem = self.stacked, self.stacked.problem
        assumptions.require_hessians(problem)
        hosts = [host_of(problem.graph, list(each.terms)) for each in problem.constraints]
        if None in hosts:
            raise assumptions.AssumptionError(
                "each constraint must lie within one agent's neighbourhood, and "
                f"constraint {hosts.index(None)} does not"
            )
        rows = len(stacked.rows)
        if rows and np.linalg.matrix_rank(self._penalty_at(stacked.start).matrix()) < rows:
            raise assumptions.AssumptionError(
                "the active constraints must have independent gradients (LICQ), and at the "
                "start they do not"
            )
        self._laplacian = for_products(laplacian(problem.graph, stacked.agents))
        self._at_terms = (stacked.agent_of_term, stacked.row_of_term)
        self._at_hosts = (stacked.numbers(hosts), np.arange(rows))
        agents = np.arange(len(stacked.agents))
        solver = np.repeat(agents, 0 if self.settings.central else _SYSTEMS * rows)
        variables = stacked.agent_of_variable
        self.layout = Layout(variables, variables, agents, solver, solver)
        self.scalars_per_round = self._count_scalars(hosts)

    def advance(self, state: Array) -> tuple[Array, float]:
        x, last_move, rounds, estimates, trades = self.layout.split(state)
        settings = self.settings
        momentum = (rounds / (rounds + 3))[self.stacked.agent_of_variable]
        coasting = settings.nesterov * momentum * last_move
        penalty = self._penalty_at(x + coasting)
        if settings.central:
            gradient, solver_rate = self._central_gradient(penalty), np.zeros(0)
        else:
            gradient, solver_rate = self._estimate(penalty, estimates, trades)
        move = coasting + settings.step * self._disturbed(-gradient)
        solver_move = settings.step / settings.tau * self._disturbed(solver_rate)
        solver = np.concatenate([estimates, trades]) + solver_move
        # Both rates grow with the cost's unit, through the multipliers.
        unit = max(1.0, largest(penalty.cost_gradient))
        residual = max(largest(gradient), largest(solver_rate)) / unit
        return np.concatenate([x + move, move, rounds + 1, solver]), residual

    def _penalty_at(self, x: Array) -> PenaltyAt:
        return PenaltyAt(self.stacked, x, epsilon=self.settings.epsilon, gamma=self.settings.gamma)

    def _central_gradient(self, penalty: PenaltyAt) -> Array:
        try:
            return penalty.central_gradient()
        except np.linalg.LinAlgError as error:
            raise StepError("the active constraints' gradients became dependent") from error

    def _estimate(self, penalty: PenaltyAt, estimates: Array, trades: Array) -> tuple[Array, Array]:
        """The gradient as the agents now see it, and the rate of their linear solver."""
        at_terms, at_hosts = self._at_terms, self._at_hosts
        shape = (len(self.stacked.agents), _SYSTEMS * len(self.stacked.rows))
        estimates, trades = estimates.reshape(shape), trades.reshape(shape)

        def times_own_matrix(vectors: Array) -> Array:
            """N_i v_i (eq. 21) in both systems, without forming the mostly empty N_i."""
            products = np.zeros(shape)
            for vector, product in zip(_systems(vectors), _systems(products), strict=True):
                product[at_terms] = penalty.along_terms(penalty.pull(vector[at_terms]))
                product[at_hosts] += penalty.diagonal * vector[at_hosts]
            return products

        multipliers, corrections = _systems(estimates)
        imbalance = times_own_matrix(estimates) - self._laplacian @ trades
        multiplier_imbalance, correction_imbalance = _systems(imbalance)
        multiplier_imbalance[at_terms] += penalty.along_terms(penalty.cost_gradient)
        correction_imbalance[at_hosts] -= penalty.excess(multipliers[at_hosts])
        estimate_rates, trade_rates = solver_rates(
            self._laplacian, imbalance, times_own_matrix, estimates
        )
        rates = np.ravel([self._damping(penalty)[:, None] * estimate_rates, trade_rates])
        return penalty.gradient(multipliers[at_terms], corrections[at_terms]), rates

    def _damping(self, penalty: PenaltyAt) -> Array:
        """An agent with a large N_i shortens its step in v, as an implicit step would.

        N_i grows with the square of a constraint's slack, so no fixed step is stable everywhere.
        """
        hosts, _ = self._at_hosts
        norms = np.zeros(len(self.stacked.agents))
        np.maximum.at(norms, hosts, penalty.diagonal)
        np.add.at(norms, self.stacked.agent_of_term, penalty.squared_slopes())
        return 1 / (1 + self.settings.step / self.settings.tau * norms**2)

    def _disturbed(self, rate: Array) -> Array:
        """Section VII: add a random vector whose norm is a fraction of the rate's."""
        if not (self.settings.disturbance and rate.size):
            return rate
        noise = self.random.random(rate.size)
        scale = self.settings.disturbance * float(np.linalg.norm(rate) / np.linalg.norm(noise))
        return rate + scale * noise

    def _count_scalars(self, hosts: list[object]) -> int:
        problem = self.stacked.problem
        if self.settings.central:
            return 2 * self.stacked.size  # x to a coordinator, and the gradient back
        # A term goes to its host and the row's value comes back.
        guests = sum(
            agent != host
            for host, constraint in zip(hosts, problem.constraints, strict=True)
            for agent in constraint.terms
        )
        message = VECTORS_PER_MESSAGE * _SYSTEMS * len(hosts)
        return int(2 * guests + 2 * problem.graph.number_of_edges() * message)


def _systems(per_agent: Array) -> tuple[Array, Array]:
    rows = per_agent.shape[1] // _SYSTEMS
    return per_agent[:, :rows], per_agent[:, rows:]
