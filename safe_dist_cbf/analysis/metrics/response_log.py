"""Keeps the parts of a run that say most about how one base follows its commands."""

import math
from bisect import bisect_right

import numpy as np

from safe_dist_cbf.analysis.metrics.response_fit import Response, Series, fit_responses
from safe_dist_cbf.models.geometry import Pose, Twist

_PIECE = 20.0  # Seconds
_WARM_UP = 4.0  # Seconds of commands before a piece, by which its first velocity is known.
_POSES_AVERAGED = 40
_CLOSEST_POSES, _CLOSEST_COMMANDS = 0.015, 0.004  # Seconds. Faster topics are thinned.


class ResponseLog:
    """Holds at most `pieces` of driving and as many of turning: those with the largest steps.

    `heading_noise` is the heading's scatter, in rad, in pieces with no command to turn.
    """

    def __init__(self, pieces: int) -> None:
        self._pieces = pieces
        self._commands: list[tuple[float, float, float, float]] = []
        self._poses: list[tuple[float, float, float, float]] = []
        self._known_from = math.inf
        self.heading_noise = 0.0
        self._driving: list[Series] = []
        self._turning: list[Series] = []

    def add_command(self, time: float, twist: Twist) -> None:
        commands = self._commands
        if not commands:
            # A base that is first told to stand is taken to be at rest.
            self._known_from = time + _WARM_UP * any(twist)
        elif time - commands[-1][0] < _CLOSEST_COMMANDS:
            time = commands.pop()[0]
        elif time - commands[0][0] > 2 * _PIECE:
            self._close(time)
        commands.append((time, *twist))

    def add_pose(self, time: float, pose: Pose) -> None:
        poses = self._poses
        if poses and time - poses[0][0] > _PIECE:
            self._close(time)
        if time >= self._known_from and (not poses or time - poses[-1][0] >= _CLOSEST_POSES):
            poses.append((time, *pose[:3]))

    def interrupt(self, time: float, since: float) -> None:
        """The poses, or what the base was following, are unknown from `since` until `time`."""
        del self._poses[bisect_right(self._poses, (since, math.inf)) :]
        self._close(time)
        self._known_from = time + _WARM_UP / 2 if self._commands else math.inf

    def fit(self) -> tuple[Response | None, Response | None]:
        """The responses in driving and in turning."""
        self._close(math.inf)
        driving, turning = fit_responses(self._driving, self._turning)
        return driving, turning

    def _close(self, time: float) -> None:
        if len(self._poses) > 2 and self._commands:
            sent, forward, left, turn = np.array(self._commands).T
            times, x, y, theta = np.array(self._poses).T
            theta = np.unwrap(theta)
            steps = np.diff(x + 1j * y) * np.exp(-0.5j * (theta[1:] + theta[:-1]))
            travel = np.append(0, np.cumsum(steps))
            self._keep(self._driving, Series(sent, forward + 1j * left, times, travel))
            self._keep(self._turning, Series(sent, turn + 0j, times, theta + 0j))
            if not turn.any():
                windows = np.array_split(theta, len(theta) // _POSES_AVERAGED + 1)
                errors = np.concatenate([window - window.mean() for window in windows])
                self.heading_noise = max(self.heading_noise, float(np.quantile(abs(errors), 0.97)))
        self._poses.clear()
        commands = self._commands
        del commands[: max(bisect_right(commands, (time - _WARM_UP,)) - 1, 0)]
        if commands and commands[0][0] < time - _WARM_UP < math.inf:
            commands[0] = (time - _WARM_UP, *commands[0][1:])

    def _keep(self, kept: list[Series], piece: Series) -> None:
        if _activity(piece):
            kept.append(piece)
            kept.sort(key=_activity, reverse=True)
            del kept[self._pieces :]


def _activity(piece: Series) -> float:
    """The sum of the squared changes of command, from each half second to the next."""
    moments = np.arange(piece.times[0] - 0.25, piece.times[-1], 0.5)
    held = piece.commands[np.maximum(np.searchsorted(piece.command_times, moments) - 1, 0)]
    return float(np.square(abs(np.diff(held))).sum())
