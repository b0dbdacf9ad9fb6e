"""The team on matplotlib axes: the live view of a run, and the README's picture."""

from collections import deque
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle, PathPatch
from matplotlib.path import Path

from safe_dist_cbf.analysis.metrics.block import Array
from safe_dist_cbf.analysis.report.floor_plan import Layer, floor_plan
from safe_dist_cbf.analysis.report.outlines import ROBOT_COLOURS, Outline, extent, outlines
from safe_dist_cbf.controller.events import Tick
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.scenario.model import Scenario

_INK, _GREY, _LINK, _RED = "#1d2733", "#8a96a3", "#c3ccd6", "#c2452d"
_TRAIL = 3000
_MOST_NAMED = 30


class TeamDrawing:
    """Call `update` as often as you like, and then have the figure drawn."""

    def __init__(self, axes: Axes, team: Scenario) -> None:
        self._axes, self._team = axes, team
        self._colours = [ROBOT_COLOURS[i % len(ROBOT_COLOURS)] for i in range(len(team.robots))]
        self._trail: deque[Array] = deque(maxlen=_TRAIL)
        self._moving: list[Artist] = []
        self._low, self._high = extent(team)
        self._size = max(float((self._high - self._low).max()), 1.0)
        self._fit_view()
        axes.tick_params(colors=_GREY, labelsize=8, length=0)
        axes.grid(color="#f0f3f6")
        axes.set_axisbelow(True)
        axes.set_frame_on(False)
        for layer in floor_plan(team):
            self._draw_layer(layer)
        for robot, colour in zip(team.robots, self._colours, strict=True):
            if robot.goal:
                axes.plot(*robot.goal, "x", color=colour, markersize=5)

    def extend_trails(self, poses: Sequence[Pose | None]) -> Array:
        """Remember where the robots are without drawing them, and give that as (robots, 2)."""
        positions = np.array([pose[:2] if pose else (np.nan, np.nan) for pose in poses], float)
        self._trail.append(positions)
        finite = positions[np.isfinite(positions).all(axis=1)]
        seen = np.vstack([self._low, self._high, finite])
        self._low, self._high = seen.min(axis=0), seen.max(axis=0)
        return positions

    def update(
        self, time: float, poses: Sequence[Pose | None], ticks: Sequence[Tick | None]
    ) -> None:
        """`poses` and `ticks` are in the order of the team's robots, with None for unknown."""
        while self._moving:
            self._moving.pop().remove()
        positions = self.extend_trails(poses)
        self._fit_view()
        trails = list(np.array(self._trail).swapaxes(0, 1))
        links = [positions[list(edge)] for edge in self._team.edges]
        for lines in (
            LineCollection(trails, colors=self._colours, linewidths=1, alpha=0.6),
            LineCollection(links, colors=_LINK, linewidths=1.2),
        ):
            self._moving.append(self._axes.add_collection(lines, autolim=False))
        for outline in outlines(self._team, time, positions):
            self._draw_outline(outline)
        for number, (pose, tick) in enumerate(zip(poses, ticks, strict=True)):
            if pose is not None:
                self._draw_robot(number, pose, tick)
        self._draw_commands(positions, ticks)
        self._axes.set_title(f"t = {time:.1f} s", loc="left", color=_INK, fontsize=10)

    def _fit_view(self) -> None:
        low, high = self._low - 0.1 * self._size, self._high + 0.1 * self._size
        self._axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")

    def _draw_layer(self, layer: Layer) -> None:
        paths = layer.paths
        if layer.width:  # A line's width here is in points, so it would not follow the zoom.
            from shapely.geometry import LineString

            shape = LineString(paths[0]).buffer(layer.width / 2)
            rings = [Path(np.array(ring.coords)) for ring in (shape.exterior, *shape.interiors)]
            path, fill = Path.make_compound_path(*rings), layer.line
        elif layer.fill:
            path, fill = Path.make_compound_path_from_polys(paths), layer.fill
        else:
            path, fill = Path(paths[0]), "none"
        edge = layer.line or "none"
        self._axes.add_artist(PathPatch(path, fc=fill, ec=edge, lw=1.2, snap=False))

    def _draw_outline(self, outline: Outline) -> None:
        if outline.radius:
            fill = "#f6e3de" if outline.role == "solid" else "none"
            style = ":" if outline.role == "gauge" else "-"
            circle = Circle(outline.points[0], outline.radius, fc=fill, ec=_RED, ls=style)
            self._moving.append(self._axes.add_patch(circle))
        else:
            marker, layer = ("D", 5) if outline.role == "gauge" else ("", 2)
            x, y = zip(*outline.points, strict=True)
            self._moving += self._axes.plot(
                x, y, color=_RED, lw=1.2, marker=marker, ms=4, zorder=layer
            )

    def _draw_robot(self, number: int, pose: Pose, tick: Tick | None) -> None:
        robot, colour = self._team.robots[number], self._colours[number]
        radius = max(robot.radius, self._size / 150)
        body = Circle((pose.x, pose.y), radius, fc=f"{colour}90", ec=colour, zorder=3)
        self._moving.append(self._axes.add_patch(body))
        state = tick.decision.status.state if tick else State.ACTIVE
        held = state > State.ARRIVED
        if held or len(self._team.robots) <= _MOST_NAMED:
            label = f"{robot.name}: {state.name.lower().replace('_', ' ')}" if held else robot.name
            text = self._axes.text(pose.x, pose.y + radius, label, ha="center", va="bottom")
            text.set(color=_RED if held else _INK, fontsize=8, clip_on=True)
            self._moving.append(text)

    def _draw_commands(self, positions: Array, ticks: Sequence[Tick | None]) -> None:
        """An arrow is the way that a command would go in one second."""
        for field, colour in (("nominal", _GREY), ("velocity", _INK)):
            vectors = np.array([getattr(t.decision, field) if t else (0.0, 0.0) for t in ticks])
            arrows = self._axes.quiver(
                *positions.T, *vectors.T, angles="xy", scale_units="xy", scale=1, minlength=0,
                color=colour, units="inches", width=0.015, zorder=4,
            )  # fmt: skip
            self._moving.append(arrows)
