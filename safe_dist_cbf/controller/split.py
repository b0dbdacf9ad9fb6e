"""How a team barrier is divided before any budget has moved."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import networkx as nx

from safe_dist_cbf.barriers.base import TeamBarrier
from safe_dist_cbf.models.robot import Robot


class Split(NamedTuple):
    """Member i's part of h is allowances[i] + growth t - load(p_i).

    `degrees` counts each member's links to other members, and `typical_slope` is the rms
    gradient of their loads. The update laws size their steps from these.
    """

    allowances: dict[int, float]
    growth: float
    degrees: dict[int, int]
    typical_slope: float


def split_barrier(
    barrier: TeamBarrier, members: Mapping[int, Robot], graph: nx.Graph, fail_stop: bool
) -> Split:
    """The paper gives each an equal part of the bound, which can leave one in debt at the start.

    With `fail_stop` each gets an equal part of h at the start poses instead.
    """
    count = len(members)
    faces = {i: barrier.load(robot, robot.start.x, robot.start.y) for i, robot in members.items()}
    slack = barrier.bound - math.fsum(face.value for face in faces.values())
    allowances = {
        i: face.value + slack / count if fail_stop else barrier.bound / count
        for i, face in faces.items()
    }
    degrees = dict(graph.subgraph(members).degree)
    squares = sum(face.gradient_x**2 + face.gradient_y**2 for face in faces.values())
    slope = math.sqrt(squares / count) or 1.0
    return Split(allowances, barrier.bound_rate / count, degrees, slope)
