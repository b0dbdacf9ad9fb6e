"""What a task is: the velocity a robot would choose if there were no barriers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from safe_dist_cbf.models.geometry import Pose, Twist, Vector
from safe_dist_cbf.models.robot import Robot


class Neighbour(NamedTuple):
    """What a teammate last said of itself."""

    name: str
    position: Vector
    goal: Vector


class Situation(NamedTuple):
    """All that a task may know.

    `time` is in seconds since the team started. `neighbours` are those that the graph links to
    this robot, less the retired and the silent. `alone` says that the robot cannot count on them
    to get it there: someone is retired or silent, or it has long been blocked.
    `request` is the latest `cmd_vel_nominal`, and zero unless the task is `external`.
    """

    time: float
    robot: Robot
    pose: Pose
    goal: Vector
    neighbours: Sequence[Neighbour]
    alone: bool
    request: Twist


@dataclass(frozen=True, kw_only=True)
class Task(ABC):
    """A nominal controller. Its fields are its scenario keys.

    The agent caps the result at `speed`, and with `unstick` finds routes and gives way.
    A robot within `tolerance` metres of its goal has arrived.
    """

    gain: float = 1.0
    speed: float = math.inf
    tolerance: float = 0.05
    unstick: bool = True

    @abstractmethod
    def velocity(self, situation: Situation) -> Vector:
        """The nominal velocity in the world frame, in m/s."""
