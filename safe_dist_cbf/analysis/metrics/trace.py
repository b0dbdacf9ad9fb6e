"""trace.csv: a row for each robot at each tick, at full precision."""

from typing import TextIO

import numpy as np

from safe_dist_cbf.analysis.metrics.block import Array, Track
from safe_dist_cbf.analysis.metrics.commands import NOMINAL, VELOCITY
from safe_dist_cbf.scenario.model import Scenario


class Trace:
    def __init__(self, stream: TextIO, scenario: Scenario) -> None:
        self._stream = stream
        self._names = [robot.name for robot in scenario.robots]  # ROS names, which need no quotes.
        stream.write("t,robot,x,y,theta,ux,uy,nominal_ux,nominal_uy\n")

    def add(self, rows: Track, commands: Array) -> None:
        table = np.concatenate([rows.poses, commands[..., VELOCITY], commands[..., NOMINAL]], -1)
        self._stream.writelines(
            f"{time},{name},{','.join(map(repr, numbers))}\n"
            for time, team in zip(map(repr, rows.times.tolist()), table.tolist(), strict=True)
            for name, numbers in zip(self._names, team, strict=True)
        )
