"""Scanners with the faults of real ones, and one robot that a test drives among things."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from core.kit import Bench, scenario_of

from safe_dist_cbf.barriers.scan import LaserScan
from safe_dist_cbf.controller.events import Request
from safe_dist_cbf.models.geometry import Twist

RADIUS = 0.125
ROBOT = {
    "model": "differential",
    "radius": RADIUS,
    "max_speed": 0.14,
    "max_turn_rate": 1,
    "max_accel": 1,
    "pose_error": 0.03,
}
AHEAD, BACK = Twist(0.14), Twist(-0.1)
DEGREE = math.tau / 360


def wall(start, end):
    """Things are discs, (x, y, radius), and a wall is a row of them that overlap."""
    count = math.ceil(math.dist(start, end) / 0.01) + 1
    return [(x, y, 0.02) for x, y in np.linspace(start, end, count).tolist()]


def gap(things, x, y):
    discs = np.reshape(things, (-1, 3))
    gaps = np.hypot(discs[:, 0] - x, discs[:, 1] - y) - discs[:, 2] - RADIUS
    return float(gaps.min(initial=math.inf))


@dataclass
class Scanner:
    """`spoil` may change the ranges, given the angles of the rays. `place` is x, y, yaw."""

    rays: int = 360
    first: float = -math.pi
    step: float = DEGREE
    range_min: float = 0.05
    range_max: float = 8.0
    too_near: float = -math.inf
    place: tuple = (0.0, 0.0, 0.0)
    mirrored: bool = False
    spoil: Callable = lambda angles, ranges: ranges

    def scan(self, time, pose, things):
        (x, y, theta), (ahead, left, yaw) = pose[:3], self.place
        x += ahead * math.cos(theta) - left * math.sin(theta)
        y += ahead * math.sin(theta) + left * math.cos(theta)
        angles = self.first + self.step * np.arange(self.rays)
        bearings = (theta + yaw + (-angles if self.mirrored else angles))[:, None]
        dx, dy, radii = (np.reshape(things, (-1, 3)) - (x, y, 0)).T
        cos, sin = np.cos(bearings), np.sin(bearings)
        along, inside = dx * cos + dy * sin, radii**2 - (dy * cos - dx * sin) ** 2
        hits = np.where((along > 0) & (inside > 0), along - np.sqrt(np.abs(inside)), math.inf)
        ranges = hits.min(axis=1, initial=math.inf)
        ranges[ranges > self.range_max] = math.inf
        ranges[ranges < self.range_min] = self.too_near
        ranges = self.spoil((angles + math.pi) % math.tau - math.pi, ranges)
        limits = self.range_min, self.range_max
        return LaserScan(time, self.first, self.step, *limits, ranges.tolist())


def field_of(degrees, **keys):
    return Scanner(rays=degrees + 1, first=-degrees / 2 * DEGREE, **keys)


def covered(first, last, reading):
    """From `first` to `last` degrees."""
    return lambda angles, ranges: np.where(
        (first * DEGREE <= angles) & (angles <= last * DEGREE), reading, ranges
    )


def scattered(reading, fraction=0.15):
    chance = np.random.default_rng(1)
    return lambda _, ranges: np.where(chance.random(len(ranges)) < fraction, reading, ranges)


def four_posts(angles, ranges):
    """Each is 12 degrees wide, and 0.1 m from the scanner."""
    return np.where(np.abs(angles % (math.pi / 2) - math.pi / 4) < 6 * DEGREE, 0.1, ranges)


class Drive:
    """The robot starts at the origin, and scans at 10 Hz. With no `goal` it takes requests.

    `scanners` are one, or several by name. `keys` are those of the scan barriers.
    """

    def __init__(self, scanners, things=(), goal=None, robot=None, noise=0.0, **keys):
        self.scanners = scanners if isinstance(scanners, dict) else {"scan": scanners}
        barriers = [
            {"type": "scan", "name": name, "topic": name, "sensor_pose": list(scanner.place)}
            | {"margin": 0.02}
            | keys
            for name, scanner in self.scanners.items()
        ]
        self.bench = Bench(
            scenario_of(
                ((0, 0, 0), goal or (99, 0)),
                defaults=ROBOT | (robot or {}),
                task="goto" if goal else "external",
                barriers=barriers,
            )
        )
        self.body, self.things = self.bench.bodies["a"], list(things)
        self._noise, self._chance = noise, random.Random(0)
        self.least_gap, self.decisions = math.inf, []

    def run(self, seconds, request=AHEAD):
        for _ in range(round(seconds * 20)):
            self.tick(request, self.scans() if len(self.decisions) % 2 == 0 else None)
        return self

    def scans(self):
        now, pose = self.bench.now, self.body.pose
        return {name: each.scan(now, pose, self.things) for name, each in self.scanners.items()}

    def tick(self, request, scan, **more):
        x, y, *_ = pose = self.body.pose
        size, angle = self._noise * self._chance.random(), self._chance.uniform(0, math.tau)
        pose = pose._replace(x=x + size * math.cos(angle), y=y + size * math.sin(angle))
        request = Request(request, self.bench.now)
        self.bench.tick(a={"pose": pose, "request": request, "scan": scan} | more)
        self.decisions.append(self.bench.last["a"])
        self.least_gap = min(self.least_gap, gap(self.things, self.body.x, self.body.y))

    @property
    def state(self):
        return self.decisions[-1].status.state

    @property
    def words(self):
        return self.decisions[-1].status.explain()

    @property
    def moved(self):
        return math.hypot(self.body.x, self.body.y)
