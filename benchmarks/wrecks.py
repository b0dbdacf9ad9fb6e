"""Holds the discs in which robots are found standing against their true bodies."""

import math
from collections.abc import Collection, Iterable, Iterator

from safe_dist_cbf import Robot, Scenario, State
from safe_dist_cbf.controller.status import Disc
from safe_dist_cbf.sim.simulator import Frame

_ROOM_AT_A_GOAL = 0.02
_SETTLING_TIME = 10.0


class Wrecks:
    """`least_slack` is below zero if a body was ever outside a disc. `discs` are the latest."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.least_slack = math.inf
        self.discs: dict[tuple[str, str], Disc] = {}

    def follow(self, frames: Iterable[Frame]) -> Iterator[Frame]:
        """Pass the frames on, until the living have long been at or beside their goals."""
        scenario, busy_at = self._scenario, 0.0
        for frame in frames:
            yield frame
            for tick in filter(None, frame.ticks):
                status = tick.decision.status
                at_rest = status.state in (State.ARRIVED, State.GOAL_COVERED)
                if not (frame.lost and (at_rest or tick.robot in frame.lost)):
                    busy_at = frame.time
                for disc in status.standing:
                    number = scenario.index[disc.robot]
                    off = math.dist(frame.poses[number][:2], (disc.x, disc.y))
                    slack = disc.radius - off - scenario.robots[number].radius
                    self.least_slack = min(self.least_slack, slack)
                    self.discs[tick.robot, disc.robot] = disc
            if frame.time > busy_at + _SETTLING_TIME:
                return

    def bury(self, robot: Robot, frame: Frame) -> bool:
        """Whether `robot` would touch a retired one wherever it counts as arrived."""
        scenario = self._scenario
        for other, pose in zip(scenario.robots, frame.poses, strict=True):
            contact = sum(each.radius + each.pose_error for each in (robot, other))
            farthest = math.dist(robot.goal, pose[:2]) + scenario.task.tolerance
            if other.name in frame.retired and farthest < contact:
                return True
        return False

    def cover(self, robot: Robot, dead: Collection[str]) -> bool:
        """Whether `robot` at its goal would overlap a disc, of at most 3 s of travel, or nearly."""
        for name in dead:
            if disc := self.discs.get((robot.name, name)):
                wreck = self._scenario.robots[self._scenario.index[name]]
                radius = min(disc.radius, wreck.radius + 3 * wreck.max_speed)
                room = radius + robot.radius + 2 * robot.pose_error + _ROOM_AT_A_GOAL
                if math.dist(robot.goal, (disc.x, disc.y)) < room:
                    return True
        return False
