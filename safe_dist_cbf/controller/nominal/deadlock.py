"""Tells when robots that someone else steers are blocking each other."""

import math

from safe_dist_cbf.controller.nominal.feedback import Feedback
from safe_dist_cbf.controller.nominal.floor import size_of
from safe_dist_cbf.controller.nominal.intent import Intent, Mode
from safe_dist_cbf.controller.nominal.traffic import Traffic
from safe_dist_cbf.models.robot import Robot

_SECONDS = 2.0


class DeadlockWatch:
    """Each robot announces the teammate that holds it still. A ring of these is a deadlock."""

    def __init__(self, robot: Robot, traffic: Traffic) -> None:
        self._traffic, self._step = traffic, size_of(robot) / 2
        self.pause()

    def pause(self) -> None:
        self._traffic.stand()
        self._blocker, self._place = -1, complex(math.inf)
        self._since = self._last_held = -math.inf

    def review(self, now: float, feedback: Feedback) -> str:
        """The name of the teammate that this robot is in a deadlock with, or nothing."""
        position, holder = complex(*feedback.pose[:2]), feedback.teammate_in_the_way()
        if holder is not None:
            self._blocker, self._last_held = holder.index, now
        # A planner that is blocked often pauses before it tries again.
        if abs(position - self._place) > self._step or now - self._last_held > _SECONDS:
            self._place, self._since = position, now
        blocker = self._blocker if now - self._since > _SECONDS else -1
        self._traffic.announce(Intent(Mode.FIXED, blocker), position)
        return self._traffic.name_if_blocked_by_me(blocker)
