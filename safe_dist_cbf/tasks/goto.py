"""Each robot heads for its own goal."""

from dataclasses import dataclass

from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.tasks.base import Situation, Task


@dataclass(frozen=True, kw_only=True)
class GoTo(Task):
    """u_i = gain (goal_i - p_i)."""

    def velocity(self, situation: Situation) -> Vector:
        pose, (goal_x, goal_y) = situation.pose, situation.goal
        return self.gain * (goal_x - pose.x), self.gain * (goal_y - pose.y)
