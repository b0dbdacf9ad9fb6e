"""Whether a robot is getting any closer to its goal."""

import math


class Progress:
    """A gain counts once it is `step` metres on the closest that the robot has been."""

    def __init__(self, step: float) -> None:
        self._step, self._closest, self._gained_at = step, math.inf, 0.0

    def stalled_for(self, now: float, distance: float) -> float:
        """Take note of the distance to go. Gives the seconds since the last gain."""
        if distance < self._closest - self._step:
            self._closest, self._gained_at = distance, now
        return now - self._gained_at

    def forget(self) -> None:
        self._closest = math.inf
