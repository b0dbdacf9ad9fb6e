"""Tells when robots that someone else steers are blocking each other."""

import math

from safe_dist_cbf.controller.nominal.feedback import Feedback
from safe_dist_cbf.controller.nominal.intent import Intent, Mode
from safe_dist_cbf.controller.nominal.traffic import Traffic

_SECONDS = 2.0
_HELD = 3.0
"""A teammate holds a robot if it takes away this many times the speed that is left."""


class DeadlockWatch:
    """Each robot announces the teammate that holds it. A ring of these is a deadlock."""

    def __init__(self, traffic: Traffic) -> None:
        self._traffic, self._holder = traffic, -1
        self._since = self._last_held = -math.inf

    def pause(self) -> None:
        self._traffic.stand()

    def review(self, now: float, feedback: Feedback) -> str:
        """The name of the teammate that this robot is in a deadlock with, or nothing."""
        holder, speed = feedback.teammate_in_the_way(), math.hypot(*feedback.proposal.twist[:2])
        # A planner that is blocked often stands or turns for a while before it tries again.
        if now - self._last_held > _SECONDS:
            self._since = now
        if holder is not None and feedback.held_by[holder.robot.name] > _HELD * speed:
            self._holder, self._last_held = holder.index, now
        elif speed:
            self._since = now
        blamed = self._holder if now - self._since > _SECONDS else -1
        self._traffic.announce(Intent(Mode.FIXED, blamed), complex(*feedback.pose[:2]))
        return self._traffic.name_if_blocked_by_me(blamed)
