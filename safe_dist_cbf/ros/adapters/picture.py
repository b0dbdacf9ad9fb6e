"""The team as markers for RViz."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from geometry_msgs.msg import Point
from visualization_msgs.msg import Marker, MarkerArray

from safe_dist_cbf.analysis.report.outlines import Outline, extent, outlines
from safe_dist_cbf.barriers.solid import Solid
from safe_dist_cbf.controller.events import Decision
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.models.geometry import Pose, Vector
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters.messages import place
from safe_dist_cbf.ros.adapters.node import Node, reliable
from safe_dist_cbf.scenario.model import Scenario

Colour = tuple[float, float, float]

FRAME_PERIOD = 0.1
_BLUE, _GREEN, _GREY = (0.2, 0.5, 0.9), (0.1, 0.75, 0.35), (0.6, 0.6, 0.6)
_ORANGE, _RED, _WHITE = (1.0, 0.6, 0.1), (0.9, 0.2, 0.2), (1.0, 1.0, 1.0)
_OUTLINE_COLOURS = {"solid": _GREY, "bound": _RED, "gauge": _ORANGE}
_CIRCLE_SIDES = 48
_STALE = 1.0
_WALL_POINTS_A_FRAME = 1000


class Picture:
    """Fill in `poses` and `decisions`, by robot's name, and `publish`."""

    def __init__(self, node: Node, team: Scenario) -> None:
        self._node, self._team = node, team
        self.poses: dict[str, Pose] = {}
        self.decisions: dict[str, Decision] = {}
        self._publisher = node.outlet(MarkerArray, topics.MARKERS, reliable())
        self._line = max(math.dist(*extent(team)), 1.0) / 400
        self._walls = [
            self._wall(i, each) for i, each in enumerate(team.solids) if not each.is_disc
        ]
        self._wall_period = 1 + sum(len(w.points) for w in self._walls) // _WALL_POINTS_A_FRAME
        self._frames = 0
        self._found_at: dict[str, float] = {}
        self._shown: set[tuple[str, int]] = set()
        node.declare("world_frame", topics.world_frame(team.robots), "The frame of the markers")

    @property
    def watched(self) -> bool:
        return bool(self._publisher.get_subscription_count())

    def publish(self, time: float) -> None:
        """A large map is sent only now and then, and stays on the screen in between."""
        markers = list(self._markers(time))
        for number, marker in enumerate(markers, 1):
            marker.id = number
        before, self._shown = self._shown, {(marker.ns, marker.id) for marker in markers}
        if self._frames % self._wall_period == 0:
            markers = [Marker(action=Marker.DELETEALL), *self._walls, *markers]
        else:
            markers += [Marker(action=Marker.DELETE, ns=n, id=i) for n, i in before - self._shown]
        self._frames += 1
        for marker in markers:
            marker.header.frame_id = self._node.parameter("world_frame")
        self._publisher.publish(MarkerArray(markers=markers))

    def _markers(self, time: float) -> Iterator[Any]:
        team, unknown = self._team, Pose(math.nan, math.nan)
        poses = [self.poses.get(robot.name, unknown) for robot in team.robots]
        known = [math.isfinite(sum(pose[:3])) for pose in poses]
        ends = [poses[i][:2] for edge in team.edges if all(known[i] for i in edge) for i in edge]
        if ends:
            yield self._lines("links", Marker.LINE_LIST, _GREY, ends)
        for outline in outlines(team, time, np.array([pose[:2] for pose in poses])):
            if np.isfinite(outline.points).all() and math.isfinite(outline.radius):
                yield self._outline(outline)
        for robot, pose, is_known in zip(team.robots, poses, known, strict=True):
            if is_known:
                yield from self._robot(robot, pose, self.decisions.get(robot.name))
        yield from self._standing(time)

    def _standing(self, time: float) -> Iterator[Any]:
        """The discs of those found standing, by the word of the robots that are still heard."""
        statuses = [decision.status for decision in self.decisions.values()]
        fresh = [each for each in statuses if (each.time or 0.0) > time - _STALE]
        discs = [disc for status in fresh for disc in status.standing]
        discs.sort(key=lambda disc: -disc.radius)
        smallest = {disc.robot: disc for disc in discs}
        self._found_at = {robot: self._found_at.get(robot, time) for robot in smallest}
        for robot, x, y, radius in smallest.values():
            disc = _marker(
                "standing", Marker.CYLINDER, _ORANGE, 2 * radius, 2 * radius, self._line / 2
            )
            label = _marker("standing", Marker.TEXT_VIEW_FACING, _ORANGE, 0.0, 0.0, 8 * self._line)
            disc.color.a, label.text = 0.4, f"{robot}:found_standing@{self._found_at[robot]:.1f}s"
            place(disc.pose, Pose(x, y))
            place(label.pose, Pose(x, y - radius - 5 * self._line))
            yield from (disc, label)

    def _robot(self, robot: Robot, pose: Pose, decision: Decision | None) -> Iterator[Any]:
        state = decision.status.state if decision else State.ACTIVE
        well = state in (State.ACTIVE, State.ARRIVED)
        width = max(2 * robot.radius, 4 * self._line)
        body = _marker("bodies", Marker.CYLINDER, _BLUE if well else _RED, width, width, self._line)
        label = _marker("names", Marker.TEXT_VIEW_FACING, _WHITE, 0.0, 0.0, 8 * self._line)
        label.text = robot.name if well else f"{robot.name}:{state.name.lower()}"
        place(body.pose, pose)
        place(label.pose, Pose(pose.x, pose.y + width / 2 + 5 * self._line))
        yield from (body, label)
        if decision:
            yield from self._arrow("nominal", _ORANGE, pose, decision.nominal)
            yield from self._arrow("safe", _GREEN, pose, decision.velocity)

    def _arrow(self, group: str, colour: Colour, pose: Pose, velocity: Vector) -> Iterator[Any]:
        """As long as one second's travel."""
        if math.hypot(*velocity) > self._line:
            tip = pose.x + velocity[0], pose.y + velocity[1]
            arrow = self._lines(group, Marker.ARROW, colour, [pose[:2], tip])
            arrow.scale.y, arrow.pose.position.z = 3 * self._line, self._line
            yield arrow

    def _wall(self, number: int, solid: Solid) -> Any:
        ends = [end for capsule in solid.capsules for end in (capsule[:2], capsule[2:4])]
        marker = self._lines("walls", Marker.LINE_LIST, _WHITE, ends)
        marker.id, marker.scale.x = number, max(2.0 * solid.capsules[0].radius, self._line)
        return marker

    def _outline(self, outline: Outline) -> Any:
        points = outline.points
        if len(points) == 1:
            turns = np.linspace(0, math.tau, _CIRCLE_SIDES + 1)
            circle = np.column_stack([np.cos(turns), np.sin(turns)])
            points = (points[0] + max(outline.radius, self._line) * circle).tolist()
        return self._lines("bounds", Marker.LINE_STRIP, _OUTLINE_COLOURS[outline.role], points)

    def _lines(self, group: str, shape: int, colour: Colour, points: Iterable[Vector]) -> Any:
        marker = _marker(group, shape, colour, self._line, 0.0, 0.0)
        marker.points = [Point(x=float(x), y=float(y)) for x, y in points]
        return marker


def _marker(group: str, shape: int, colour: Colour, *scale: float) -> Any:
    marker = Marker(ns=group, type=shape)
    marker.scale.x, marker.scale.y, marker.scale.z = map(float, scale)
    marker.color.r, marker.color.g, marker.color.b, marker.color.a = *colour, 1.0
    return marker
