"""How fast a robot's laser scanners let it go (docs/lasers.md)."""

import math

import numpy as np

from safe_dist_cbf.controller.safety.hazards import GUARD
from safe_dist_cbf.controller.safety.stopping_set import StoppingSet, speed_within, stopping_set
from safe_dist_cbf.controller.sensing import movers
from safe_dist_cbf.controller.sensing.motion import Motion, Path
from safe_dist_cbf.controller.sensing.scan_tracker import OUT_OF_VIEW, Returns, ScanTracker
from safe_dist_cbf.models.geometry import Twist
from safe_dist_cbf.models.robot import Robot


def among_movers(
    scans: ScanTracker, robot: Robot, motion: Motion, twist: Twist
) -> tuple[Twist, str]:
    """`twist`, slowed so that the robot is at rest before a thing could reach it, and for what."""
    subject = ""
    for barrier, gap in scans.gaps_to_movers():
        if (part := movers.part_allowed(robot, motion, barrier.mover_speed, gap, twist)) < 1.0:
            twist, subject = twist.scaled(part), barrier.name
    return twist, subject


def speed_allowed(
    scans: ScanTracker, robot: Robot, motion: Motion, twist: Twist
) -> tuple[float, str]:
    """As much of the speed of `twist` as is safe among standing things, and what cut it.

    Scans are in the robot's own frame, so the errors of its pose play no part.
    """
    speed = math.hypot(twist.forward, twist.left)
    ahead = stopping_set(robot, motion, 0.0, 0.0, twist)
    if not ahead.length:
        return speed, ""
    course = math.atan2(twist.left, twist.forward) if speed else motion.course
    path = motion.path_since(scans.oldest, course)
    bearing, half_angle, *_ = _since_scan(ahead, path)
    lengths = [(scans.view.reach(course, bearing, half_angle) - path.length, OUT_OF_VIEW)]
    for returns in scans.returns:
        if returns.clearance - path.length - GUARD < ahead.length:
            own = motion.path_since(returns.time, course)
            lengths.append((_free_length(returns, ahead, own), returns.subject))
    free, subject = min(lengths)
    if free >= ahead.length:
        return speed, ""
    return speed_within(robot, motion, max(free, 0.0)), subject


def _since_scan(ahead: StoppingSet, path: Path) -> StoppingSet:
    """The set that also holds `path`, from the robot's pose when that began."""
    half_angle = ahead.half_angle + (path.left + path.right) / 2
    return StoppingSet(
        ahead.bearing + (path.left - path.right) / 2,
        half_angle if half_angle < math.pi / 2 else math.pi,
        ahead.drift + path.off_course,
        ahead.length + path.length,
    )


def _free_length(returns: Returns, ahead: StoppingSet, path: Path) -> float:
    """As `Disc.free_length`, for all the returns at once."""
    sector, ranges = _since_scan(ahead, path), np.abs(returns.points)
    angles = np.abs(np.angle(returns.points * np.exp(-1j * sector.bearing))) - sector.half_angle
    radii, angles = returns.distances + sector.drift + GUARD, np.maximum(angles, 0.0)
    along, across = ranges * np.cos(angles), ranges * np.sin(angles)
    contact = along - np.sqrt(np.maximum(radii**2 - across**2, 0.0))
    # Two directions in a wider sector can lead against each other.
    slack = path.off_course if sector.half_angle <= math.pi / 4 else path.length
    leaves = (along <= -slack) & (not ahead.drift)
    misses = np.where(ranges > radii, (along <= 0.0) | (across >= radii), leaves)
    lengths = np.maximum(contact, ranges - returns.distances - GUARD)[~misses]
    return float(lengths.min(initial=math.inf)) - path.length
