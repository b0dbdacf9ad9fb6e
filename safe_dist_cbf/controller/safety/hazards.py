"""How far a stopping set may reach towards one thing before a barrier could go below zero."""

import math

from safe_dist_cbf.barriers.base import Barrier, Face
from safe_dist_cbf.controller.safety.stopping_set import StoppingSet
from safe_dist_cbf.models.geometry import Vector, subtended

GUARD = 1e-6
"""Kept back from every barrier, so that rounding never takes it below zero."""


class Hazard:
    """One teammate, or one piece of a barrier, as it is seen on this tick.

    A path of `clearance` metres in any direction is safe. The danger lies within `half_angle`
    of `bearing`. `outside` says that the barrier is surely below zero already.
    """

    __slots__ = ("barrier", "bearing", "clearance", "half_angle", "outside", "subject")

    barrier: Barrier
    subject: str
    bearing: float
    half_angle: float
    clearance: float
    outside: bool

    def free_length(self, sector: StoppingSet) -> float:
        """The greatest length of `sector` that keeps h at or above zero, or never lowers it."""
        return self.clearance


class Disc(Hazard):
    """h = distance to a point - `contact`.

    The point is at `offset` from the robot's centre, give or take `error` metres and
    `bearing_error` radians.
    """

    __slots__ = ("bearing_error", "distance", "radius")

    def __init__(
        self,
        barrier: Barrier,
        subject: str,
        offset: Vector,
        contact: float,
        error: float,
        bearing_error: float = 0.0,
    ) -> None:
        self.barrier, self.subject, self.bearing_error = barrier, subject, bearing_error
        x, y = offset
        self.distance = distance = math.hypot(x, y)
        self.bearing = math.atan2(y, x)
        self.half_angle = subtended(error, distance) + bearing_error
        self.radius = contact + error + GUARD
        self.clearance = distance - self.radius
        self.outside = distance + error < contact - GUARD

    def free_length(self, sector: StoppingSet) -> float:
        angle, radius = sector.angle_to(self.bearing), self.radius + sector.drift
        if self.distance <= radius:
            leaves = not sector.drift and angle >= self.half_angle + math.pi / 2
            return math.inf if leaves else self.clearance
        if angle <= self.bearing_error:
            return self.clearance
        return max(self._first_contact(sector, angle - self.bearing_error, radius), self.clearance)

    def _first_contact(self, sector: StoppingSet, angle: float, radius: float) -> float:
        """Along the sector's nearer edge, which is `angle` off the point."""
        return _ray_to_disc(
            self.distance * math.cos(angle), self.distance * math.sin(angle), radius
        )


class Segment(Disc):
    """h = distance to a segment - `contact`. `offset` leads to its nearest point."""

    __slots__ = ("_ends",)

    def __init__(
        self,
        barrier: Barrier,
        offset: Vector,
        ends: tuple[Vector, Vector],
        contact: float,
        error: float,
    ) -> None:
        super().__init__(barrier, barrier.name, offset, contact, error)
        self._ends = ends

    @property
    def abreast(self) -> bool:
        """Whether the nearest point lies between the ends."""
        return self.distance < min(math.hypot(*end) for end in self._ends) - GUARD

    def _first_contact(self, sector: StoppingSet, angle: float, radius: float) -> float:
        side = math.remainder(self.bearing - sector.bearing, math.tau)
        edge = sector.bearing + math.copysign(sector.half_angle, side)
        cos, sin = math.cos(edge), math.sin(edge)
        # From here on, the edge is the x axis.
        (ax, ay), (bx, by) = [(cos * x + sin * y, cos * y - sin * x) for x, y in self._ends]
        contact = min(_ray_to_disc(ax, ay, radius), _ray_to_disc(bx, by, radius))
        dx, dy = bx - ax, by - ay
        length, area = math.hypot(dx, dy), ax * dy - ay * dx
        if area * dy > 0.0:
            flank = max(abs(area) - radius * length, 0.0) / abs(dy)
            if 0.0 <= (flank - ax) * dx - ay * dy <= length * length:
                return min(contact, flank)
        return contact


class Surface(Hazard):
    """h is a `Face`, evaluated within `error` metres of the true centre.

    By Taylor's theorem a step of r, at an angle a to the steepest descent, lowers h by at most
    r (|gradient| cos a + curvature error) + curvature r^2 / 2. A convex h lacks the last term.
    """

    __slots__ = ("_error", "_value", "bends", "curvature", "slope")

    def __init__(
        self, barrier: Barrier, subject: str, face: Face, error: float, convex: bool = False
    ) -> None:
        value, gradient_x, gradient_y, curvature = face
        self.barrier, self.subject = barrier, subject
        self._value, self._error, self.bends = value, error, 0.0 if convex else curvature
        self.slope, self.curvature = math.hypot(gradient_x, gradient_y), curvature
        self.bearing = math.atan2(-gradient_y, -gradient_x)
        self.half_angle = subtended(curvature * error, self.slope)
        least = least_within(error, value, self.slope, curvature)
        steepest = self.slope + curvature * error
        self.outside = 2 * value - least < 0.0
        if least > 0.0:
            self.clearance = _longest_step(steepest, self.bends, least)
        else:
            self.clearance = least / (steepest or GUARD)

    def free_length(self, sector: StoppingSet) -> float:
        error = self._error + sector.drift
        least = least_within(error, self._value, self.slope, self.curvature)
        if least < 0.0 and sector.drift:
            return self.clearance
        descent = self.slope * math.cos(max(sector.angle_to(self.bearing), 0.0))
        length = _longest_step(descent + self.curvature * error, self.bends, max(least, 0.0))
        return max(length, self.clearance)


def least_within(distance: float, value: float, slope: float, curvature: float) -> float:
    """A lower bound on h within `distance` of a point where it has this value and slope."""
    return value - distance * (slope + curvature * distance / 2) - GUARD


def _ray_to_disc(along: float, across: float, radius: float) -> float:
    """How far the x axis runs before it meets a disc that does not hold the origin."""
    if along <= 0.0 or abs(across) >= radius:
        return math.inf
    return along - math.sqrt(radius * radius - across * across)


def _longest_step(descent: float, bend: float, height: float) -> float:
    """The greatest r with descent r + bend r^2 / 2 <= height."""
    root = math.sqrt(descent * descent + 2 * bend * height)
    if descent > 0.0:
        return 2 * height / (descent + root)
    return (root - descent) / bend if bend else math.inf
