"""What a barrier is. A subclass gives values and gradients; the agent builds the QP's rows."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from safe_dist_cbf.models.robot import Robot


class Face(NamedTuple):
    """A function of one robot's centre, evaluated there.

    `curvature` bounds the norm of its second derivative nearby, and is 0 for a linear function.
    It sizes the margins for pose error and held commands, so it must not be too small.
    """

    value: float
    gradient_x: float
    gradient_y: float
    curvature: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Barrier:
    """A function h that must stay at or above zero. Its fields are its scenario keys.

    `gain` (1/s) caps how fast h may fall: dh/dt >= -gain h. None derives it from the robots'
    `command_timeout`. A subclass raises ValueError from `__post_init__` to refuse its keys.
    """

    name: str
    gain: float | None = None

    solid: ClassVar[bool] = False
    """Whether a robot that this barrier blocks should look for a way round."""


@dataclass(frozen=True, kw_only=True)
class RobotBarrier(Barrier, ABC):
    """A barrier that every robot keeps by itself."""

    convex: ClassVar[bool] = False
    """Whether each face is convex, so that a straight path never does worse than its tangent."""

    @abstractmethod
    def faces(self, robot: Robot, x: float, y: float) -> Iterable[Face]:
        """The functions that must all stay at or above zero, for `robot` centred at (x, y)."""


@dataclass(frozen=True, kw_only=True)
class TeamBarrier(Barrier, ABC):
    """h = bound + bound_rate t - sum_i load(p_i), which no robot can keep alone.

    `robots` names those in the sum; None means all.
    """

    bound: float
    bound_rate: float = 0.0
    robots: tuple[str, ...] | None = None

    @abstractmethod
    def load(self, robot: Robot, x: float, y: float) -> Face:
        """How much of the bound `robot` takes up when centred at (x, y)."""


@dataclass(frozen=True, kw_only=True)
class PairBarrier(Barrier, ABC):
    """h = side (|p_i - p_j| - limit), kept by two robots who negotiate their shares of it."""

    side: ClassVar[int]
    """+1 keeps every pair apart; -1 keeps the pairs that the graph links together."""

    @abstractmethod
    def limit(self, first: Robot, second: Robot) -> float:
        """The distance between centres at which h is zero."""
