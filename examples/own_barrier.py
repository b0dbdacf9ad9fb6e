"""Two barriers of your own. Run them with `safe-dist-cbf sim examples/own_barrier.yaml`."""

from dataclasses import dataclass

from safe_dist_cbf import Face, RobotBarrier, TeamBarrier


@dataclass(frozen=True, kw_only=True)
class Tether(RobotBarrier):
    """Each robot stays within `length` metres of the origin: h = length^2 - |p|^2."""

    length: float  # Each field is a key in the scenario.

    def __post_init__(self):
        if self.length <= 0:
            raise ValueError("length must be above zero")

    def faces(self, robot, x, y):
        # h, its gradient, and a bound on the norm of its second derivative.
        return [Face(self.length**2 - x * x - y * y, -2 * x, -2 * y, curvature=2)]


@dataclass(frozen=True, kw_only=True)
class SumOfY(TeamBarrier):
    """h = bound - sum_i y_i. No robot can keep this alone, so they negotiate their shares."""

    def load(self, robot, x, y):
        return Face(y, 0, 1)
