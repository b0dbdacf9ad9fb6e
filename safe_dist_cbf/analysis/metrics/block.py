"""The unit in which a run streams through the analysis, from the simulator or from a bag."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from safe_dist_cbf.controller.events import Tick

Array = NDArray[np.float64]


class Track(NamedTuple):
    """`times` is (T,). `poses` is (T, robots, 3): true x, y and theta, or NaN for unknown."""

    times: Array
    poses: Array


class Gap(NamedTuple):
    """A time in which the robot's pose is unknown."""

    robot: str
    start: float
    end: float


class Block(NamedTuple):
    """A few seconds of a run.

    `judged` has every instant at which any robot's pose was recorded. `rows` is at the control
    rate, from t = 0. `ticks` are in order of time, and `retired` says who was retired when.
    """

    judged: Track
    rows: Track
    ticks: Sequence[tuple[float, Tick]]
    retired: Sequence[tuple[float, str]] = ()
    gaps: Sequence[Gap] = ()
