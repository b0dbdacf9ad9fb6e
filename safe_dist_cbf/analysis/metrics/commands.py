"""What each controller was commanding and reporting at a given time."""

import math
from collections.abc import Sequence

import numpy as np

from safe_dist_cbf.analysis.metrics.block import Array
from safe_dist_cbf.controller.events import Tick
from safe_dist_cbf.scenario.model import Scenario

VELOCITY, NOMINAL, STATE, NEGOTIATION = slice(0, 2), slice(2, 4), 4, slice(5, None)
"""The columns of a command. The last are y, then the multipliers, for each team barrier."""
SILENT = -1
"""The state of a controller that has not ticked for `command_timeout`. It commands nothing."""


class Commands:
    """Holds each robot's last command as its base would. NaN comes before its first tick."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._unknown = (math.nan,) * (2 * len(scenario.team_barriers))
        self._silent = (0.0, 0.0, 0.0, 0.0, SILENT, *self._unknown)
        self._latest = [(-math.inf, *[math.nan] * len(self._silent))] * len(scenario.robots)

    def advance(self, ticks: Sequence[tuple[float, Tick]], times: Array) -> Array:
        """Take the next `ticks`, and give the commands at `times` as (T, robots, columns)."""
        histories = [[latest] for latest in self._latest]
        index = self._scenario.index
        for time, tick in ticks:
            _, velocity, nominal, _, status = tick.decision
            negotiation = (*status.y, *status.multipliers)
            if len(negotiation) != len(self._unknown):
                negotiation = self._unknown
            entry = (time, *velocity, *nominal, int(status.state), *negotiation)
            histories[index[tick.robot]].append(entry)
        self._latest = [history[-1] for history in histories]

        commands = np.empty((len(times), len(histories), len(self._silent)))
        for number, robot in enumerate(self._scenario.robots):
            history = np.array(histories[number])
            held = history[np.searchsorted(history[:, 0], times, side="right") - 1]
            expired = np.isfinite(held[:, 0]) & (times - held[:, 0] > robot.command_timeout)
            commands[:, number] = np.where(expired[:, None], self._silent, held[:, 1:])
        return commands


def intervention_rate(velocities: Array, nominals: Array) -> Array:
    """sum_i 1/2 |u_i - u_nom,i|^2 over the robots whose commands are known; NaN if none are."""
    squares = ((velocities - nominals) ** 2).sum(axis=-1)
    return np.where(np.isnan(squares).all(axis=-1), np.nan, np.nansum(squares, axis=-1) / 2)
