"""Niederlaender and Cortes: saddle-point dynamics of an augmented Lagrangian, kinks allowed."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np

from safe_dist_cbf.optim.arrays import Array, largest, sum_by
from safe_dist_cbf.optim.assumptions import AssumptionError
from safe_dist_cbf.optim.functions import Quadratic
from safe_dist_cbf.optim.graphs import all_neighbours
from safe_dist_cbf.optim.methods.base import Iteration, Layout, StepError
from safe_dist_cbf.optim.program import Program
from safe_dist_cbf.optim.settings import Settings
from safe_dist_cbf.optim.stacked import Stacked
from safe_dist_cbf.optim.terms import Term, Terms


@dataclass(frozen=True)
class ProjectedSaddleSettings(Settings):
    tolerance: float = 1e-5
    step: float = 0.02
    penalised: bool = False
    kappa: float = 100.0


class ProjectedSaddle(Iteration[ProjectedSaddleSettings]):
    """Eq. 10 (projected) or eq. 7 (penalised), in Euler steps.

    An explicit step would chatter across every kink, so the costs' kinks and the projection are
    taken implicitly. The state is x and a multiplier for each term, of which all agents in a
    constraint keep equal copies. For an inequality it is the penalty's subgradient, in [0, kappa].
    """

    settings_type = ProjectedSaddleSettings

    def prepare(self) -> None:
        stacked, problem = self.stacked, self.stacked.problem
        for number, constraint in enumerate(problem.constraints):
            if not all_neighbours(problem.graph, constraint.terms):
                raise AssumptionError(
                    "the agents in a constraint must all be neighbours, and those in "
                    f"constraint {number} are not"
                )
        self._projected = not self.settings.penalised
        self._equality = stacked.equality[stacked.row_of_term]
        smooth_costs = [
            Term(part, first)
            for cost, first in stacked.cost_terms
            for part in cost.summands
            if part.differentiable
        ]
        self._smooth_costs = Terms(smooth_costs, stacked.size)
        groups = self._groups() if self._projected else [[agent] for agent in stacked.agents]
        steps = [_ImplicitStep(stacked, group, self.settings) for group in groups]
        self._implicit_steps = [step for step in steps if step.needed]
        self.layout = Layout(stacked.agent_of_variable, stacked.agent_of_term)
        self.scalars_per_round = self._count_scalars(groups)

    def initial_state(self) -> Array:
        state = super().initial_state()
        x, _ = self.layout.split(state)
        if self._projected and (self.stacked.row_values(x)[~self.stacked.equality] > 0).any():
            self._step_implicitly(x)
        return state

    def advance(self, state: Array) -> tuple[Array, float]:
        x, multipliers = self.layout.split(state)
        stacked, step = self.stacked, self.settings.step
        values = stacked.row_values(x)[stacked.row_of_term]
        slopes = stacked.terms.slopes(x)
        prices = multipliers + self._equality * values
        descent = self._smooth_costs.total_gradient(x) + stacked.terms.combine(slopes, prices)
        next_x = x - step * descent
        self._step_implicitly(next_x)
        next_multipliers = multipliers + step * self._equality * values
        if not self._projected:
            subgradients = self._penalty_subgradients(multipliers, values, slopes, next_x)
            next_multipliers = np.where(self._equality, next_multipliers, subgradients)
        residual = max(largest(next_x - x) / step, largest(next_multipliers - multipliers))
        return np.concatenate([next_x, next_multipliers]), residual

    def _step_implicitly(self, x: Array) -> None:
        if np.isfinite(x).all():
            for implicit in self._implicit_steps:
                implicit.apply(x)

    def _penalty_subgradients(
        self, previous: Array, values: Array, slopes: Array, next_x: Array
    ) -> Array:
        """A member of kappa d[g]^+: 0 inside, kappa outside, and on g = 0 whatever holds g there.

        It moves by the amount that would cancel g's next value, shared among the inequalities
        that pull on the same agents.
        """
        stacked, inequality = self.stacked, (~self._equality).astype(float)
        pulls = sum_by(stacked.agent_of_term, inequality, len(stacked.agents))
        leverage = pulls[stacked.agent_of_term] * stacked.terms.per_term(slopes**2)
        row_leverage = sum_by(stacked.row_of_term, leverage, len(stacked.rows))
        gain = 1 / (2 * self.settings.step * np.maximum(row_leverage, 1.0))
        expected = 2 * stacked.row_values(next_x)[stacked.row_of_term] - values
        return np.clip(previous + gain[stacked.row_of_term] * expected, 0, self.settings.kappa)

    def _groups(self) -> list[list[Hashable]]:
        """The agents whom inequalities tie together, and who must therefore project together."""
        problem = self.stacked.problem
        ties = nx.empty_graph(self.stacked.agents)
        for constraint in problem.constraints:
            if not constraint.equality:
                nx.add_path(ties, constraint.terms)
        groups = [
            sorted(group, key=self.stacked.number.__getitem__)
            for group in nx.connected_components(ties)
        ]
        for group in groups:
            if not all_neighbours(problem.graph, group):
                raise AssumptionError(
                    "agents tied by overlapping inequalities must all be neighbours to project "
                    f"together, and those tied to agent {group[0]!r} are not; set penalised=true"
                )
        return groups

    def _count_scalars(self, groups: Sequence[Sequence[Hashable]]) -> int:
        """Terms go to the others in their constraint, and trial points to the rest of a group."""
        problem = self.stacked.problem
        scalars = sum(
            (len(group) - 1) * problem.costs[agent].size for group in groups for agent in group
        )
        for constraint in problem.constraints:
            pairs = len(constraint.terms) * (len(constraint.terms) - 1)
            if constraint.equality:
                scalars += pairs
            elif not self._projected:
                scalars += 2 * pairs  # the term's leverage as well
        return scalars


class _ImplicitStep:
    """argmin |x - trial|^2 / (2 step) + the kinked costs, within the group's inequalities."""

    def __init__(
        self, stacked: Stacked, group: Sequence[Hashable], settings: ProjectedSaddleSettings
    ) -> None:
        problem = stacked.problem
        self._step, self._first_agent = settings.step, group[0]
        self._variables = np.r_[tuple(stacked.span[agent] for agent in group)]
        first = {a: int(np.searchsorted(self._variables, stacked.span[a].start)) for a in group}
        kinks = [
            Term(part, first[agent])
            for agent in group
            for part in problem.costs[agent].summands
            if not part.differentiable
        ]
        rows = [
            [Term(term, first[agent]) for agent, term in constraint.terms.items()]
            for constraint in problem.constraints
            if not settings.penalised
            and not constraint.equality
            and next(iter(constraint.terms)) in first
        ]
        self.needed = bool(kinks or rows)
        size = self._variables.size
        distance = Term(Quadratic(np.eye(size) / self._step, np.zeros(size)), 0)
        self._program = Program(size, [distance, *kinks], rows, np.zeros(len(rows), dtype=bool))

    def apply(self, x: Array) -> None:
        trial = x[self._variables]
        solution = self._program.solve(trial, tilt=-trial / self._step)
        if solution is None:
            raise StepError(f"agent {self._first_agent!r} could not project its step")
        x[self._variables] = solution[0]
