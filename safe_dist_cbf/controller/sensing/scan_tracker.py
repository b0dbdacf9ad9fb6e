"""What a robot's laser last saw."""

import math

from safe_dist_cbf.barriers.scan import LaserScan, Scan
from safe_dist_cbf.controller.allocation.constraints import Demands
from safe_dist_cbf.controller.sensing.pose_tracker import PoseTracker


class ScanTracker:
    """Keeps the nearest returns of the latest scan. An unusable scan counts as a stale one."""

    def __init__(self, barrier: Scan, gain: float) -> None:
        self.barrier, self._gain = barrier, gain
        self._time = -math.inf
        self._returns: list[tuple[float, float]] = []

    def update(self, now: float, scan: LaserScan) -> None:
        if scan.time != self._time:
            usable = len(scan.ranges) and math.isfinite(sum(scan[:3]))
            self._time = min(scan.time, now) if usable else -math.inf
            self._returns = self.barrier.nearest_returns(scan) if usable else []

    def is_stale(self, now: float) -> bool:
        return now - self._time > self.barrier.timeout

    def demand(self, demands: Demands, tracker: PoseTracker) -> None:
        moved = tracker.moved_since(self._time)
        demands.keep_clear_of_returns(self.barrier, self._gain, self._returns, moved)
