"""Whatever a laser scanner sees."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from safe_dist_cbf.barriers.base import Barrier
from safe_dist_cbf.models.keys import ADDED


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

    `sensor_pose` is the scanner's [x, y, theta] in the robot's frame. docs/lasers.md explains the
    other keys.
    """

    topic: str = "scan"
    margin: float = 0.0
    sensor_pose: tuple[float, float, float] = (0.0, 0.0, 0.0)
    timeout: float = 0.5
    upside_down: bool = field(default=False, metadata=ADDED)
    self_radius: float = field(default=0.0, metadata=ADDED)
    mover_speed: float = field(default=0.0, metadata=ADDED)
    empty_is_clear: bool = field(default=False, metadata=ADDED)

    solid = True
