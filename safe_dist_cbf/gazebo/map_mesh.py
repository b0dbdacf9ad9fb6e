"""A map as one mesh. As thousands of boxes it would slow every step of the physics."""

import dataclasses
import struct

import numpy as np

from safe_dist_cbf.barriers.map import Map

_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("unused", "<u2")])
# A block's corners are 0 to 3 round its foot, and 4 to 7 above them. Its faces wind anticlockwise.
_FACES = np.array([[0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7], [4, 5, 6, 7]])


def map_mesh(floor: Map, height: float) -> bytes:
    """Binary STL of the cells that are not free, and a rim round the map, in the map's frame."""
    grid = dataclasses.replace(floor.grid, origin=(0.0, 0.0, 0.0))
    feet = grid.rectangles(np.pad(~floor.free, 1, constant_values=True))
    blocks = np.zeros((len(feet), 8, 3))
    blocks[..., :2], blocks[:, 4:, 2] = np.tile(feet, (1, 2, 1)), height
    corners = blocks[:, _FACES[:, [[0, 1, 2], [0, 2, 3]]]].reshape(-1, 3, 3)
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    triangles = np.zeros(len(corners), _TRIANGLE)
    triangles["corners"] = corners
    triangles["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    return struct.pack("<80sI", b"map", len(triangles)) + triangles.tobytes()
