"""Lines up a bag's poses, which come at each robot's own rate, into blocks."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator

import numpy as np

from safe_dist_cbf.analysis.metrics.block import Array, Block, Gap, Track
from safe_dist_cbf.controller.events import Tick
from safe_dist_cbf.recording.recording import (
    LONGEST_BRIDGE,
    PoseEvent,
    Recording,
    RefusalEvent,
    TickEvent,
)

_NANOSECOND = 1e-9
_BRIDGE_OVER_REFUSALS = 0.11  # Seconds. A source that gave false poses for longer left a gap.


def blocks_of_recording(
    recording: Recording, events: Iterable[PoseEvent | RefusalEvent | TickEvent]
) -> Iterator[Block]:
    window = _Window(recording)
    for event in events:
        if isinstance(event, RefusalEvent):
            window.paths[event.robot].refuse()
            continue
        # A pose is interpolated towards the next, so a block waits until that must have come.
        while event.time > window.end + LONGEST_BRIDGE:
            yield window.take()
            window.skip_silence(event.time)
        if isinstance(event, PoseEvent):
            window.paths[event.robot].add(event)
        else:
            window.ticks.append((event.time, event.tick))
    while window.start <= recording.end:
        yield window.take()
    gaps = [gap for path in window.paths.values() for gap in path.finish(recording.end)]
    yield window.take()._replace(gaps=gaps)


class _Path:
    """One robot's recent poses, and the gaps between them from `since` on."""

    def __init__(self, robot: str, bridge: float, since: float) -> None:
        self.robot = robot
        self.bridge = bridge
        self.since = since
        self.times: list[float] = []
        self.poses: list[tuple[float, float, float]] = []
        self.gaps: list[Gap] = []
        self._bridges = [bridge]  # The longest span before each pose, and the next, that is no gap.

    def refuse(self) -> None:
        self._bridges[-1] = _BRIDGE_OVER_REFUSALS

    def add(self, event: PoseEvent) -> None:
        self._reach(event.time)
        # Poses that share a time are each judged.
        time = max(event.time, self.times[-1] + _NANOSECOND) if self.times else event.time
        self.times.append(time)
        self.poses.append(event.pose[:3])
        self._bridges.append(self.bridge)

    def finish(self, end: float) -> list[Gap]:
        if not self.times:
            return [Gap(self.robot, self.since, end)]
        self._reach(end)
        return self.gaps

    def _reach(self, time: float) -> None:
        last = max([self.since, *self.times[-1:]])
        if time - last > self._bridges[-1]:
            self.gaps.append(Gap(self.robot, last, time))

    def at(self, times: Array) -> Array:
        """Poses on the straight line between the recorded ones, and NaN in a gap."""
        if not self.times:
            return np.full((len(times), 3), np.nan)
        known, poses = np.array(self.times), np.array(self.poses)
        before = np.maximum(np.searchsorted(known, times, side="right") - 1, 0)
        after = np.minimum(before + 1, len(known) - 1)
        span, elapsed = known[after] - known[before], times - known[before]
        step = poses[after] - poses[before]
        step[:, 2] = (step[:, 2] + math.pi) % math.tau - math.pi
        result: Array = poses[before] + step * (elapsed / np.maximum(span, _NANOSECOND))[:, None]
        bridged = (elapsed > 0) & (elapsed < span) & (span <= np.array(self._bridges)[after])
        result[~bridged & (elapsed != 0)] = np.nan
        return result

    def forget_before(self, time: float) -> None:
        stale = max(bisect_left(self.times, time) - 1, 0)
        del self.times[:stale], self.poses[:stale], self._bridges[:stale]


class _Window:
    """What has been read for the next block, which runs from `start` to just before `end`."""

    def __init__(self, recording: Recording) -> None:
        robots = recording.scenario.robots
        since = recording.judged_from
        self.paths = {
            robot.name: _Path(robot.name, recording.bridge(robot.name), since) for robot in robots
        }
        self.ticks: list[tuple[float, Tick]] = []
        self._rate = recording.scenario.rate
        # Each robot is placed at every robot's times, so a large team gets short blocks.
        self._length = min(2.0, 50 / len(robots))
        self.start = recording.start
        self._first_row, self._last_row = self._common_span(recording)

    @property
    def end(self) -> float:
        return self.start + self._length

    def take(self) -> Block:
        start, end = self.start, self.end
        numbers = np.arange(math.floor(start * self._rate), math.ceil(end * self._rate) + 1)
        grid = np.round(numbers / self._rate, 9)
        inside = (start <= grid) & (grid < end)
        rows = self._track(grid[inside & (self._first_row <= grid) & (grid <= self._last_row)])
        recorded = [time for path in self.paths.values() for time in path.times]
        all_unknown = rows.times[np.isnan(rows.poses).all(axis=(1, 2))]
        times = np.union1d(recorded, all_unknown)
        judged = self._track(times[(start <= times) & (times < end)])

        due = bisect_left(self.ticks, end, key=lambda entry: entry[0])
        ticks, self.ticks = self.ticks[:due], self.ticks[due:]
        gaps = [gap for path in self.paths.values() for gap in path.gaps]
        for path in self.paths.values():
            path.gaps = []
            path.forget_before(end)
        self.start = end
        return Block(judged, rows, ticks, gaps=gaps)

    def skip_silence(self, next_event: float) -> None:
        """A long time with no message at all gets no rows, and so costs nothing."""
        times = [path.times[-1] for path in self.paths.values() if path.times]
        if not self.ticks and max(times, default=-math.inf) < self.start - LONGEST_BRIDGE:
            self.start = max(self.start, next_event - LONGEST_BRIDGE)

    def _track(self, times: Array) -> Track:
        return Track(times, np.stack([path.at(times) for path in self.paths.values()], axis=1))

    def _common_span(self, recording: Recording) -> tuple[float, float]:
        """The run, less the moments at each end in which only some had a pose."""
        first, last = recording.judged_from, recording.end
        starts, ends = [first], [last]
        for robot, path in self.paths.items():
            start, end = recording.pose_span(robot) or (first, last)
            starts += [start] if start - first <= path.bridge else []
            ends += [end] if last - end <= path.bridge else []
        return max(starts), min(ends)
