"""Distributed control barrier functions that keep a team of mobile robots safe.

The names in `__all__`, here and in `scenario`, `gazebo` and `optim`, are public. All else is
private.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from safe_dist_cbf.barriers.base import Face, RobotBarrier, TeamBarrier
    from safe_dist_cbf.barriers.scan import LaserScan
    from safe_dist_cbf.controller.agent import Agent
    from safe_dist_cbf.controller.events import Action, Order, Request
    from safe_dist_cbf.controller.status import State
    from safe_dist_cbf.errors import InputError, RunError, SafeDistCbfError
    from safe_dist_cbf.models.geometry import Pose, Twist
    from safe_dist_cbf.models.robot import Robot
    from safe_dist_cbf.scenario import Scenario, load_scenario
    from safe_dist_cbf.sim.simulator import simulate
    from safe_dist_cbf.tasks.base import Situation, Task

__all__ = [
    "Action",
    "Agent",
    "Face",
    "InputError",
    "LaserScan",
    "Order",
    "Pose",
    "Request",
    "Robot",
    "RobotBarrier",
    "RunError",
    "SafeDistCbfError",
    "Scenario",
    "Situation",
    "State",
    "Task",
    "TeamBarrier",
    "Twist",
    "load_scenario",
    "simulate",
]

_HOMES = {
    "barriers.base": ("Face", "RobotBarrier", "TeamBarrier"),
    "barriers.scan": ("LaserScan",),
    "controller.agent": ("Agent",),
    "controller.events": ("Action", "Order", "Request"),
    "controller.status": ("State",),
    "errors": ("InputError", "RunError", "SafeDistCbfError"),
    "models.geometry": ("Pose", "Twist"),
    "models.robot": ("Robot",),
    "scenario": ("Scenario", "load_scenario"),
    "sim.simulator": ("simulate",),
    "tasks.base": ("Situation", "Task"),
}


def __getattr__(name: str) -> Any:
    # On first use, so that a small process like the watchdog does not load numpy.
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
