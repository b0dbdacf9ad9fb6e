"""When a message was made, on our clock, from a stamp on a clock that may disagree with ours."""

import math

_MOST_DRIFT = 1e-3  # Twice the rate at which NTP may slew a clock.


class SourceClock:
    """Uses only the differences between one source's stamps, never their value.

    The quickest message so far is taken to have come at once. One that took longer is older by
    the difference, so a backlog does not look fresh.
    """

    def __init__(self) -> None:
        self._stamp = math.inf
        self._arrival = 0.0
        self._offset = math.inf

    def date(self, stamp: float, arrival: float) -> float | None:
        """A time no later than `arrival`, or None unless `stamp` is later than the one before."""
        if stamp == self._stamp:
            return None
        advanced = stamp > self._stamp
        drifted = self._offset + _MOST_DRIFT * (arrival - self._arrival) if advanced else math.inf
        self._offset = min(drifted, arrival - stamp)
        self._stamp, self._arrival = stamp, arrival
        return min(stamp + self._offset, arrival) if advanced else None
