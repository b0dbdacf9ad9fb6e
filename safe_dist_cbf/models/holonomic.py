"""A base that moves in any direction."""

import math

from safe_dist_cbf.models.geometry import Twist, Vector


def twist_for(heading: float, velocity: Vector, turn: float) -> Twist:
    cos, sin = math.cos(heading), math.sin(heading)
    return Twist(cos * velocity[0] + sin * velocity[1], cos * velocity[1] - sin * velocity[0], turn)
