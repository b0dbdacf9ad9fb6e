"""Laser returns as a few discs, for the QP's rows and for steering. The gate tests each return."""

import cmath
import math

import numpy as np

from safe_dist_cbf.controller.safety.hazards import GUARD, Disc, Hazard
from safe_dist_cbf.controller.safety.stopping_set import StoppingSet
from safe_dist_cbf.controller.sensing.motion import Motion
from safe_dist_cbf.controller.sensing.movers import closing_distance
from safe_dist_cbf.controller.sensing.scan_memory import nearest_in_cells
from safe_dist_cbf.controller.sensing.scan_tracker import ScanTracker
from safe_dist_cbf.models.robot import Robot

SECTORS = 24
_SPEED_TO_LEAVE = 0.1
"""In m/s. A robot keeps far enough from what may move to be allowed this much."""


class _Return(Disc):
    """The nearest return in one sector, where it is likely to be by now."""

    __slots__ = ()

    def free_length(self, sector: StoppingSet) -> float:
        return math.inf


def nearest_returns(
    scans: ScanTracker, robot: Robot, motion: Motion, heading: float, horizon: float
) -> list[Hazard]:
    """Those with a clearance below `horizon`, moved by the robot's commands since their scan."""
    discs: list[Hazard] = []
    for returns in scans.returns:
        barrier, time, points, distances, clearance, remembered = returns
        path, extra = motion.path_since(time, motion.course), 0.0
        if barrier.mover_speed and not remembered:
            extra = closing_distance(robot, barrier.mover_speed, _SPEED_TO_LEAVE, 0.0)
            extra += barrier.mover_speed * scans.scanners[barrier.name].worst_age
        if clearance - extra - path.length >= horizon:
            continue
        turned, contact = path.left - path.right, robot.radius + barrier.margin
        outside = not remembered and bool(np.abs(points).min() < contact - GUARD)
        step = cmath.rect(path.length - path.off_course, motion.course + turned / 2)
        points = (points - step) * cmath.exp(1j * (heading - turned))
        kept = nearest_in_cells(points, distances, SECTORS)
        for point, distance in zip(points[kept].tolist(), distances[kept].tolist(), strict=True):
            if abs(point) - distance - extra < horizon:
                offset = point.real, point.imag
                disc = _Return(barrier, returns.subject, offset, distance + extra, 0.0)
                disc.outside = outside
                discs.append(disc)
    return discs
