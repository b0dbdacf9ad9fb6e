"""The last stage. Whatever is proposed, what leaves it keeps every barrier (docs/safety.md).

A command passes only if its stopping set is clear of every hazard. Zero needs no check, since
the set of an earlier command covers it.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from safe_dist_cbf.barriers.base import RobotBarrier
from safe_dist_cbf.controller.network import promise
from safe_dist_cbf.controller.network.roster import Roster
from safe_dist_cbf.controller.safety import laser, surroundings
from safe_dist_cbf.controller.safety.hazards import GUARD, Hazard
from safe_dist_cbf.controller.safety.lease import Lease
from safe_dist_cbf.controller.safety.ledger import Ledger
from safe_dist_cbf.controller.safety.stopping_set import (
    speed_within,
    stopping_length,
    stopping_set,
)
from safe_dist_cbf.controller.safety.surroundings import Encounter, Teammates
from safe_dist_cbf.controller.sensing.motion import Motion
from safe_dist_cbf.controller.sensing.pose_tracker import PoseTracker
from safe_dist_cbf.controller.sensing.scan_tracker import ScanTracker
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models import kinematics_of
from safe_dist_cbf.models.geometry import Pose, Twist, is_plausible

_HEADROOM = 0.15
"""The part of the least gap to a teammate that a promise may take up beyond the speed in use."""


class Verdict(NamedTuple):
    """`subject` names what the command was cut for, and is empty if it passed."""

    twist: Twist
    subject: str = ""


class Gate:
    """On each tick: `advance`, and then either `stand`, or `survey` and `check`.

    `hazards` and `encounters` are what the survey found. `speed_limit` is what the robot's
    promises allow on this tick.
    """

    def __init__(
        self,
        team: Team,
        me: int,
        roster: Roster,
        tracker: PoseTracker,
        scans: ScanTracker | None,
        ledgers: Sequence[Ledger],
    ) -> None:
        self._robot = robot = team.robots[me]
        self._kinematics, self._tracker, self._scans = kinematics_of(robot), tracker, scans
        self._motion: Motion = tracker.motion
        self._teammates = Teammates(team, me, roster)
        self._lease = roster.witnesses.lease if roster.witnesses else None
        self._barriers = [each for each in team.barriers if isinstance(each, RobotBarrier)]
        self._enabled, fail_stop = team.coordination.law != "none", team.coordination.fail_stop
        self._ledgers = ledgers if fail_stop else ()
        self._ramps = self._enabled and fail_stop and bool(roster.peers and team.pair_barriers)
        # From zero, which is within whatever an earlier incarnation promised.
        self.speed_limit = self._ceiling = 0.0 if self._ramps else robot.max_speed
        self._now, self._horizon = math.inf, math.inf
        self.hazards: list[Hazard] = []
        self.encounters: list[Encounter] = []

    @property
    def promised_speed(self) -> float:
        """Neither the base nor any command will be faster than the ramp from this."""
        return max(self._ceiling, self._motion.speed.value)

    def advance(self, now: float) -> None:
        if self._ramps:
            self._ceiling, _ = promise.ramp(self._robot, self._ceiling, max(now - self._now, 0.0))
        if self._lease:  # Teammates that took it for standing count on a ramp from rest.
            leased = now - self._lease.pause_ends if self._lease.limit(now) > -math.inf else 0.0
            self._ceiling = min(self._ceiling, promise.ramp(self._robot, 0.0, leased)[0])
        self._now, self.speed_limit = now, self._ceiling

    def stand(self, pose: Pose | None) -> None:
        """A robot that stands looks only at its teammates, so that far ones can sleep."""
        error = self._tracker.position_bound
        self.encounters = self._teammates.survey(self._now, pose, error) if pose else []
        self._promise(0.0)

    def survey(self, pose: Pose, horizon: float) -> None:
        """Find the hazards. No path will be allowed to go further than `horizon` metres."""
        robot, error = self._robot, self._tracker.position_bound
        encounters, self.hazards = self._teammates.survey(self._now, pose, error), []
        if not self._enabled:
            return
        self.encounters = encounters
        if self._barriers:
            self._horizon = horizon = horizon if horizon > 0.0 else 0.0
            for barrier in self._barriers:
                self.hazards += surroundings.of_barrier(barrier, robot, pose, error, horizon)

    def check(self, pose: Pose, proposed: Twist, keep_arc: bool) -> Verdict:
        """As much of `proposed` as is safe. It slows the turn too only to `keep_arc`."""
        if not is_plausible(*proposed):
            return Verdict(Twist(), "a command that is not finite")
        twist = self._kinematics.within_limits(proposed, self.speed_limit)
        verdict = self._cut(pose, twist, keep_arc) if self._enabled else Verdict(twist)
        self._promise(math.hypot(verdict.twist.forward, verdict.twist.left))
        return verdict

    def outside(self) -> str:
        """The name of a barrier that is surely below zero, or nothing."""
        for hazard in self.hazards + [hazard for _, hazard in self.encounters]:
            if hazard.outside:
                return hazard.barrier.name
        return ""

    def _cut(self, pose: Pose, twist: Twist, keep_arc: bool) -> Verdict:
        cause = ""
        if self._scans is not None:
            twist, cause = laser.among_movers(self._scans, self._robot, self._motion, twist)
        for candidate in self._candidates(twist):
            speed = math.hypot(candidate.forward, candidate.left)
            allowed, subject = self._speed_allowed(pose, candidate, speed)
            if self._scans is not None:
                seen = laser.speed_allowed(self._scans, self._robot, self._motion, candidate)
                allowed, subject = seen if seen[0] < allowed else (allowed, subject)
            cause = cause or subject
            if allowed >= speed:
                return Verdict(candidate, cause)
            if allowed > 0.0 or (allowed == 0.0 and not keep_arc and candidate.turn):
                slower = candidate.scaled(allowed / speed)
                return Verdict(slower if keep_arc else slower._replace(turn=candidate.turn), cause)
        return Verdict(Twist(), cause)

    def _candidates(self, twist: Twist) -> Iterator[Twist]:
        """The command, and then its part along the last course, whose set is the narrowest."""
        if any(twist):
            yield twist
            cos, sin = math.cos(self._motion.course), math.sin(self._motion.course)
            if (along := cos * twist.forward + sin * twist.left) > 0.0:
                straight = Twist(along * cos, along * sin)
                yield self._kinematics.within_limits(straight, self.speed_limit)

    def _speed_allowed(self, pose: Pose, twist: Twist, speed: float) -> tuple[float, str]:
        """Below zero if the base is too fast already to be sent this course and turn."""
        robot, motion = self._robot, self._motion
        length = stopping_length(robot, motion, speed)
        near = [hazard for hazard in self.hazards if not hazard.clearance >= length]
        near += [hazard for _, hazard in self.encounters if not hazard.clearance >= length]
        near += [ledger.hazard() for ledger in self._ledgers]
        free, subject = self._horizon, "what lies out of sight"
        if self._lease and (leased := self._leased(self._lease)) < free:
            free, subject = leased, "its lease"
        if near and length:
            sector = stopping_set(robot, motion, pose.theta, self._tracker.heading_bound, twist)
            for hazard in near:
                if not (reach := hazard.free_length(sector)) >= free:
                    free, subject = reach if reach > 0.0 else 0.0, hazard.subject
        return (speed, "") if free >= length else (speed_within(robot, motion, free), subject)

    def _leased(self, lease: Lease) -> float:
        """Metres. A base that still rolls faster than that ramp from rest must first stop."""
        rolling = self._motion.speed
        if rolling.value > self.speed_limit + GUARD:
            return 0.0
        return max(lease.limit(self._now) - rolling.total, 0.0)

    def _promise(self, speed: float) -> None:
        """Keep some speed in hand, so that in the open a robot can set off at once."""
        if self._ramps:
            closing, spare = 2 * self._robot.max_speed, math.inf
            for peer, hazard in self.encounters:
                if (gap := hazard.clearance - closing * (self._now - peer.seen)) < spare:
                    spare = gap
            in_hand = self._robot.speed_to_stop_in(_HEADROOM * spare)
            self._ceiling = min(self.speed_limit, max(speed, self._motion.speed.value, in_hand))
