"""Barriers that are things in the room."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from safe_dist_cbf.barriers.base import Face, RobotBarrier
from safe_dist_cbf.barriers.capsules import Capsule as Capsule
from safe_dist_cbf.barriers.capsules import distances_to
from safe_dist_cbf.models.robot import Robot


class Bounds(NamedTuple):
    """A box whose sides lie along the world's axes."""

    min_x: float
    min_y: float
    max_x: float
    max_y: float


@dataclass(frozen=True, kw_only=True)
class Solid(RobotBarrier, ABC):
    """h = distance from p_i to a set of capsules - r_i.

    A filled shape gives its outline, which a robot that starts outside cannot cross.
    """

    solid = True
    convex = True

    @abstractmethod
    def capsules_near(self, x: float, y: float, reach: float) -> Sequence[Capsule]:
        """Every capsule that comes within `reach` of (x, y), and perhaps some more."""

    def encloses(self, x: float, y: float) -> bool:
        """Whether (x, y) lies inside a filled shape, where the outline alone would mislead."""
        return False

    @property
    def capsules(self) -> Sequence[Capsule]:
        return self.capsules_near(0.0, 0.0, math.inf)

    @property
    def is_disc(self) -> bool:
        first, *others = self.capsules[:2]
        return first[:2] == first[2:4] and not others

    @cached_property
    def bounds(self) -> Bounds:
        """A box round all the capsules."""
        rows = np.array(self.capsules, dtype=float)
        ends, radii = rows[:, :4].reshape(-1, 2, 2), rows[:, 4, None, None]
        low, high = (ends - radii).min(axis=(0, 1)), (ends + radii).max(axis=(0, 1))
        return Bounds(*low.tolist(), *high.tolist())

    def distances(self, xs: ArrayLike, ys: ArrayLike) -> np.ndarray:
        """From each point to the solid, in m: zero or less inside. `xs` and `ys` broadcast.

        This is for finding routes, and not for safety: it may be off by up to `distance_error`.
        """
        return self._distances(*np.broadcast_arrays(np.asarray(xs, float), np.asarray(ys, float)))

    @property
    def distance_error(self) -> float:
        """How far `distances` can be from the truth, in m."""
        return 0.01

    def _distances(self, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
        return distances_to(self.capsules, xs, ys)

    def faces(self, robot: Robot, x: float, y: float) -> Sequence[Face]:
        """One face, of the nearest capsule."""
        reach = robot.radius + 1.0
        while True:
            faces = [_face(capsule, robot, x, y) for capsule in self.capsules_near(x, y, reach)]
            if (faces and min(faces).value + robot.radius <= reach) or reach == math.inf:
                break
            reach = 4 * reach if reach < 1e6 else math.inf
        if faces and self.encloses(x, y):
            value, gradient_x, gradient_y, _ = min(faces)
            return [Face(-value - 2 * robot.radius, -gradient_x, -gradient_y)]
        return sorted(faces)[:1]


def _face(capsule: Capsule, robot: Robot, x: float, y: float) -> Face:
    dx, dy = capsule.offset_from(x, y)
    distance, contact = math.hypot(dx, dy), capsule.radius + robot.radius
    if distance == 0:
        return Face(-contact, 1.0, 0.0)  # Every direction leads out.
    # The distance bends most where it is least, which on the safe side is at contact.
    curvature = 1 / max(contact, distance - robot.pose_error, distance / 2)
    return Face(distance - contact, -dx / distance, -dy / distance, curvature)
