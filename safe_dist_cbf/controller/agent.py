"""One robot's controller. The simulator, the ROS node and replay all drive this same object."""

import math
from collections.abc import Sequence

from safe_dist_cbf.barriers.scan import Scan, Scans
from safe_dist_cbf.controller.allocation.allocator import Allocator
from safe_dist_cbf.controller.allocation.command import Proposal
from safe_dist_cbf.controller.allocation.returns import nearest_returns
from safe_dist_cbf.controller.events import Action, Decision, Order, Packet, Request
from safe_dist_cbf.controller.network.roster import Roster
from safe_dist_cbf.controller.nominal.controller import NominalController
from safe_dist_cbf.controller.nominal.feedback import Feedback
from safe_dist_cbf.controller.nominal.looking import look_ahead
from safe_dist_cbf.controller.safety.gate import Gate, Verdict
from safe_dist_cbf.controller.safety.ledger import Ledger
from safe_dist_cbf.controller.safety.readiness import Readiness
from safe_dist_cbf.controller.sensing.motion import Motion
from safe_dist_cbf.controller.sensing.pose_tracker import PoseTracker
from safe_dist_cbf.controller.sensing.scan_tracker import ScanTracker, greatest_age
from safe_dist_cbf.controller.status import NotFiniteError, State, Status
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.models import kinematics_of
from safe_dist_cbf.models.geometry import Pose, Twist, Vector, is_plausible, to_world

_ZERO = Twist()
_CALLING_PERIOD = 0.25

Reason = tuple[State, str]


class Agent:
    """Knows its own pose, the scenario and its messages, and does no I/O.

    `incarnation` must differ each time the robot's controller starts, and should grow.
    Only `step` and `memory` are public. The phases that `step` calls are apart so that a
    lockstep simulation can pass messages between them.
    """

    def __init__(
        self,
        scenario: Team | None = None,
        name: str = "",
        incarnation: int = 1,
        *,
        team: Team | None = None,
    ) -> None:
        if (team := scenario or team) is None:
            raise TypeError("Agent() needs a scenario")
        if name not in team.index:
            raise InputError(f"no robot is called {name!r}. Choose from {', '.join(team.index)}.")
        if not 1 <= incarnation < 2**53:
            raise InputError(f"incarnation is {incarnation}. It must be from 1 to 2**53 - 1.")
        me = team.index[name]
        self._robot = robot = team.robots[me]
        self._team, self._me, self._kinematics = team, me, kinematics_of(robot)
        scanners = [barrier for barrier in team.barriers if isinstance(barrier, Scan)]
        self._motion = Motion(robot, max(robot.pose_timeout, greatest_age(scanners)))
        self._scans = ScanTracker(scanners, robot, self._motion) if scanners else None
        self._tracker = PoseTracker(robot, self._motion)
        self._roster = roster = Roster(team, me, incarnation)
        self._ledgers = [
            Ledger(team, barrier, me, roster.neighbours, self._motion)
            for barrier in team.team_barriers
            if me in team.splits[barrier.name].allowances
        ]
        self._readiness = Readiness(team, roster, self._ledgers)
        self._gate = Gate(team, me, roster, self._tracker, self._scans, self._ledgers)
        self._allocator = Allocator(team, me, roster, self._ledgers)
        self._nominal = NominalController(team, robot, roster)
        self._now = 0.0
        self._sent: Twist | None = None
        self._not_finite: str | None = None
        self.nominal_velocity: Vector = (0.0, 0.0)

    def step(
        self,
        now: float,
        pose: Pose | None,
        inbox: Sequence[Packet] = (),
        orders: Sequence[Order] = (),
        request: Request | None = None,
        scan: Scans | None = None,
    ) -> Decision:
        """One tick. `now` is any steady clock of this robot's, in seconds.

        `inbox` and `orders` are what came since the last tick. `pose`, `request` and `scan` are
        the latest of each, or None if there is none newer. With several `scan` barriers, `scan`
        maps their names to their new scans.
        """
        self.sense(now, pose, orders, request, scan)
        self.listen(inbox)
        self.adapt()
        self.give()
        return self.decide(speak=True)

    @property
    def memory(self) -> Packet:
        """Its stops and its goal, or nothing. Store it, for the first `inbox` after a restart."""
        return self._roster.memory()

    def sense(
        self,
        now: float,
        pose: Pose | None,
        orders: Sequence[Order],
        request: Request | None,
        scan: Scans | None,
    ) -> None:
        if self._sent is not None:
            self._tracker.commanded(self._now, self._sent)
        self._now, self._sent = now, None
        self._motion.advance(now)
        self._gate.advance(now)
        self._roster.wake_due(now)
        for order in orders:
            self._obey(order)
        if self._roster.epoch < math.inf:
            self._tracker.trust_start()
        self._tracker.update(now, pose, self._readiness.started)
        if request is not None:
            self._nominal.take_request(request)
        if self._scans is not None:
            self._scans.update(now, scan, self._tracker.pose)

    def listen(self, inbox: Sequence[Packet]) -> None:
        self._roster.read(inbox, self._now, self._readiness.started)
        if (goal := self._roster.orders.goal) and goal != self._nominal.goal:
            self._nominal.set_goal(goal)

    def adapt(self) -> None:
        """Start if the team is ready; once started, move y by the update law."""
        tracker, readiness = self._tracker, self._readiness
        self._not_finite = None
        if tracker.pose is not None:
            try:
                for ledger in self._ledgers:
                    ledger.measure(self._time(), tracker.pose, tracker.position_bound)
            except NotFiniteError as error:
                self._not_finite = error.args[0]
                return
        self._allocator.adapt(self._now, readiness.started)
        if not readiness.started:
            level = readiness.level
            readiness.update(self._now, has_pose=tracker.fault is None)
            if readiness.level != level:
                self._roster.wake_all()
            if readiness.started:
                self._roster.epoch = min(self._roster.epoch, self._now)

    def give(self) -> None:
        if self._ledgers and self._tracker.pose is not None and self._not_finite is None:
            for ledger, row in zip(self._ledgers, self._allocator.team_rows, strict=True):
                ledger.give(self._now, row.wanted() if self._readiness.started else None)

    def decide(self, speak: bool) -> Decision:
        """Propose a command and pass it through the gate, or stand and say why."""
        twist, velocity, nominal = _ZERO, (0.0, 0.0), (0.0, 0.0)
        held_by: dict[str, float] = {}
        pose, reason = self._tracker.pose, self._reason_to_stand()
        try:
            if reason is None and pose is not None:
                twist, held_by, reason = self._drive(pose)
                velocity, nominal = to_world(pose.theta, twist), self._unfiltered(pose)
            else:
                self._stand()
                twist = self._test_turn(pose) if pose and self._tracker.fault else _ZERO
        except NotFiniteError as error:
            reason = (State.NOT_FINITE, error.args[0])
            self._stand()
        self._sent = twist
        self._roster.pace(self._now)
        outbox = self.speak() if speak else ()
        self._roster.put_to_sleep(self._now)
        assert reason is not None
        status = Status(
            *reason,
            self._time() if self._readiness.started else None,
            *self._allocator.y_and_multipliers(),
            tuple(held_by.items()),
            self._roster.traffic(),
            self._roster.standing(self._now),
        )
        return Decision(twist, velocity, nominal, outbox, status)

    def speak(self) -> list[tuple[str, Packet]]:
        tracker, readiness = self._tracker, self._readiness
        return self._roster.write(
            self._now,
            tracker.pose,
            tracker.position_bound,
            self._gate.promised_speed,
            self._motion.speed.total,
            self._nominal.goal,
            self._time() if readiness.started else None,
            readiness.level,
        )

    def overrule(self, decision: Decision, twist: Twist) -> Decision:
        """Take note that the base was sent `twist` in place of this tick's command."""
        # A zero may have gone out late, so the command before is left to run its full time.
        self._sent = twist if any(twist) else None
        heading = self._tracker.pose.theta if self._tracker.pose else 0.0
        return decision._replace(twist=twist, velocity=to_world(heading, twist))

    def _drive(self, pose: Pose) -> tuple[Twist, dict[str, float], Reason]:
        nominal, allocator, gate = self._nominal, self._allocator, self._gate
        request, external = nominal.request, nominal.request is not None
        self.nominal_velocity = velocity = nominal.velocity(self._now, self._time(), pose)
        horizon = allocator.horizon(
            max(allocator.fastest(velocity, external), self._motion.speed.value)
        )
        horizon, scans = max(horizon, nominal.sight()), self._scans
        gate.survey(pose, horizon)
        if scans is not None and self._team.coordination.law != "none":
            gate.hazards += nearest_returns(scans, self._robot, self._motion, pose.theta, horizon)
        bounds = self._tracker.position_bound, self._tracker.heading_bound
        proposal = allocator.propose(self._now, pose, bounds, velocity, request, gate)
        if scans and not external and not self._kinematics.locked_directions(pose.theta):
            proposal = proposal._replace(twist=look_ahead(proposal.twist, scans.view, self._robot))
        verdict = gate.check(pose, self._tracker.without_creep(proposal.twist), keep_arc=external)
        held_by = _held_by(proposal, verdict)
        nominal.review(self._now, Feedback(pose, proposal, held_by, gate))
        return verdict.twist, held_by, self._state(proposal, verdict, held_by)

    def _test_turn(self, pose: Pose) -> Twist:
        """Only a robot that would move but for its pose tries whether a wheel has come free."""
        if self._reason_to_stand(but_for_pose=True) or self._nominal.request == _ZERO:
            return _ZERO
        if not (turn := self._tracker.test_turn(self._now)):
            return _ZERO
        self._gate.survey(pose, self._allocator.horizon(self._motion.speed.value))
        return self._gate.check(pose, Twist(turn=turn), keep_arc=True).twist

    def _unfiltered(self, pose: Pose) -> Vector:
        twist = self._kinematics.twist_for(pose.theta, self.nominal_velocity, 0.0)
        return to_world(pose.theta, twist)

    def _time(self) -> float:
        time = self._now - self._roster.epoch
        return time if time > 0.0 else 0.0

    def _obey(self, order: Order) -> None:
        if order.action in (Action.RESUME, Action.RESUME_TEAM):
            if not self._roster.orders.stopped:  # A stop would have hidden NOT_AT_START.
                self._tracker.trust_start()
            self._tracker.trust_next_pose()
            if self._scans is not None:
                self._scans.forget()
        self._roster.orders.obey(order, self._team.index)
        self._roster.wake_all()

    def _reason_to_stand(self, but_for_pose: bool = False) -> Reason | None:
        if self._me in self._roster.orders.retired:
            return State.RETIRED, ""
        if self._roster.orders.stopped:
            return State.STOPPED, ""
        if self._tracker.fault is not None and not but_for_pose:
            return self._tracker.fault[:2]
        if self._not_finite is not None:
            return State.NOT_FINITE, self._not_finite
        if not self._readiness.started:
            return self._readiness.obstacle
        if self._roster.witnesses and (witness := self._roster.witnesses.lacking(self._now)):
            return State.NO_LEASE, witness
        if self._scans is not None and self._scans.fault is not None:
            return self._scans.fault
        if self._nominal.lacks_request(self._now):
            return State.STALE_REQUEST, ""
        return None

    def _stand(self) -> None:
        self.nominal_velocity = (0.0, 0.0)
        self._nominal.pause()
        if self._readiness.started:
            self._gate.stand(self._tracker.pose)
            self._allocator.stand(self._now)
        else:
            for peer in self._roster.awake.values():
                peer.period = 0.0 if peer.linked else _CALLING_PERIOD

    def _state(self, proposal: Proposal, verdict: Verdict, held_by: dict[str, float]) -> Reason:
        if not (proposal.solution.feasible or self._team.coordination.fail_stop):
            return State.INFEASIBLE, min(proposal.rows, key=lambda row: row.bound).subject
        if self._scans and (
            reason := self._scans.explain(proposal.twist, verdict.subject, held_by)
        ):
            return reason
        if outside := self._gate.outside():
            return State.OUTSIDE, outside
        if (unheard := self._roster.unheard()) is not None:
            return State.UNHEARD, unheard.robot.name
        if self._nominal.reason:
            return self._nominal.reason
        if self._nominal.arrived:
            return State.ARRIVED, ""
        return (State.BRAKING, verdict.subject) if verdict.subject else (State.ACTIVE, "")


def _held_by(proposal: Proposal, verdict: Verdict) -> dict[str, float]:
    held_by: dict[str, float] = {}
    for index, multiplier in proposal.solution.multipliers.items():
        subject = proposal.rows[index].subject
        held_by[subject] = held_by.get(subject, 0.0) + multiplier
    if verdict.subject and is_plausible(*proposal.twist):
        cut = math.dist(proposal.twist[:2], verdict.twist[:2])
        held_by[verdict.subject] = held_by.get(verdict.subject, 0.0) + cut
    return held_by
