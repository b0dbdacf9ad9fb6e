"""The laser that a `scan` barrier reads, as a `gpu_lidar`."""

import math
from xml.etree.ElementTree import Element

from safe_dist_cbf.barriers.scan import Scan
from safe_dist_cbf.gazebo import sdf
from safe_dist_cbf.gazebo.robots import HEIGHT
from safe_dist_cbf.models.robot import Robot

_RAYS = 360
_RANGE = {"min": 0.02, "max": 12.0}
_LEAST_RATE = 10.0
_SWEEPS_PER_TIMEOUT = 3


def add_lidar(link: Element, robot: Robot, scan: Scan, name: str) -> None:
    """It sits inside the robot's disc, which is invisible from within."""
    x, y, theta = scan.sensor_pose
    last_angle = math.pi - math.tau / _RAYS
    rays = {"samples": _RAYS, "min_angle": -math.pi, "max_angle": last_angle}
    sensor: sdf.Content = {
        "pose": (x, y, HEIGHT / 2, math.pi * scan.upside_down, 0.0, theta),
        "topic": robot.resolve(scan.topic),
        "update_rate": max(_LEAST_RATE, _SWEEPS_PER_TIMEOUT / scan.timeout),
        "lidar": {"scan": {"horizontal": rays}, "range": _RANGE},
    }
    sdf.add(link, "sensor", sensor, name=name, type="gpu_lidar")
