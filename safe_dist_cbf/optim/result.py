"""What a run gives back."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from safe_dist_cbf.errors import RunError
from safe_dist_cbf.optim.arrays import Array

Status = Literal["converged", "stopped", "budget_spent", "diverged", "failed"]


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The team after some rounds. `violation` is by how much the worst constraint is missed."""

    x: dict[Hashable, Array]
    cost: float
    violation: float
    rounds: int
    scalars_sent: int


@dataclass(frozen=True, eq=False)
class History:
    """An entry for the start, and one for each step."""

    cost: Array
    violation: Array
    rounds: NDArray[np.int64]
    scalars_sent: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Result(Snapshot):
    """The last snapshot of a run, how the run ended, and how it got there."""

    method: str
    settings: dict[str, object]
    status: Status
    history: History = field(repr=False)
    _state: Array = field(repr=False)

    @property
    def worst_violation(self) -> float:
        return float(self.history.violation.max())


class NotConvergedError(RunError):
    """The run diverged, failed or spent its budget. `partial` is the run up to then."""

    def __init__(self, message: str, partial: Result) -> None:
        super().__init__(message)
        self.partial = partial

    def __reduce__(self) -> tuple[type["NotConvergedError"], tuple[str, Result]]:
        # Lets the error cross from a worker process in a parameter sweep.
        return type(self), (str(self), self.partial)
