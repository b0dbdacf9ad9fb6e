"""The team takes the shape of its goals, and its leaders carry the shape there."""

from dataclasses import dataclass

from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.tasks.base import Situation, Task


@dataclass(frozen=True, kw_only=True)
class Formation(Task):
    """u_i = gain (sum_j (e_i - e_j) + delta_i e_i), with e = goal - p (Tan et al., VIII-B).

    delta_i is 1 for a leader. Once a robot is retired everyone leads, because the loss may have
    cut some off from the leaders.
    """

    leaders: tuple[str, ...]

    def velocity(self, situation: Situation) -> Vector:
        error_x = situation.goal[0] - situation.pose.x
        error_y = situation.goal[1] - situation.pose.y
        leads = situation.depleted or situation.robot.name in self.leaders
        pull_x, pull_y = (error_x, error_y) if leads else (0.0, 0.0)
        for _, (x, y), (goal_x, goal_y) in situation.neighbours:
            pull_x += error_x - (goal_x - x)
            pull_y += error_y - (goal_y - y)
        return self.gain * pull_x, self.gain * pull_y
