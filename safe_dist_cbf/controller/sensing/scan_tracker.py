"""What a robot's laser scanners last saw, and whether that is fit to move on."""

import math
from collections import deque
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from safe_dist_cbf.barriers.scan import LaserScan, Scan, Scans
from safe_dist_cbf.controller.sensing.motion import Motion
from safe_dist_cbf.controller.sensing.movers import closing_distance
from safe_dist_cbf.controller.sensing.scan_memory import Placed, ScanMemory
from safe_dist_cbf.controller.sensing.sweep import BadScanError, Sweep
from safe_dist_cbf.controller.sensing.view import View
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.models.geometry import Pose, Twist
from safe_dist_cbf.models.robot import Robot

OUT_OF_VIEW = "what its lasers cannot see"

_REMEMBERED = "what its lasers saw earlier"
_CRAWL = 0.005
_NOWHERE = Pose(0.0, 0.0)


class Returns(NamedTuple):
    """Points in the robot's frame at `time`, and how far its centre must stay from each.

    `clearance` is the least of their distances less that.
    """

    barrier: Scan
    time: float
    points: np.ndarray
    distances: np.ndarray
    clearance: float
    remembered: bool = False

    @property
    def subject(self) -> str:
        return _REMEMBERED if self.remembered else self.barrier.name


class Scanner:
    """One barrier's scans. `worst_age` is how old the sweep before the latest became."""

    def __init__(self, barrier: Scan) -> None:
        self.barrier = barrier
        self.latest: Placed | None = None
        self.flaw = ""
        self.stamp = self.came = -math.inf
        self.worst_age = self.inside = 0.0


def greatest_age(barriers: Sequence[Scan]) -> float:
    """Of a sweep in use: `timeout` when it comes, and then as much again."""
    return 2 * max((barrier.timeout for barrier in barriers), default=0.0)


class ScanTracker:
    """`fault` says why the robot must stand. If it is None, `returns` and `view` hold.

    `oldest` is the time of the oldest sweep in use.
    """

    view: View

    def __init__(self, barriers: Sequence[Scan], robot: Robot, motion: Motion) -> None:
        self.scanners = {barrier.name: Scanner(barrier) for barrier in barriers}
        self._robot, self._motion, self._memory = robot, motion, greatest_age(barriers)
        self.fault: tuple[State, str] | None = None
        self.returns: list[Returns] = []
        self._now = self.oldest = -math.inf
        self._past = ScanMemory(robot)
        self._poses: deque[tuple[float, Pose]] = deque()

    def forget(self) -> None:
        """Drop all that was placed by earlier poses."""
        self._past = ScanMemory(self._robot)

    def update(self, now: float, scans: Scans | None, pose: Pose | None) -> None:
        """`pose` is the latest good one, or None if there has been none."""
        if pose is not None:
            self._note_pose(now, pose)
        if isinstance(scans, LaserScan):
            scans = {next(iter(self.scanners)): scans}
        for name, scan in (scans or {}).items():
            if name not in self.scanners:
                names = ", ".join(self.scanners)
                raise InputError(f"no scan barrier is called {name!r}. Choose from {names}.")
            self._take(now, self.scanners[name], scan)
        self._now, self.fault = now, self._find_fault(now)

    def gaps_to_movers(self) -> Iterator[tuple[Scan, float]]:
        """For each barrier with a `mover_speed`, how near the body anything can be by now."""
        for scanner in self.scanners.values():
            if (speed := scanner.barrier.mover_speed) and scanner.latest:
                sweep, _, time = scanner.latest
                travelled, _ = self._motion.since(self._motion.odometer_at(time))
                # By the usual age of a scan at least, or the speed would pulse with each one.
                age = max(self._now - time, scanner.worst_age)
                yield scanner.barrier, sweep.gap - travelled - speed * age

    def explain(
        self, proposed: Twist, cut_for: str, held_by: Container[str]
    ) -> tuple[State, str] | None:
        """What to tell the operator, given what the gate cut the `proposed` command for."""
        for name, scanner in self.scanners.items():
            if scanner.inside:
                return State.SEES_ITSELF, f"{name} has returns up to {scanner.inside:.2f} m"
        for barrier, gap in self.gaps_to_movers():
            least = closing_distance(self._robot, barrier.mover_speed, 0.0, 0.0)
            if cut_for == barrier.name or gap < least:
                return State.MOVER_NEAR, barrier.name
        if cut_for == OUT_OF_VIEW:
            why = self.view.why_unseen(math.atan2(proposed.left, proposed.forward))
            return State.UNSEEN, why or "it could not stop within its lasers' view and range_max"
        stands = cut_for == _REMEMBERED or math.hypot(proposed.forward, proposed.left) < _CRAWL
        if stands and _REMEMBERED in held_by:
            return State.UNSEEN, "a thing that it saw earlier is in the way. Resume if it has gone"
        return None

    def _note_pose(self, now: float, pose: Pose) -> None:
        poses, time = self._poses, now if pose.time is None else min(pose.time, now)
        if not poses or time > poses[-1][0]:
            poses.append((time, pose))
        while poses[0][0] < time - self._memory:
            poses.popleft()

    def _take(self, now: float, scanner: Scanner, scan: LaserScan) -> None:
        if scan.time == scanner.stamp or now - scan.time > scanner.barrier.timeout:
            return
        scanner.stamp, scanner.came = scan.time, now
        try:
            sweep = Sweep(scanner.barrier, self._robot.radius, scan)
        except BadScanError as error:
            scanner.flaw = str(error)
            return
        time, old = min(scan.time, now), scanner.latest
        _, pose = min(self._poses, key=lambda entry: abs(entry[0] - time), default=(0.0, _NOWHERE))
        scanner.latest, scanner.flaw = Placed(sweep, pose, time), ""
        # The most that it has been, in whole centimetres, so that the status stays the same.
        inside = math.ceil(100 * sweep.inside - 1e-3) / 100
        scanner.inside = max(inside, scanner.inside, 0.01) if sweep.inside else 0.0
        current = [each.latest for each in self.scanners.values() if each.latest]
        if old is not None and old.pose is not _NOWHERE:
            scanner.worst_age = min(now - old.time, scanner.barrier.timeout)
            self._past.retire(old, current, self.view.is_narrow)
        self._gather(now, scanner.latest, current)

    def _gather(self, now: float, newest: Placed, current: Sequence[Placed]) -> None:
        past, self.oldest = self._past, min(each.time for each in current)
        self.view = View(
            [each.sweep for each in current],
            self._robot.radius,
            lambda points: past.was_clear(newest.to_world(points), now),
        )
        groups = [(each, each.sweep.points, each.sweep.distances, False) for each in current]
        groups.append((newest, newest.from_world(past.points), past.distances, True))
        self.returns = [
            Returns(sweep.barrier, time, points, keep, float((np.abs(points) - keep).min()), old)
            for (sweep, _, time), points, keep, old in groups
            if len(points)
        ]

    def _find_fault(self, now: float) -> tuple[State, str] | None:
        for name, scanner in self.scanners.items():
            if now - scanner.came > scanner.barrier.timeout:
                return State.STALE_SCAN, name
            if scanner.flaw:
                return State.BAD_SCAN, f"{name}: {scanner.flaw}"
        return None
