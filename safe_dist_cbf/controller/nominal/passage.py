"""Finds where a route is too narrow for two robots to pass."""

from typing import NamedTuple

import numpy as np

from safe_dist_cbf.controller.nominal.floor import FreeSpace
from safe_dist_cbf.controller.nominal.path import Path

_LONGEST_BREAK = 6
_LOOKS = (32, 128, 1024)


class Passage(NamedTuple):
    """From `entry` to `exit`, in metres along a route."""

    entry: float
    exit: float


def next_passage(
    space: FreeSpace, path: Path, length: float, within: float, separation: float
) -> Passage | None:
    """The first that begins `within` so many metres, along a path of `length`.

    Two robots need `separation` between their centres. Passages with no room to wait between
    them count as one.
    """
    step, needed = space.size, separation + space.size / 2
    for count in _LOOKS:
        points = path.stations(np.arange(0.0, min(count * step, length + 1e-9), step)).points
        narrow = np.flatnonzero(space.clearances(points) < needed / 2)
        if not len(narrow) or narrow[0] * step > within:
            return None
        widths = space.widths(points[narrow], needed)
        narrow = narrow[widths < needed]
        if not len(narrow) or narrow[0] * step > within:
            return None
        breaks = np.flatnonzero(np.diff(narrow) > _LONGEST_BREAK)
        first, last = narrow[0], narrow[breaks[0] if len(breaks) else -1]
        if last + _LONGEST_BREAK < count:
            break
    return Passage(float(first * step), float(last * step))
