"""Series of any length in bounded memory."""

import numpy as np

from safe_dist_cbf.analysis.metrics.block import Array


class Samples:
    """Evenly spaced rows, at most `limit` of them, and the last."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._stride = 1
        self._seen = 0
        self._kept: list[Array] = []
        self._tail: list[Array] = []

    def add(self, rows: Array) -> None:
        if not len(rows):
            return
        self._kept += [row.copy() for row in rows[-self._seen % self._stride :: self._stride]]
        self._seen += len(rows)
        while len(self._kept) > self._limit:
            self._kept, self._stride = self._kept[::2], 2 * self._stride
        self._tail = [rows[-1].copy()] if (self._seen - 1) % self._stride else []

    @property
    def rows(self) -> list[Array]:
        return self._kept + self._tail


class Envelope:
    """Each column's least and greatest value in at most `limit` equal spans of time.

    So no dip is lost, however brief. A span with nothing but NaN is NaN.
    """

    def __init__(self, columns: int, limit: int) -> None:
        self._limit = limit
        self._width = 2.0**-10
        self.times: Array = np.empty(0)
        self.low: Array = np.empty((0, columns))
        self.high: Array = np.empty((0, columns))

    def add(self, times: Array, values: Array) -> None:
        if not len(times):
            return
        times = np.concatenate([self.times, times])
        while len(firsts := self._first_of_each_span(times)) > self._limit:
            self._width *= 2
        self.times = times[firsts]
        self.low = np.fmin.reduceat(np.concatenate([self.low, values]), firsts)
        self.high = np.fmax.reduceat(np.concatenate([self.high, values]), firsts)

    def _first_of_each_span(self, times: Array) -> list[int]:
        return [0, *(np.flatnonzero(np.diff(times // self._width)) + 1).tolist()]
