"""Robots: their limits, and how a velocity becomes a command for each kind of base."""

from safe_dist_cbf.models.base import Kinematics
from safe_dist_cbf.models.differential import Differential
from safe_dist_cbf.models.holonomic import Holonomic
from safe_dist_cbf.models.robot import Robot

MODEL_TYPES: dict[str, type[Kinematics]] = {"differential": Differential, "holonomic": Holonomic}


def kinematics_of(robot: Robot) -> Kinematics:
    return MODEL_TYPES[robot.model](robot)
