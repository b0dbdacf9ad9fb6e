"""Puts each publisher's stamps on the recorder's clock. Times are in nanoseconds.

A stamp says precisely when, but on a clock that may be wrong; a receipt is on the right clock, but
late by a varying delay. The least `receipt - stamp` of a publisher is its clock's offset.
"""

import math

from safe_dist_cbf.recording.messages import NANOSECONDS

SAME_CLOCK = 5_000_000
"""An offset below this is only the transport's delay."""
SAME_SIMULATED_CLOCK = 500_000_000
"""The same under simulated time, where a receipt is as coarse as /clock."""
_LONGEST_DELAY = 5 * NANOSECONDS
_ROUNDING = 1000


class Stamps:
    """Show it all of one publisher's messages with `observe`; then `place` each."""

    def __init__(self, same_clock: int) -> None:
        self._same_clock = same_clock
        self._least_lag, self._most_lag = math.inf, -math.inf
        self._last_stamp: int | None = None
        self._advances = 0
        self.count = 0
        self.first: tuple[int, int | None] = 0, None
        self.last: tuple[int, int | None] = 0, None

    def observe(self, receipt: int, stamp: int | None) -> None:
        if not self.count or receipt < self.first[0]:
            self.first = receipt, stamp
        if not self.count or receipt >= self.last[0]:
            self.last = receipt, stamp
        self.count += 1
        if stamp is not None:
            self._least_lag = min(self._least_lag, receipt - stamp)
            self._most_lag = max(self._most_lag, receipt - stamp)
            self._advances += stamp != self._last_stamp
            self._last_stamp = stamp

    @property
    def usable(self) -> bool:
        """False for stamps that are absent, stand still, jump or run at another speed."""
        return self._advances > 1 and self._most_lag - self._least_lag <= _LONGEST_DELAY

    @property
    def offset(self) -> int:
        return 0 if abs(self._least_lag) < self._same_clock else int(self._least_lag)

    @property
    def longest_delay(self) -> int:
        """How far `place` can move a message from its receipt."""
        return int(self._most_lag - self._least_lag) + self._same_clock if self.usable else 0

    def place(self, receipt: int, stamp: int | None) -> int:
        if stamp is None or not self.usable:
            return receipt
        time = stamp + self.offset
        return receipt if abs(time - receipt) < _ROUNDING else time
