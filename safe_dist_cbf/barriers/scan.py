"""Whatever a laser scanner sees."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from safe_dist_cbf.barriers.base import Barrier

SECTORS = 24
SECTOR_WIDTH = math.tau / SECTORS


class Mounting(NamedTuple):
    """A scanner's pose in the robot's frame. Upside down, its angles run clockwise from `theta`."""

    x: float = 0.0
    y: float = 0.0
    theta: float = 0.0
    upside_down: bool = False


class LaserScan(NamedTuple):
    """The fields of `sensor_msgs/LaserScan` that matter.

    `time` is that of the first ray, on the agent's clock. `mounting` overrides the barrier's.
    """

    time: float
    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    ranges: Sequence[float]
    mounting: Mounting | None = None


Scans = LaserScan | Mapping[str, LaserScan]
"""New scans by the names of their barriers. One with no name is for the first barrier."""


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
        sensor_x, sensor_y, sensor_theta, upside_down = scan.mounting or (*self.sensor_pose, False)
        angles = scan.angle_min + scan.angle_increment * np.flatnonzero(valid)
        angles = sensor_theta + (-angles if upside_down else angles)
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
