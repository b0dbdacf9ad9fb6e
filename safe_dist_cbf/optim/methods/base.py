"""What a method supplies: a state, and the rule by which the agents update it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, count, pairwise
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from safe_dist_cbf.errors import RunError
from safe_dist_cbf.optim.arrays import Array, Indices, largest
from safe_dist_cbf.optim.integration import integrate
from safe_dist_cbf.optim.settings import Settings, SettingsT
from safe_dist_cbf.optim.stacked import Stacked


class StepError(RunError):
    """The agents could not take their next step, which ends the run."""


class Step(NamedTuple):
    rounds: int
    state: Array
    residual: float  # how far the agents are from rest


class Layout:
    """The parts of a state vector, each given as the agent that stores each of its entries."""

    def __init__(self, *owners: Indices) -> None:
        self.owners: Indices = np.concatenate(owners)
        edges = accumulate((part.size for part in owners), initial=0)
        self._parts = [slice(*pair) for pair in pairwise(edges)]

    def split(self, state: Array) -> list[Array]:
        return [state[part] for part in self._parts]


class Method(ABC, Generic[SettingsT]):
    """The constructor checks the method's assumptions. The state's first part is always x."""

    settings_type: type[SettingsT]
    layout: Layout
    scalars_per_round: int
    advice = "Try a smaller step."  # for a run that diverges or fails

    def __init__(self, stacked: Stacked, settings: SettingsT, random: np.random.Generator) -> None:
        self.stacked, self.settings, self.random = stacked, settings, random
        self.prepare()

    @abstractmethod
    def prepare(self) -> None:
        """Check the assumptions, and set `layout` and `scalars_per_round`."""

    def initial_state(self) -> Array:
        state = np.zeros(self.layout.owners.size)
        state[: self.stacked.size] = self.stacked.start
        return state

    @abstractmethod
    def steps(self, state: Array) -> Iterator[Step]: ...


class Iteration(Method[SettingsT]):
    """A method that takes one step a round."""

    @abstractmethod
    def advance(self, state: Array) -> tuple[Array, float]:
        """The next state, and the residual."""

    def steps(self, state: Array) -> Iterator[Step]:
        for rounds in count(1):
            state, residual = self.advance(state)
            yield Step(rounds, state, residual)


@dataclass(frozen=True)
class FlowSettings(Settings):
    step: float | None = None


FlowSettingsT = TypeVar("FlowSettingsT", bound=FlowSettings)


class Flow(Method[FlowSettingsT]):
    """A method that is a differential equation."""

    advice = "Check that the functions are convex, and leave step unset so that it adapts."

    @abstractmethod
    def rate(self, state: Array) -> Array: ...

    def residual(self, state: Array, rate: Array) -> float:
        return largest(rate)

    def allowed_error(self) -> Array | float:
        """Small enough that the integrator's own jitter does not pass for motion."""
        return min(self.settings.tolerance / 1000, 1e-6)

    def steps(self, state: Array) -> Iterator[Step]:
        followed = integrate(self.rate, state, self.allowed_error(), self.settings.step)
        for rounds, reached, rate in followed:
            yield Step(rounds, reached, self.residual(reached, rate))
