"""One robot's controller. The simulator, the ROS node and replay all drive this same object."""

import math
from collections.abc import Sequence

from safe_dist_cbf.barriers.base import RobotBarrier
from safe_dist_cbf.barriers.scan import LaserScan, Scan
from safe_dist_cbf.controller.allocation.budgets import Budgets
from safe_dist_cbf.controller.allocation.command import Command, drive
from safe_dist_cbf.controller.allocation.constraints import Demands, NotFiniteError
from safe_dist_cbf.controller.allocation.local_qp import Solution
from safe_dist_cbf.controller.events import Action, Decision, Order, Packet, Request
from safe_dist_cbf.controller.network.roster import Roster
from safe_dist_cbf.controller.nominal.controller import Pilot
from safe_dist_cbf.controller.safety.readiness import Readiness
from safe_dist_cbf.controller.sensing.pose_tracker import PoseTracker
from safe_dist_cbf.controller.sensing.scan_tracker import ScanTracker
from safe_dist_cbf.controller.status import State, Status
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.models.geometry import Pose, Twist, Vector, is_plausible

_STAND = Command(Twist(), (0.0, 0.0), (0.0, 0.0), Solution((0.0, 0.0), {}))
_CALLING_PERIOD = 0.25


class Agent:
    """Knows its own pose, the scenario and its messages, and does no I/O.

    `incarnation` must differ each time the robot's controller starts, and should grow.
    Only `step` is public. The phases it calls are apart so that a lockstep simulation can pass
    messages between them.
    """

    def __init__(self, team: Team, name: str, incarnation: int = 1) -> None:
        if name not in team.index:
            raise InputError(f"no robot is called {name!r}. Choose from {', '.join(team.index)}.")
        if not 1 <= incarnation < 2**53:
            raise InputError(f"incarnation is {incarnation}. It must be from 1 to 2**53 - 1.")
        self._team, self._me = team, team.index[name]
        self._robot = team.robots[self._me]
        self._filters = team.coordination.law != "none"
        self._own_barriers = [
            (barrier, team.gain(barrier, self._robot.hold))
            for barrier in team.barriers
            if isinstance(barrier, RobotBarrier)
        ]
        scan = next((barrier for barrier in team.barriers if isinstance(barrier, Scan)), None)
        self._scans = ScanTracker(scan, team.gain(scan, self._robot.hold)) if scan else None
        memory = max(self._robot.pose_timeout, scan.timeout if scan else 0.0)
        self._tracker = PoseTracker(self._robot, memory)
        self._roster = Roster(team, self._me, incarnation)
        self._budgets = Budgets(team, self._me, self._roster)
        self._readiness = Readiness(team.hops, self._roster, self._budgets)
        self._pilot = Pilot(team, self._robot, self._roster)
        self._now = 0.0
        self._not_finite: str | None = None
        self.wish: Vector = (0.0, 0.0)

    def step(
        self,
        now: float,
        pose: Pose | None,
        inbox: Sequence[Packet] = (),
        orders: Sequence[Order] = (),
        request: Request | None = None,
        scan: LaserScan | None = None,
    ) -> Decision:
        """One tick. `now` is any steady clock of this robot's, in seconds.

        `inbox` and `orders` are what came since the last tick. `pose`, `request` and `scan` are
        the latest of each, or None if there is none newer.
        """
        self.sense(now, pose, orders, request, scan)
        self.listen(inbox)
        self.adapt()
        self.give()
        return self.decide(speak=True)

    def sense(
        self,
        now: float,
        pose: Pose | None,
        orders: Sequence[Order],
        request: Request | None,
        scan: LaserScan | None,
    ) -> None:
        self._now = now
        self._roster.wake_due(now)
        for order in orders:
            self._obey(order)
        self._tracker.update(now, pose, self._readiness.started)
        if request is not None:
            self._pilot.take_request(request)
        if scan is not None and self._scans is not None:
            self._scans.update(now, scan)

    def listen(self, inbox: Sequence[Packet]) -> None:
        self._roster.read(inbox, self._now, self._readiness.started)

    def adapt(self) -> None:
        """Start if the team is ready; once started, move y by the update law."""
        tracker, readiness = self._tracker, self._readiness
        self._not_finite = None
        if tracker.pose is not None:
            try:
                self._budgets.measure(self._time(), tracker.pose, tracker.doubt)
            except NotFiniteError as error:
                self._not_finite = error.args[0]
                return
        if readiness.started:
            self._budgets.adapt(self._now)
            return
        level = readiness.level
        readiness.update(has_pose=tracker.fault is None)
        if readiness.level != level:
            self._roster.wake_all()
        if readiness.started:
            self._roster.epoch = min(self._roster.epoch, self._now)
            for budget in self._budgets.shared:
                budget.begin()

    def give(self) -> None:
        if self._tracker.pose is not None and self._not_finite is None:
            self._budgets.give(self._now, self._readiness.started)

    def decide(self, speak: bool) -> Decision:
        """Solve the local QP, or stand and say why."""
        reason = self._reason_to_stand()
        command = _STAND
        held_by: tuple[tuple[str, float], ...] = ()
        if reason is None:
            try:
                command, reason, held_by = self._filter()
            except NotFiniteError as error:
                reason = (State.NOT_FINITE, error.args[0])
        if command is _STAND:
            self._stand()
        self._tracker.commanded(command.twist)
        outbox = self.speak() if speak else ()
        self._roster.put_to_sleep(self._now)
        (state, subject), (y, multipliers) = reason, self._budgets.y_and_multipliers()
        status = Status(
            state,
            subject,
            self._time() if self._readiness.started else None,
            y,
            multipliers,
            held_by,
            self._roster.traffic(),
        )
        return Decision(command.twist, command.velocity, command.nominal, outbox, status)

    def speak(self) -> list[tuple[str, Packet]]:
        tracker, readiness = self._tracker, self._readiness
        time = self._time() if readiness.started else None
        return self._roster.write(
            self._now, tracker.pose, tracker.doubt, self._pilot.goal, time, readiness.level
        )

    def _time(self) -> float:
        time = self._now - self._roster.epoch
        return time if time > 0.0 else 0.0

    def _obey(self, order: Order) -> None:
        action, standing = order.action, self._roster.orders
        placed = is_plausible(*order.position)
        if action in (Action.STOP, Action.RESUME):
            standing.set_stopped(action == Action.STOP)
        elif action in (Action.STOP_TEAM, Action.RESUME_TEAM):
            standing.set_team_stopped(action == Action.STOP_TEAM)
        elif action == Action.SET_GOAL and placed:
            self._pilot.set_goal(order.position)
        elif action == Action.RETIRE and placed and order.robot in self._team.index:
            self._roster.retire(self._team.index[order.robot], order.position)
        if action in (Action.RESUME, Action.RESUME_TEAM):
            self._tracker.trust_next_pose()
        self._roster.wake_all()

    def _reason_to_stand(self) -> tuple[State, str] | None:
        if self._me in self._roster.orders.retired:
            return State.RETIRED, ""
        if self._roster.orders.stopped:
            return State.STOPPED, ""
        if self._tracker.fault is not None:
            return self._tracker.fault, ""
        if self._not_finite is not None:
            return State.NOT_FINITE, self._not_finite
        if not self._readiness.started:
            return self._readiness.obstacle
        if self._scans is not None and self._scans.is_stale(self._now):
            return State.STALE_SCAN, self._scans.barrier.name
        if self._pilot.lacks_request(self._now):
            return State.STALE_REQUEST, ""
        return None

    def _stand(self) -> None:
        """A robot that stands wants no budget, and may not let far teammates out of mind."""
        self.wish = (0.0, 0.0)
        self._pilot.pause()
        pose = self._tracker.pose
        if self._readiness.started and pose is not None:
            self._budgets.demand(Demands(self._robot, pose, self._tracker, 0.0, 0.0), self._now)
            self._budgets.take_multipliers({}, 0.0)
        else:
            for peer in self._roster.awake.values():
                peer.period = 0.0 if peer.linked else _CALLING_PERIOD

    def _filter(self) -> tuple[Command, tuple[State, str], tuple[tuple[str, float], ...]]:
        pose, request = self._tracker.pose, self._pilot.request
        assert pose is not None
        self.wish = self._pilot.wish(self._time(), pose)
        demands = self._gather_demands(pose, request)
        command = drive(demands, self._team.rate, self.wish, request)
        multipliers = command.solution.multipliers
        self._budgets.take_multipliers(multipliers, demands.speed)
        self._pilot.review(self._now, demands, command.solution)
        held_by: dict[str, float] = {}
        for index, multiplier in multipliers.items():
            subject = demands.rows[index].subject
            held_by[subject] = held_by.get(subject, 0.0) + multiplier
        if demands.too_close:
            command = command._replace(twist=Twist(turn=command.twist.turn), velocity=(0.0, 0.0))
        return command, self._state(demands, command.solution), tuple(held_by.items())

    def _gather_demands(self, pose: Pose, request: Twist | None) -> Demands:
        robot, tracker = self._robot, self._tracker
        fail_stop = self._team.coordination.fail_stop
        speed = math.hypot(*self.wish)
        if not fail_stop:
            # A row may then push the robot faster than it wishes to go.
            speed = robot.max_speed if robot.max_speed < math.inf else max(speed, tracker.speed)
        sway = tracker.heading_doubt
        if request is not None and robot.model == "holonomic":
            sway += abs(request.turn) * robot.hold
        demands = Demands(robot, pose, tracker, speed, sway)
        demands.sight = self._pilot.sight()
        self._budgets.demand(demands, self._now)
        if not self._filters:  # The rows were built only to set how often each teammate is called.
            return Demands(robot, pose, tracker, speed, sway)
        for barrier, gain in self._own_barriers:
            demands.keep(barrier, gain, fail_stop)
        if self._scans is not None:
            self._scans.demand(demands, tracker)
        return demands

    def _state(self, demands: Demands, solution: Solution) -> tuple[State, str]:
        if not solution.feasible:
            return State.INFEASIBLE, min(demands.rows, key=lambda row: row.bound).subject
        if demands.outside:
            return State.OUTSIDE, demands.outside
        if (unheard := self._roster.unheard()) is not None:
            return State.UNHEARD, unheard.robot.name
        if self._pilot.stuck_on:
            return State.STUCK, self._pilot.stuck_on
        if demands.too_close:
            return State.BRAKING, demands.too_close
        return State.ARRIVED if self._pilot.arrived else State.ACTIVE, ""
