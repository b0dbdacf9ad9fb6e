"""Simulated time, and how it runs against the steady clock."""

import math
import time

_MESSAGES_AWAITED = 2


class SimulatedClock:
    """`now` is in seconds, and NaN until /clock is heard. `stamp` is seconds and nanoseconds."""

    def __init__(self) -> None:
        self.now, self.stamp = math.nan, (0, 0)
        self._moved, self._step, self._pace = time.monotonic(), 0.0, 1.0

    def hear(self, stamp: tuple[int, int], arrival: float) -> None:
        now = stamp[0] + stamp[1] * 1e-9
        if now == self.now:
            return
        if now > self.now and arrival > self._moved:
            self._step = now - self.now
            self._pace = self._step / (arrival - self._moved)
        self.now, self.stamp, self._moved = now, stamp, arrival

    def paused_for(self) -> float:
        return time.monotonic() - self._moved

    def sleep_before(self, moment: float) -> float:
        """The real seconds to sleep through, or 0 if it costs less to wake for each message.

        /clock may come at 1 kHz. One that is slow may recover, so it counts as real time.
        """
        ahead = moment - self.now
        if ahead > _MESSAGES_AWAITED * self._step:
            return max(ahead / max(self._pace, 1.0) - self.paused_for(), 0.0)
        return 0.0
