"""The team takes the shape of its goals, and its leaders carry the shape there."""

from dataclasses import dataclass

from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.tasks.base import Situation, Task


@dataclass(frozen=True, kw_only=True)
class Formation(Task):
    """u_i = gain (sum_j (e_i - e_j) + delta_i e_i), with e = goal - p (Tan et al., VIII-B).

    delta_i is 1 for a leader. A robot that is `alone` makes straight for its own goal: it may be
    cut off from the leaders, or its place in the moving shape may be inside an obstacle.
    """

    leaders: tuple[str, ...]

    def velocity(self, situation: Situation) -> Vector:
        error_x = situation.goal[0] - situation.pose.x
        error_y = situation.goal[1] - situation.pose.y
        if situation.alone:
            return self.gain * error_x, self.gain * error_y
        leads = situation.robot.name in self.leaders
        pull_x, pull_y = (error_x, error_y) if leads else (0.0, 0.0)
        for _, (x, y), (goal_x, goal_y) in situation.neighbours:
            pull_x += error_x - (goal_x - x)
            pull_y += error_y - (goal_y - y)
        return self.gain * pull_x, self.gain * pull_y
