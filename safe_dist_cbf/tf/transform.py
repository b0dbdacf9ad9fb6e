"""Rigid transforms in space."""

import math
from typing import Any, NamedTuple

Point = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]


class Transform(NamedTuple):
    """A child frame's place in its parent: p_parent = rotation(p_child) + translation.

    `rotation` is a unit quaternion, as (x, y, z, w).
    """

    translation: Point = (0.0, 0.0, 0.0)
    rotation: Quaternion = (0.0, 0.0, 0.0, 1.0)

    @classmethod
    def from_message(cls, message: Any) -> "Transform":
        """From a `geometry_msgs/Transform`. A quaternion of zeros gives a rotation of NaN."""
        p, q = message.translation, message.rotation
        length = math.hypot(q.x, q.y, q.z, q.w) or math.nan
        return cls((p.x, p.y, p.z), (q.x / length, q.y / length, q.z / length, q.w / length))

    def apply(self, point: Point) -> Point:
        """A point of the child frame, in the parent."""
        x, y, z, _ = _product(_product(self.rotation, (*point, 0.0)), _conjugate(self.rotation))
        return x + self.translation[0], y + self.translation[1], z + self.translation[2]

    def then(self, below: "Transform") -> "Transform":
        """The place in this one's parent of a frame that lies at `below` in its child."""
        return Transform(self.apply(below.translation), _product(self.rotation, below.rotation))

    def inverse(self) -> "Transform":
        x, y, z = self.translation
        return Transform(rotation=_conjugate(self.rotation)).then(Transform((-x, -y, -z)))


def _conjugate(q: Quaternion) -> Quaternion:
    return -q[0], -q[1], -q[2], q[3]


def _product(a: Quaternion, b: Quaternion) -> Quaternion:
    (ax, ay, az, aw), (bx, by, bz, bw) = a, b
    return (
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
        aw * bw - ax * bx - ay * by - az * bz,
    )
