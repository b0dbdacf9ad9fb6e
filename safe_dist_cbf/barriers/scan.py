"""Whatever a laser scanner sees."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from safe_dist_cbf.barriers.base import Barrier

SECTORS = 24
SECTOR_WIDTH = math.tau / SECTORS


class LaserScan(NamedTuple):
    """The fields of `sensor_msgs/LaserScan` that matter, and its time on the agent's clock."""

    time: float
    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    ranges: Sequence[float]


@dataclass(frozen=True, kw_only=True)
class Scan(Barrier):
    """h = distance to each laser return - r_i - margin.

    `sensor_pose` is the scanner's [x, y, theta] in the robot's frame. A scan that is older than
    `timeout` seconds stops the robot.
    """

    topic: str = "scan"
    margin: float = 0.0
    sensor_pose: tuple[float, float, float] = (0.0, 0.0, 0.0)
    timeout: float = 0.5

    solid = True

    def nearest_returns(self, scan: LaserScan) -> list[tuple[float, float]]:
        """(bearing of the sector's middle, least distance) for each sector with a return.

        Both are from the robot's centre, in its frame. One row for a whole sector bounds the
        size of the QP and still covers every return.
        """
        ranges = np.asarray(scan.ranges, dtype=float)
        valid = np.isfinite(ranges) & (ranges > 0)
        valid &= ~(ranges < scan.range_min) & ~(ranges > scan.range_max)
        sensor_x, sensor_y, sensor_theta = self.sensor_pose
        angles = sensor_theta + scan.angle_min + scan.angle_increment * np.flatnonzero(valid)
        x = sensor_x + ranges[valid] * np.cos(angles)
        y = sensor_y + ranges[valid] * np.sin(angles)
        sectors = np.rint(np.arctan2(y, x) / SECTOR_WIDTH).astype(int) % SECTORS
        nearest = np.full(SECTORS, np.inf)
        np.minimum.at(nearest, sectors, np.hypot(x, y))
        return [
            (sector * SECTOR_WIDTH, distance)
            for sector, distance in enumerate(nearest.tolist())
            if distance < math.inf
        ]
