"""Collects one tick's rows. They come from the gate's own clearances, so it seldom has to cut."""

import math

from safe_dist_cbf.controller.safety.hazards import Disc, Hazard, Segment, Surface
from safe_dist_cbf.controller.team import DEFAULT_GAIN
from safe_dist_cbf.models.geometry import Pose, subtended
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.models.row import Row

RESERVE = 0.002
"""Metres of clearance that the rows leave to the gate."""

_PART_OF_CLEARANCE = 0.75
"""A base that is slowing down is faster than its command, and needs the rest to stop in."""

_SLIGHT_ANGLE = 1e-3


class Constraints:
    """All that the barriers ask of one robot on one tick.

    `speed` bounds the command to come, and `heading_bound` how far its direction in the world
    can be from the one intended. The centre stays within `reach` of `pose` until it rests.
    A row may demand motion only if `may_push`.
    """

    __slots__ = (
        "_slows_within",
        "heading_bound",
        "may_push",
        "pose",
        "reach",
        "robot",
        "rows",
        "speed",
    )

    def __init__(
        self,
        robot: Robot,
        pose: Pose,
        bounds: tuple[float, float],
        speed: float,
        may_push: bool,
    ) -> None:
        position_bound, self.heading_bound = bounds
        self.robot, self.pose, self.speed, self.may_push = robot, pose, speed, may_push
        stopping = robot.stopping_distance(speed)
        self.reach = position_bound + stopping
        self._slows_within = stopping / _PART_OF_CLEARANCE + RESERVE
        self.rows: list[Row] = []

    def add(self, row: Row) -> int:
        self.rows.append(row.widened(self.heading_bound) if self.heading_bound else row)
        return len(self.rows) - 1

    def speed_within(self, clearance: float) -> float:
        return self.robot.speed_to_stop_in(_PART_OF_CLEARANCE * (clearance - RESERVE))

    def keep(self, hazard: Hazard, bound: float, still: bool = False) -> int:
        """Close on `hazard` no faster than `bound`. Gives the row's index, or -1 if it is slack.

        A velocity that misses a thing that is `still` need not keep its row.
        """
        if hazard.clearance < self._slows_within:
            bound = min(bound, self.speed_within(hazard.clearance))
        if bound >= self.speed:
            return -1
        half_angle, subtends = hazard.half_angle, math.pi
        if isinstance(hazard, Surface):
            if hazard.bends:
                half_angle = subtended(hazard.curvature * self.reach, hazard.slope)
        elif (
            still
            and isinstance(hazard, Disc)
            and not (isinstance(hazard, Segment) and hazard.abreast)
        ):
            subtends = subtended(hazard.radius + RESERVE, hazard.distance)
            subtends += hazard.bearing_error + self.heading_bound
        if bound <= 0.0:
            half_angle += _SLIGHT_ANGLE  # Or rounding would decide whether the gate lets it leave.
        solid = hazard.barrier.solid
        return self.add(Row(hazard.bearing, half_angle, bound, hazard.subject, solid, subtends))

    def keep_own(self, hazard: Hazard, must_leave: bool) -> None:
        """dh/dt >= -gain h, for a barrier that this robot keeps by itself."""
        bound = (hazard.barrier.gain or DEFAULT_GAIN) * hazard.clearance
        self.keep(hazard, bound if bound > 0.0 or (must_leave and hazard.outside) else 0.0, True)
