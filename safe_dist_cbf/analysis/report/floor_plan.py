"""Walls, polygons and maps as shapes to draw. They never move, so they are drawn once."""

from typing import NamedTuple

import numpy as np

from safe_dist_cbf.analysis.metrics.block import Array
from safe_dist_cbf.barriers.grid import UNKNOWN
from safe_dist_cbf.barriers.map import Map
from safe_dist_cbf.barriers.obstacle import Obstacle
from safe_dist_cbf.barriers.wall import Wall
from safe_dist_cbf.scenario.model import Scenario

_WALL, _UNKNOWN, _OBSTACLE, _OBSTACLE_EDGE = "#5b6775", "#dfe4ea", "#f6e3de", "#c2452d"


class Layer(NamedTuple):
    """`paths` has shape (paths, points, 2). An empty colour means no fill, or no line.

    `width` is the line's, in m. A thinner one than a hairline is drawn as that.
    """

    paths: Array
    fill: str = ""
    line: str = ""
    width: float = 0.0


def floor_plan(scenario: Scenario) -> list[Layer]:
    """The layers from the bottom up."""
    maps, layers = [], []
    for solid in scenario.solids:
        if isinstance(solid, Map):
            unknown = ~solid.free & (solid.grid.unpack() == UNKNOWN)
            occupied = np.pad(~solid.free & ~unknown, 1, constant_values=True)
            maps.append(Layer(solid.grid.rectangles(np.pad(unknown, 1)), fill=_UNKNOWN))
            maps.append(Layer(solid.grid.rectangles(occupied), fill=_WALL, line=_WALL))
        elif isinstance(solid, Wall):
            layers.append(Layer(np.array([solid.points], float), line=_WALL, width=solid.thickness))
        elif isinstance(solid, Obstacle) and solid.polygon:
            ring = np.array([[*solid.polygon, solid.polygon[0]]], float)
            layers.append(Layer(ring, fill=_OBSTACLE, line=_OBSTACLE_EDGE))
    return [layer for layer in maps + layers if len(layer.paths)]
