"""Any one way of steering has layouts that trap it. Without progress, a robot tries the next."""

import math

from safe_dist_cbf.controller.nominal.detour import LEFT, RIGHT, Strategy
from safe_dist_cbf.controller.nominal.progress import Progress

_STRATEGIES = (
    Strategy(seconds=8, foresight=1.0, berth=0.3),
    Strategy(seconds=5, foresight=0.3, berth=0.1, shoves=True),
    Strategy(seconds=14, foresight=1.5, berth=0.4, side=LEFT),
    Strategy(seconds=14, foresight=1.5, berth=0.4, side=RIGHT),
)


class Strategies:
    """Keeps to a strategy while it gains ground, and goes back to the first after a real gain.

    `scale` is a short distance for this robot. `failures` counts the strategies given up since.
    """

    def __init__(self, scale: float) -> None:
        self._real_gain = 2 * scale
        self._progress = Progress(scale / 20)
        self.start_afresh()

    @property
    def current(self) -> Strategy:
        return _STRATEGIES[self.failures % len(_STRATEGIES)]

    def start_afresh(self) -> None:
        self.failures, self._stalled_at = 0, math.inf
        self._progress.forget()

    def review(self, now: float, distance: float) -> None:
        stalled_for = self._progress.stalled_for(now, distance)
        if not stalled_for:
            if not self.failures or distance < self._stalled_at - self._real_gain:
                self.failures, self._stalled_at = 0, distance
        elif stalled_for > self._patience():
            self.failures += 1
            # The last strategy may have led far away, so the next is judged from where it begins.
            self._progress.forget()

    def _patience(self) -> float:
        rounds = self.failures // len(_STRATEGIES)
        return self.current.seconds * min(1 + rounds / 2, 3)
