"""The pairs of robots that are close, found on grids so that a large team is checked fast."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import product

from safe_dist_cbf.models.geometry import Vector

_SMALLEST_CELL = 1e-6


def near_pairs(
    positions: Mapping[int, Vector], reach: Callable[[int], float]
) -> Iterator[tuple[int, int]]:
    """Each pair that is closer than the longer of its two reaches, lower index first.

    A robot goes into a grid as coarse as its own reach, so one giant does not slow the rest.
    """
    grids: dict[float, dict[tuple[float, ...], list[int]]] = defaultdict(lambda: defaultdict(list))
    reaches = {robot: reach(robot) for robot in positions}
    for robot in sorted(positions, key=lambda robot: -reaches[robot]):
        x, y = here = positions[robot]
        for size, cells in grids.items():
            column, row = x // size, y // size
            for cell in product((column - 1, column, column + 1), (row - 1, row, row + 1)):
                for other in cells.get(cell, ()):
                    if math.dist(here, positions[other]) < reaches[other]:
                        yield min(robot, other), max(robot, other)
        if reaches[robot] > 0:
            size = 2.0 ** math.ceil(math.log2(max(reaches[robot], _SMALLEST_CELL)))
            grids[size][x // size, y // size].append(robot)
