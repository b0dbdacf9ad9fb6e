"""What the central optimum and the fixed split would have cost on the run's own states."""

import math

import numpy as np

from safe_dist_cbf.analysis.metrics.block import Array
from safe_dist_cbf.analysis.metrics.commands import NOMINAL, VELOCITY, intervention_rate
from safe_dist_cbf.analysis.metrics.history import Frames
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.scenario.model import Scenario
from safe_dist_cbf.sim.baselines import baseline_velocities

LAWS = ("central", "fixed")
_MOST_STATES = 300
_LARGEST_TEAM = 200  # One dense central solve takes seconds beyond this.


def yardsticks(scenario: Scenario, frames: Frames) -> Array:
    """Rows of time, then the intervention rate of the run and of each of `LAWS`.

    Only states in which every pose and command is known count, and fewer for a large team.
    """
    robots = len(scenario.robots)
    known = np.isfinite(frames.poses).all(axis=(1, 2)) & (robots <= _LARGEST_TEAM)
    known &= np.isfinite(frames.commands[..., NOMINAL]).all(axis=(1, 2))
    usable = np.flatnonzero(known)
    wanted = min(_MOST_STATES, 100_000 // robots**2 + 1)
    rows = []
    for at in usable[:: math.ceil(len(usable) / wanted) or 1]:
        time, nominals = float(frames.times[at]), frames.commands[at, :, NOMINAL]
        poses = [Pose(*pose) for pose in frames.poses[at].tolist()]
        wishes = [(x, y) for x, y in nominals.tolist()]
        others = [baseline_velocities(scenario, time, poses, wishes, law) for law in LAWS]
        velocities = np.array([frames.commands[at, :, VELOCITY], *others])
        rows.append([time, *intervention_rate(velocities, nominals)])
    return np.array(rows).reshape(-1, 2 + len(LAWS))
