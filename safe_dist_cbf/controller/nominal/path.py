"""Polylines and discs. In this stage a point of the plane is the complex number x + iy."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

Points = np.ndarray | complex

LAST_RESORT = 1e3
"""The toll, in m, of what will not move. A route runs into it only if there is no other."""

_TINY = 1e-9


class Disc(NamedTuple):
    """Where a robot's centre should not go. A route that enters it pays `toll` metres."""

    centre: complex
    radius: float
    toll: float

    def gap(self, point: complex) -> float:
        return abs(point - self.centre) - self.radius

    def is_entered(self, start: complex, end: complex) -> bool:
        """Whether a straight move leads into the disc, or further in. Leaving it is free."""
        offset, move = self.centre - start, end - start
        ahead = (offset * move.conjugate()).real
        return ahead > 0 and abs(offset - move * min(ahead / abs(move) ** 2, 1.0)) < self.radius


def enters(centres: Points, radii: np.ndarray | float, starts: Points, ends: Points) -> np.ndarray:
    """`Disc.is_entered` for arrays, which broadcast."""
    offsets, moves = np.subtract(centres, starts), np.subtract(ends, starts)
    fractions = (offsets * moves.conjugate()).real / (abs(moves) ** 2 + _TINY)
    inside = abs(offsets - moves * np.minimum(fractions, 1.0)) < radii
    return np.asarray(inside & (fractions > 0))


class Stations(NamedTuple):
    """Places on a path: where each is, the unit direction there, and the metres from the start."""

    points: np.ndarray
    headings: np.ndarray
    along: np.ndarray


class Path:
    """A polyline through two or more `corners`."""

    def __init__(self, corners: Sequence[complex]) -> None:
        points = np.array(corners, dtype=complex)
        self._starts, moves = points[:-1], points[1:] - points[:-1]
        self._lengths = abs(moves)
        self._headings = moves / (self._lengths + _TINY)
        self._along = self._lengths.cumsum() - self._lengths

    def stations(self, along: np.ndarray) -> Stations:
        legs = self._along.searchsorted(along, side="right") - 1
        headings = self._headings[legs]
        return Stations(
            self._starts[legs] + headings * (along - self._along[legs]), headings, along
        )

    def nearest(self, points: np.ndarray) -> Stations:
        """The place on the path that is nearest to each point."""
        offsets = points[:, None] - self._starts
        ahead = np.minimum(np.maximum((offsets * self._headings.conj()).real, 0.0), self._lengths)
        legs = abs(offsets - ahead * self._headings).argmin(axis=1)
        ahead, headings = ahead[np.arange(len(points)), legs], self._headings[legs]
        return Stations(self._starts[legs] + ahead * headings, headings, self._along[legs] + ahead)


def length_of(corners: Sequence[complex]) -> float:
    return sum(abs(end - start) for start, end in itertools.pairwise(corners))
