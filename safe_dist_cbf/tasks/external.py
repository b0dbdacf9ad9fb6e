"""Someone else drives, and the controller only filters."""

from dataclasses import dataclass

from safe_dist_cbf.models.geometry import Vector, to_world
from safe_dist_cbf.tasks.base import Situation, Task


@dataclass(frozen=True, kw_only=True)
class External(Task):
    """The nominal command is `cmd_vel_nominal`, or zero once that is `timeout` seconds old.

    `unstick` has no effect: a safe request passes unchanged.
    """

    timeout: float = 0.5

    def velocity(self, situation: Situation) -> Vector:
        return to_world(situation.pose.theta, situation.request)
