"""What goes into an agent on a tick, and what comes out."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from safe_dist_cbf.barriers.scan import Scans
from safe_dist_cbf.controller.status import Status
from safe_dist_cbf.models.geometry import Pose, Twist, Vector

Packet = Sequence[float]
"""A message between robots as it travels: the data of a `Float64MultiArray`."""


class Action(IntEnum):
    """Bags store these numbers, so they never change."""

    STOP = 1
    RESUME = 2
    STOP_TEAM = 3
    RESUME_TEAM = 4
    SET_GOAL = 5
    RETIRE = 6


class Order(NamedTuple):
    """An operator's order. Teammates pass on and remember all but a new goal.

    SET_GOAL takes `position`. RETIRE declares that `robot` stands at `position` for good.
    """

    action: Action
    robot: str = ""
    position: Vector = (0.0, 0.0)


class Request(NamedTuple):
    """The latest `cmd_vel_nominal`, and when it came, on the agent's clock."""

    twist: Twist
    time: float


class Inputs(NamedTuple):
    """The arguments of `Agent.step`, in order."""

    now: float
    pose: Pose | None
    inbox: Sequence[Packet] = ()
    orders: Sequence[Order] = ()
    request: Request | None = None
    scan: Scans | None = None


class Decision(NamedTuple):
    """`twist` goes to the base, and only then `outbox` to the teammates that it names.

    `velocity` is what `twist` does to the robot's centre in the world frame. `nominal` is the
    same for the command that would have been sent with no barriers.
    """

    twist: Twist
    velocity: Vector
    nominal: Vector
    outbox: Sequence[tuple[str, Packet]]
    status: Status


class Tick(NamedTuple):
    """One step of one agent, whole. `number` counts from 0 in each incarnation."""

    robot: str
    incarnation: int
    number: int
    inputs: Inputs
    decision: Decision
