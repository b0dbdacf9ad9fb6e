"""Someone else drives, and the controller only filters."""

import math
from dataclasses import dataclass

from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.tasks.base import Situation, Task


@dataclass(frozen=True, kw_only=True)
class External(Task):
    """The nominal command is `cmd_vel_nominal`, or zero once that is `timeout` seconds old.

    `unstick` has no effect: a safe request passes unchanged.
    """

    timeout: float = 0.5

    def velocity(self, situation: Situation) -> Vector:
        forward, left, _ = situation.request
        cos, sin = math.cos(situation.pose.theta), math.sin(situation.pose.theta)
        return cos * forward - sin * left, sin * forward + cos * left
