"""The laser scanner of a simulated robot. The controller uses none of this."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from safe_dist_cbf.barriers.scan import LaserScan, Scan
from safe_dist_cbf.barriers.solid import Capsule, Solid
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.sim.body import Body

RAYS = 360
RANGE_MIN, RANGE_MAX = 0.0, 12.0

_STEP = math.tau / RAYS
_LONGEST_PERIOD = 0.1
_SWEEPS_PER_TIMEOUT = 3
_FETCH_DISTANCE = 1.0


class Laser:
    """Sees all round, at once and without noise, from where `barrier` says that it is mounted."""

    def __init__(self, barrier: Scan, solids: Sequence[Solid]) -> None:
        self.barrier, self._solids = barrier, solids
        self.period = min(_LONGEST_PERIOD, barrier.timeout / _SWEEPS_PER_TIMEOUT)
        self._sweeps = -1
        self._fetched_at, self._capsules = (math.inf, math.inf), np.empty((0, 5))

    def is_due(self, time: float) -> bool:
        return self._count(time) != self._sweeps

    def sweep(self, time: float, body: Body, team: Iterable[Body]) -> LaserScan:
        """What `body` sees of the solids and of the rest of `team`."""
        self._sweeps = self._count(time)
        ahead, left, yaw = self.barrier.sensor_pose
        cos, sin = math.cos(body.theta), math.sin(body.theta)
        x, y = body.x + ahead * cos - left * sin, body.y + ahead * sin + left * cos
        discs = [Capsule(b.x, b.y, b.x, b.y, b.robot.radius) for b in team if b is not body]
        capsules = np.concatenate([self._solids_near(x, y), np.reshape(discs, (-1, 5))])
        ranges = cast_rays(Pose(x, y, body.theta + yaw), capsules)
        ranges[ranges > RANGE_MAX] = math.inf
        if self.barrier.upside_down:
            ranges = np.roll(ranges[::-1], 1)
        return LaserScan(time, 0.0, _STEP, RANGE_MIN, RANGE_MAX, ranges.tolist())

    def _count(self, time: float) -> int:
        return math.floor(time / self.period + 1e-6)

    def _solids_near(self, x: float, y: float) -> np.ndarray:
        """A map has many capsules, so they are fetched anew only after some travel."""
        if math.dist((x, y), self._fetched_at) > _FETCH_DISTANCE:
            reach = RANGE_MAX + _FETCH_DISTANCE
            near = [each for solid in self._solids for each in solid.capsules_near(x, y, reach)]
            self._fetched_at, self._capsules = (x, y), np.reshape(near, (-1, 5))
        return self._capsules


def cast_rays(origin: Pose, capsules: np.ndarray) -> np.ndarray:
    """Metres to the first of `capsules`, (K, 5), along `RAYS` even bearings from the heading."""
    # In the scanner's frame, as complex numbers.
    turn = np.exp(-1j * origin.theta)
    a = (capsules[:, 0] - origin.x + 1j * (capsules[:, 1] - origin.y)) * turn
    b = (capsules[:, 2] - origin.x + 1j * (capsules[:, 3] - origin.y)) * turn
    ray, which = _candidates((a + b) / 2, np.abs(b - a) / 2 + capsules[:, 4])
    # In each ray's frame, where it runs along the positive real axis.
    turn = np.exp(-1j * _STEP * ray)
    a, b, radius = a[which] * turn, b[which] * turn, capsules[which, 4]
    ranges = np.full(RAYS, math.inf)
    with np.errstate(invalid="ignore", divide="ignore"):  # A miss is NaN.
        side = 1j * radius * (b - a) / np.abs(b - a)
        hits = [end.real - np.sqrt(radius**2 - end.imag**2) for end in (a, b)]
        hits += [_crossing(a + side, b + side), _crossing(a - side, b - side)]
        nearest = np.where(np.array(hits) > 0, hits, math.inf).min(axis=0)
    np.minimum.at(ranges, ray, nearest)
    return ranges


def _candidates(centres: np.ndarray, radii: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each pair of a ray and a disc that it may meet, as two arrays of indices."""
    distances = np.abs(centres)
    outside = distances > radii
    half_width = np.full(len(centres), math.pi)
    half_width[outside] = np.arcsin(radii[outside] / distances[outside])
    first = np.floor((np.angle(centres) - half_width) / _STEP).astype(int)
    counts = np.ceil(2 * half_width / _STEP).astype(int) + 2
    which = np.repeat(np.arange(len(centres)), counts)
    within = np.arange(len(which)) - (np.cumsum(counts) - counts)[which]
    return (first[which] + within) % RAYS, which


def _crossing(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Where each segment crosses the real axis, or NaN."""
    fraction = a.imag / (a.imag - b.imag)
    within = np.abs(fraction - 0.5) <= 0.5 + 1e-9  # No ray slips through where two segments join.
    return np.where(within, a.real + fraction * (b.real - a.real), math.nan)
