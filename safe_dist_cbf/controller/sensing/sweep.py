"""What one laser scan shows, and in which directions it shows nothing (docs/lasers.md).

Points are complex numbers, x + iy, in the robot's frame at the time of the scan.
"""

import math
from collections.abc import Iterator
from enum import IntEnum

import numpy as np

from safe_dist_cbf.barriers.scan import LaserScan, Mounting, Scan
from safe_dist_cbf.models.geometry import is_plausible

_BINS = 720
_BIN = math.tau / _BINS
_BEARINGS = np.arange(_BINS) * _BIN

_SCATTER, _SCATTERED_RAYS = math.radians(10), 4
"""A gap of empty rays that is no wider than either of these is noise."""
_SHADOW = math.radians(30)
"""The widest shadow of the robot's own body that it drives by."""
_FIELD_EDGE = math.radians(120)
"""A gap as wide as this marks the end of the field of view, whatever its rays read."""
_NEARLY_LOST = 1.25
"""A thing within this many times `range_min`, whose ray goes empty, may have come too near."""
_ROUNDING = 1e-6  # Ranges travel as float32.


class Sight(IntEnum):
    """What a scanner has in one direction."""

    SEEN = 0
    EMPTY = 1
    NO_RAY = 2
    BODY = 3


class BadScanError(ValueError):
    """Its text names the field at fault."""


class Sweep:
    """`points` are the returns, and `distances` how far the robot's centre must stay from each.

    `reach` is how far the centre can go before the body leaves the scanner's range, and `gap`
    the lesser of that and the body's distance to a return. `inside` is the distance from the centre
    to the furthest return within the robot's radius, or 0.
    """

    def __init__(self, barrier: Scan, radius: float, scan: LaserScan) -> None:
        mounting = scan.mounting or Mounting(*barrier.sensor_pose)
        _check_fields(scan, mounting)
        self.barrier, self.range_min = barrier, max(scan.range_min, 0.0)
        self.origin = complex(mounting.x, mounting.y)
        self.reach = scan.range_max - abs(self.origin) - radius - barrier.margin
        if not self.reach > 0.0:
            raise BadScanError(f"range_max is {scan.range_max:g}, too short to see past the robot")
        handedness = -1 if mounting.upside_down or barrier.upside_down else 1
        first = mounting.theta + handedness * scan.angle_min
        step = handedness * scan.angle_increment
        ranges, empty = self._read(scan)

        hits = np.flatnonzero(ranges < math.inf)
        directions = np.exp(1j * (first + step * hits))
        points = self.origin + ranges[hits] * directions
        from_centre = np.abs(points)
        own = from_centre <= (barrier.self_radius + _ROUNDING if barrier.self_radius else -1.0)
        inside = (from_centre < radius) & ~own
        self.inside = float(from_centre[inside].max(initial=0.0))
        self.gap = min(float(from_centre[~own].min(initial=math.inf)) - radius, self.reach)

        # A return must not come so near that it would be lost, or taken for the robot's own.
        lost_at = self.range_min + (self.origin * directions.conj()).real
        distances = np.maximum(max(radius + barrier.margin, barrier.self_radius), lost_at)
        # The edge of a thing can be anywhere up to the next ray that reads something.
        distances += ranges[hits] * np.minimum(_spacing(empty)[hits] * abs(step), _SCATTER)
        self.points, self.distances = points[~own], distances[~own]

        sight = np.where(empty, Sight.EMPTY.value, Sight.SEEN.value)
        sight[hits[own | inside]] = Sight.BODY
        self._bin_rays(first, step, sight, np.where(empty, 0.0, ranges))
        blind_zone_shows = self.range_min + abs(self.origin) > radius
        if blind_zone_shows and (self._field & (self._sight == Sight.EMPTY)).any():
            self.gap = 0.0  # The empty rays may be a thing within range_min.

    def sight(self, points: np.ndarray) -> np.ndarray:
        """The `Sight` towards each point."""
        return np.asarray(self._sight[self._bins(points)])

    def passes(self, points: np.ndarray) -> np.ndarray:
        """Whether a ray went past each point."""
        return np.asarray(np.abs(points - self.origin) < self._depth[self._bins(points)])

    def faces(self, points: np.ndarray) -> np.ndarray:
        """Whether each point is in the field of view, though perhaps behind a cover."""
        return np.asarray(self._field[self._bins(points)])

    def watches(self, points: np.ndarray) -> np.ndarray:
        """Whether a thing at each point would be reported, or lie behind one that is."""
        ranges = np.abs(points - self.origin)
        return np.asarray(ranges >= self._watched_from[self._bins(points)])

    def _bins(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(np.rint(np.angle(points - self.origin) / _BIN).astype(int) % _BINS)

    def _read(self, scan: LaserScan) -> tuple[np.ndarray, np.ndarray]:
        """Ranges that are infinite where there is no return, and which rays tell nothing."""
        read = np.asarray(scan.ranges, dtype=float)
        # Under REP 117, -inf is a thing nearer than range_min.
        ranges = np.where(read == -math.inf, max(self.range_min, _ROUNDING), read)
        empty = ~(ranges >= max(self.range_min, _ROUNDING))
        if empty.all():
            raise BadScanError("all its ranges are NaN, 0 or below range_min")
        ranges[empty | (ranges > scan.range_max) | (ranges > 1e9)] = math.inf
        if self.barrier.empty_is_clear:
            empty &= ~(np.isnan(read) | (read == 0))
        return ranges, empty

    def _bin_rays(self, first: float, step: float, sight: np.ndarray, depth: np.ndarray) -> None:
        """Look up the ray for each of `_BEARINGS`, and close the gaps that do no harm."""
        along = (math.copysign(1, step) * (_BEARINGS - first) + abs(step) / 2) % math.tau
        rays = np.minimum(along / abs(step), len(sight)).astype(int)
        self._sight = np.append(sight, Sight.NO_RAY)[rays]
        self._depth = np.append(depth, 0.0)[rays]
        self._field = np.ones(_BINS, dtype=bool)
        # Only a return proves that nothing is nearer than range_min.
        self._watched_from = np.select(
            [self._sight == Sight.BODY, self._sight != Sight.SEEN, self._depth == math.inf],
            [math.inf, _NEARLY_LOST * self.range_min, self.range_min - _ROUNDING],
        )
        scatter = max(_SCATTER, _SCATTERED_RAYS * abs(step)) + _BIN
        for gap in _runs(self._sight != Sight.SEEN):
            unexplained = np.count_nonzero(self._sight[gap] != Sight.BODY)
            if len(gap) * _BIN <= _SHADOW and unexplained * _BIN <= scatter:
                self._sight[gap], self._depth[gap] = Sight.SEEN, math.inf
            else:
                self._watched_from[gap], self._field[gap] = math.inf, len(gap) * _BIN < _FIELD_EDGE


def _check_fields(scan: LaserScan, mounting: Mounting) -> None:
    if not len(scan.ranges):
        raise BadScanError("ranges is empty")
    if not math.isfinite(scan.time):
        raise BadScanError("its time, from the stamp and time_increment, is not finite")
    for name in ("angle_min", "angle_increment", "range_min"):
        if not is_plausible(value := getattr(scan, name)):
            raise BadScanError(f"{name} is {value:g}")
    if abs(scan.angle_increment) < 1e-9:
        raise BadScanError("angle_increment is 0")
    if abs(scan.angle_increment) * (len(scan.ranges) - 1) > 2 * math.tau:
        raise BadScanError("angle_increment makes it more than two turns. It must be in radians")
    if not scan.range_max > scan.range_min:
        raise BadScanError(f"range_max is {scan.range_max:g}, which is not above range_min")
    if not is_plausible(*mounting[:3]):
        raise BadScanError("its mounting is not finite")


def _spacing(empty: np.ndarray) -> np.ndarray:
    """For each ray, how many rays off the further of its neighbours with a reading is."""
    read = np.flatnonzero(~empty)
    gaps = np.diff(read, prepend=-1, append=len(empty))
    spacing = np.zeros(len(empty))
    spacing[read] = np.maximum(gaps[:-1], gaps[1:])
    return spacing


def _runs(mask: np.ndarray) -> Iterator[np.ndarray]:
    """The indices of each run of True in a circular array."""
    if mask.all():
        yield np.arange(len(mask))
        return
    starts = np.flatnonzero(mask & ~np.roll(mask, 1))
    ends = np.flatnonzero(~mask & np.roll(mask, 1))
    for start, end in zip(starts, np.roll(ends, -1) if mask[-1] else ends, strict=True):
        yield np.arange(start, end + len(mask) * (end < start)) % len(mask)
