"""The window of `run --view`."""

import time
from collections.abc import Sequence

import matplotlib.pyplot as plt

from safe_dist_cbf.analysis.report.drawing import TeamDrawing
from safe_dist_cbf.controller.events import Tick
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.scenario.model import Scenario

_REST_PER_DRAWING = 2  # So that drawing leaves most of a core to the controllers.
_LONGEST_REST = 0.5


class Window:
    """The run goes on if it is closed."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._figure, axes = plt.subplots(num=scenario.name, figsize=(8, 6), layout="constrained")
        if self._figure.canvas.required_interactive_framework is None:
            raise InputError(
                "--view cannot open a window. It needs a display, and Tk (python3-tk) or Qt."
            )
        self._drawing = TeamDrawing(axes, scenario)
        self._next_drawing = 0.0
        plt.show(block=False)

    def show(self, team_time: float, ticks: Sequence[Tick]) -> None:
        if not plt.fignum_exists(self._scenario.name):
            return
        began = time.monotonic()
        if began < self._next_drawing:
            return
        by_name = {tick.robot: tick for tick in ticks}
        in_order = [by_name.get(robot.name) for robot in self._scenario.robots]
        poses = [tick.inputs.pose if tick else None for tick in in_order]
        self._drawing.update(team_time, poses, in_order)
        self._figure.canvas.draw()
        self._figure.canvas.flush_events()
        ended = time.monotonic()
        self._next_drawing = ended + min(_REST_PER_DRAWING * (ended - began), _LONGEST_REST)
