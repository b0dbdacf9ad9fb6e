"""The inside of a simple polygon. Shapely is imported only for a scenario that has one."""

import re
from collections.abc import Sequence

import numpy as np

from safe_dist_cbf.models.geometry import Vector


class FilledPolygon:
    def __init__(self, corners: Sequence[Vector]) -> None:
        import shapely.geometry

        self._shape = shapely.geometry.Polygon(corners)
        if hasattr(shapely, "contains_xy"):
            shapely.prepare(self._shape)
            self._contains = shapely.contains_xy
        else:  # Ubuntu 22.04 has Shapely 1.8.
            import shapely.vectorized

            self._contains = shapely.vectorized.contains

    def check(self) -> None:
        """Raises ValueError unless the polygon is simple."""
        from shapely.validation import explain_validity

        mend = "List its corners in order round its edge."
        if not self._shape.convex_hull.area:
            raise ValueError(f"polygon encloses no area. {mend} For a line, use a wall.")
        if not self._shape.is_valid:
            place = re.search(r"\[(\S+) (\S+)\]", explain_validity(self._shape))
            at = f" at [{float(place[1]):g}, {float(place[2]):g}]" if place else ""
            raise ValueError(f"polygon crosses or touches itself{at}. {mend}")

    def contains(self, xs: np.ndarray | float, ys: np.ndarray | float) -> np.ndarray:
        return np.asarray(self._contains(self._shape, xs, ys))
