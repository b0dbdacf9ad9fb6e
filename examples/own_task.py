"""A task of your own. Run it with `safe-dist-cbf sim examples/own_task.yaml`."""

from dataclasses import dataclass

from safe_dist_cbf import Task


@dataclass(frozen=True, kw_only=True)
class CircleThenPark(Task):
    """Circles the origin anticlockwise for `seconds`, and then heads for the goal."""

    seconds: float = 5.0  # Each field is a key in the scenario, as are `gain` and `speed`.

    def velocity(self, situation):
        # In the world frame. It may ignore walls and teammates: the barriers see to those.
        x, y = situation.pose.x, situation.pose.y
        if situation.time < self.seconds:
            return -self.gain * y, self.gain * x
        goal_x, goal_y = situation.goal
        return self.gain * (goal_x - x), self.gain * (goal_y - y)
