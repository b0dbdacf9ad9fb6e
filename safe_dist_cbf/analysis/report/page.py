"""report.html: one file that needs no network. Its template, style and script are in web/."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from safe_dist_cbf.analysis.metrics import estimates
from safe_dist_cbf.analysis.metrics.block import Array
from safe_dist_cbf.analysis.metrics.commands import NEGOTIATION, NOMINAL, SILENT, STATE, VELOCITY
from safe_dist_cbf.analysis.metrics.history import Frames
from safe_dist_cbf.analysis.metrics.pipeline import Analysis
from safe_dist_cbf.analysis.metrics.summary import Summary
from safe_dist_cbf.analysis.metrics.thinning import Envelope
from safe_dist_cbf.analysis.report.floor_plan import floor_plan
from safe_dist_cbf.analysis.report.outlines import ROBOT_COLOURS, extent, outlines
from safe_dist_cbf.analysis.report.yardsticks import yardsticks
from safe_dist_cbf.barriers.base import TeamBarrier
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.scenario.model import Scenario

_WEB = Path(__file__).parent / "web"
_STATE_NAMES = {SILENT: "silent"} | {s.value: s.name.lower().replace("_", " ") for s in State}


def write_page(path: Path, runs: Sequence[tuple[Analysis, Summary]]) -> None:
    """`runs` are of one scenario under different laws. The page opens on the first."""
    scenario = runs[0][0].scenario
    data = {
        "robots": [{"name": robot.name, "radius": robot.radius} for robot in scenario.robots],
        "colours": ROBOT_COLOURS,
        "edges": scenario.edges,
        "extent": extent(scenario).tolist(),
        "floor_plan": [
            layer._asdict() | {"paths": layer.paths.round(4).tolist()}
            for layer in floor_plan(scenario)
        ],
        "states": _STATE_NAMES,
        "runs": [_run_data(analysis, summary) for analysis, summary in runs],
    }
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_WEB),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    page = environment.get_template("report.html").render(
        scenario=scenario,
        summaries=[summary for _, summary in runs],
        units={b.name: "" if isinstance(b, TeamBarrier) else "m" for b in scenario.barriers},
        measured=estimates,
        data=data,
    )
    path.write_text(page, encoding="utf-8", errors="replace")


def _run_data(analysis: Analysis, summary: Summary) -> dict[str, Any]:
    scenario, history = analysis.scenario, analysis.history
    closest = [moment for moment in summary.closest.values() if moment]
    start = min([summary.start, *(moment.time for moment in closest if moment.violated)])
    frames = history.frames(moment for moment in closest if moment.time >= start)
    return {
        "law": summary.law,
        "start": start,
        "end": summary.end,
        "times": frames.times.round(6).tolist(),
        "robots": [
            _robot_data(frames, number) | {"gaps": robot.pose_gaps}
            for number, robot in enumerate(summary.robots.values())
        ],
        "outlines": _outline_data(scenario, frames) + _standing_data(summary, frames),
        "barriers": [
            {"name": name, "least": moment and _numbers([moment.time, moment.value], 9)}
            | _envelope_data(history.barriers, column)
            for column, (name, moment) in enumerate(summary.closest.items())
        ],
        "negotiations": _negotiation_data(scenario, frames),
        "intervention": _envelope_data(history.intervention, 0),
        "yardsticks": _numbers(yardsticks(scenario, history.frames()).T, 6),
    }


def _robot_data(frames: Frames, robot: int) -> dict[str, Any]:
    commands = frames.commands[:, robot]
    return {
        "pose": _numbers(frames.poses[:, robot].T.round(4), 12),
        "goal": _changes(frames.goals[:, robot]),
        "velocity": _numbers(commands[:, VELOCITY].T.round(4), 3),
        "nominal": _numbers(commands[:, NOMINAL].T.round(4), 3),
        "state": _numbers(commands[:, STATE]),
    }


def _negotiation_data(scenario: Scenario, frames: Frames) -> list[dict[str, Any]]:
    y, multipliers = np.split(frames.commands[..., NEGOTIATION], 2, axis=-1)
    return [
        {
            "name": barrier.name,
            "members": (members := scenario.members(barrier)),
            "y": _numbers(y[:, members, column].T),
            "multipliers": _numbers(multipliers[:, members, column].T),
        }
        for column, barrier in enumerate(scenario.team_barriers)
        if np.isfinite(y[..., column]).any()
    ]


def _outline_data(scenario: Scenario, frames: Frames) -> list[dict[str, Any]]:
    """Each outline as radius, x, y, x, y... over time."""
    drawn = [
        outlines(scenario, time, poses[:, :2])
        for time, poses in zip(frames.times.tolist(), frames.poses, strict=True)
    ]
    return [
        {
            "barrier": shapes[0].barrier,
            "role": shapes[0].role,
            "shape": _changes(np.array([[s.radius, *np.ravel(s.points)] for s in shapes])),
        }
        for shapes in zip(*drawn, strict=True)
    ]


def _standing_data(summary: Summary, frames: Frames) -> list[dict[str, Any]]:
    """An outline for each robot that was found standing, unknown at other times."""
    shapes: dict[str, Array] = {}
    for finding in summary.standing:
        shape = shapes.setdefault(finding.robot, np.full((len(frames.times), 3), math.nan))
        during = (finding.start <= frames.times) & (frames.times <= finding.end)
        shape[during] = finding.radius, *finding.center
    return [
        {"barrier": f"{robot} stands", "role": "bound", "shape": _changes(shape)}
        for robot, shape in shapes.items()
    ]


def _envelope_data(envelope: Envelope, column: int) -> dict[str, Any]:
    return {
        "times": envelope.times.round(4).tolist(),
        "low": _numbers(envelope.low[:, column]),
        "high": _numbers(envelope.high[:, column]),
    }


def _changes(rows: Array) -> Any:
    """A row for each frame, or only one if it never changes."""
    constant = np.allclose(rows, rows[:1], rtol=0, atol=0, equal_nan=True)
    return _numbers((rows[:1] if constant else rows).round(4), 12)


def _numbers(values: Any, digits: int = 4) -> Any:
    """Nested lists of short numbers, with None for the unknown."""
    values = np.asarray(values, dtype=float)
    if values.ndim > 1:
        return [_numbers(row, digits) for row in values]
    return [float(f"{v:.{digits}g}") if math.isfinite(v) else None for v in values.tolist()]
