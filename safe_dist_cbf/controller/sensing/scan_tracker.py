"""What a robot's laser last saw."""

import math

from safe_dist_cbf.barriers.scan import LaserScan, Scan


class ScanTracker:
    """Keeps the nearest returns of the latest scan. An unusable scan counts as a stale one."""

    def __init__(self, barrier: Scan) -> None:
        self.barrier = barrier
        self.time = -math.inf
        self.returns: list[tuple[float, float]] = []

    def update(self, now: float, scan: LaserScan) -> None:
        if scan.time != self.time:
            usable = len(scan.ranges) and math.isfinite(sum(scan[:3]))
            self.time = min(scan.time, now) if usable else -math.inf
            self.returns = self.barrier.nearest_returns(scan) if usable else []

    def is_stale(self, now: float) -> bool:
        return now - self.time > self.barrier.timeout
