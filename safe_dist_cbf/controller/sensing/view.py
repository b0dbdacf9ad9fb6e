"""In which directions a robot's scanners let it move, and how far (docs/lasers.md).

A direction is open if the strip that the body would sweep is in view where it crosses a ring
round the robot. The ring is as tight as the scanners' fields of view allow straight ahead.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from safe_dist_cbf.controller.sensing.sweep import Sight, Sweep

_PROBES = 180
_STEP = math.tau / _PROBES
_UNIT_RING = np.exp(1j * _STEP * np.arange(_PROBES))
_TURNS = sorted(np.angle(_UNIT_RING).tolist(), key=abs)
_RINGS = (1.25, 1.5, 2.0, 3.0, 4.0, 6.0, 10.0)
"""In sizes of the robot."""
_WIDE = 1.5
_LEAST_SIZE = 0.05
_LEEWAY = math.radians(8)

_WHY_UNSEEN = {
    Sight.EMPTY: "the ranges of {} that way are NaN, 0 or below range_min. If that is how it "
    "reports open space, set empty_is_clear",
    Sight.BODY: "something within its radius or self_radius hides that way from {}",
    Sight.NO_RAY: "that way is outside the angles of {}",
}


class View:
    """Angles are in the robot's frame. `was_clear` tells which points were seen clear of late.

    The view `is_narrow` if it leaves much of the floor beside the body unseen.
    """

    def __init__(
        self, sweeps: Sequence[Sweep], radius: float, was_clear: Callable[[np.ndarray], np.ndarray]
    ) -> None:
        size = max(radius, _LEAST_SIZE, *(abs(sweep.origin) for sweep in sweeps))
        ring = next((k * size for k in _RINGS if _faces(sweeps, k * size, radius)), None)
        ring = ring or _RINGS[0] * size
        self.is_narrow = ring > _WIDE * size
        probes = ring * _UNIT_RING
        self._names = [sweep.barrier.name for sweep in sweeps]
        self._half_width, self._short = math.asin(radius / ring), (_RINGS[0] - 1) * size
        self._sights = np.array([sweep.sight(probes) for sweep in sweeps])
        reaches = np.array([[sweep.reach] for sweep in sweeps])
        self._reach = np.where(self._sights == Sight.SEEN, reaches, 0.0).max(axis=0)
        self._seen = self._reach > 0.0
        self._probes, self._was_clear = probes, was_clear

    def reach(self, course: float, bearing: float, half_angle: float) -> float:
        """Metres along `course`, on a path that may curve to within `half_angle` of `bearing`."""
        arc = _arc(course, self._half_width)
        if not (reach := float(self._reach[arc].min())):
            return self._short if self._seen_of_late[arc].all() else 0.0
        return reach if self._seen[_arc(bearing, half_angle)].all() else min(reach, self._short)

    def turn_to_see(self, course: float) -> float:
        """About the least turn that brings `course` well into view, or 0 if none does."""
        for turn in _TURNS:
            if self._seen[_arc(course - turn, self._half_width + _LEEWAY / 2)].all():
                return float(turn)
        return 0.0

    def why_unseen(self, course: float) -> str:
        """Empty if the way along `course` is in view."""
        arc = _arc(course, self._half_width)
        sights = self._sights[:, arc[~self._seen[arc]]]
        for sight, text in _WHY_UNSEEN.items():
            which = (sights == sight).any(axis=1)
            if names := [name for name, has in zip(self._names, which, strict=True) if has]:
                return text.format(" and ".join(names))
        return ""

    @cached_property
    def _seen_of_late(self) -> np.ndarray:
        # Rays that have just gone empty may mean a thing too near, so there the past is no guide.
        seen, unwatched = self._seen.copy(), ~self._seen & (self._sights != Sight.EMPTY).all(axis=0)
        seen[unwatched] = self._was_clear(self._probes[unwatched])
        return np.asarray(seen)


def _faces(sweeps: Sequence[Sweep], ring: float, radius: float) -> bool:
    """Whether the way ahead crosses this ring within the fields of view."""
    probes = ring * _UNIT_RING[_arc(0.0, math.asin(radius / ring) + _LEEWAY)]
    return bool(np.any([sweep.faces(probes) for sweep in sweeps], axis=0).all())


def _arc(middle: float, half_width: float) -> np.ndarray:
    first, last = round((middle - half_width) / _STEP), round((middle + half_width) / _STEP)
    return np.arange(first, min(last, first + _PROBES) + 1) % _PROBES
