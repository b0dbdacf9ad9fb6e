"""Leads one robot along a route to its goal, or out of the way of others."""

import cmath
import math

from safe_dist_cbf.controller.nominal.detour import shape_of
from safe_dist_cbf.controller.nominal.feedback import Feedback
from safe_dist_cbf.controller.nominal.floor import FreeSpace, floor_of
from safe_dist_cbf.controller.nominal.intent import STANDING, Mode
from safe_dist_cbf.controller.nominal.journey import Journey
from safe_dist_cbf.controller.nominal.planner import Planner
from safe_dist_cbf.controller.nominal.progress import Progress
from safe_dist_cbf.controller.nominal.refuge import Retreat
from safe_dist_cbf.controller.nominal.right_of_way import Need, RightOfWay
from safe_dist_cbf.controller.nominal.route import Route
from safe_dist_cbf.controller.nominal.traffic import Teammate, Traffic
from safe_dist_cbf.controller.nominal.unstick import Unstick
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.robot import Robot

_SECONDS_BETWEEN_PLANS = 0.24
_RETREAT_GAIN = 3.0
_STRUGGLE_SECONDS = 8.0
_PATIENCE = 6.0
_PATIENCE_IN_A_QUEUE = 1.5
"""In manoeuvres. One is the time that the robot takes to turn and step aside."""
_SURVEY = 15
"""In sizes of the robot: how far round it looks for what the floor does not show."""


class Navigator:
    """Plans four times a second, and follows the plan on every tick.

    `to_go` falls as the robot gains ground. It `struggles` once something solid has long held it.
    """

    def __init__(self, team: Team, robot: Robot, traffic: Traffic, speed: float) -> None:
        self._team, self._task, self._traffic, self._speed = team, team.task, traffic, speed
        me, space = team.index[robot.name], FreeSpace(floor_of(team), robot)
        self._space, self._planner = space, Planner(space)
        pace = min(speed, 10 * space.size) or space.size
        turning = math.pi / 2 / robot.max_turn_rate if robot.max_turn_rate else 0.0
        self._manoeuvre = max(2 * space.size / pace + turning + robot.response_time, 1.0)
        self._lookahead = space.size + 0.25 * pace
        retreat = Retreat(space, self._planner, self._manoeuvre)
        self._right_of_way = RightOfWay(me, space, retreat, traffic.widest, pace, self._manoeuvre)
        self._unstick = Unstick(robot, me, team.task.tolerance, team.rate)
        self._progress = Progress(space.size / 2)
        self._next_plan = self._next_survey = self._blocked_at = -math.inf
        self._routed = space.floor.names
        self._journey: Journey | None = None
        self.to_go = math.inf
        self.pause()

    def pause(self) -> None:
        """The robot stands for another reason, and gives up its place in any queue."""
        self._traffic.stand()
        self._right_of_way.reset()
        self._progress.forget()
        self._stalled_for, self._covered_by = 0.0, ""
        self.struggles = self._surveys = False

    def sight(self) -> float:
        """How far round the robot this tick's survey must look."""
        return _SURVEY * self._space.size if self._surveys else self._unstick.sight()

    def reason(self) -> tuple[State, str] | None:
        right_of_way = self._right_of_way
        if right_of_way.gives_way and not right_of_way.retreat.hopeless:
            return State.GIVING_WAY, self._team.robots[right_of_way.intent.about].name
        if self._covered_by:
            return State.GOAL_COVERED, self._covered_by
        return (State.NO_ROUTE, "") if self._journey and not self._journey.route.complete else None

    def steer(
        self, now: float, time: float, position: complex, goal: complex, wanted: complex
    ) -> complex:
        """The nominal velocity, in place of the one that the task `wanted`."""
        gain = self._task.gain
        if now >= self._next_plan or (self._journey and self._journey.goal != goal):
            self._next_plan = now + _SECONDS_BETWEEN_PLANS
            self._plan(now, time, position, goal, position + wanted / gain)
        if self._right_of_way.gives_way:
            wanted = self._follow(
                self._right_of_way.retreat.route, position, max(gain, _RETREAT_GAIN)
            )
        elif self._covered_by:
            wanted = 0j
        elif self._journey and len(self._journey.route.corners) > 1:
            wanted = self._follow(self._journey.route, position, gain)
        speed = abs(wanted)
        if speed > self._speed:
            wanted *= self._speed / speed
        return self._unstick.bend(wanted, speed / gain)

    def review(self, now: float, feedback: Feedback) -> None:
        """Learn from what the barriers made of that velocity."""
        self._unstick.review(feedback, self._routed)
        if self._surveys:
            self._surveys, self._next_survey = False, now + self._manoeuvre
            self._remember_obstacles(feedback)
        if self._stalled_for < self._manoeuvre:
            return
        if feedback.teammate_in_the_way():
            self._blocked_at = now
        solids = {each.subject for each in feedback.gate.hazards if each.barrier.solid}
        self._surveys = now >= self._next_survey and not solids <= self._space.floor.names
        if self._stalled_for > _STRUGGLE_SECONDS:
            self.struggles |= self._blocked_at == now or not solids.isdisjoint(feedback.held_by)

    def _follow(self, route: Route | None, position: complex, gain: float) -> complex:
        """u = gain x the metres still to go, along the route."""
        if route is None:
            return 0j
        ahead = route.aim(position, self._lookahead) - position
        return ahead * gain * route.remaining(position) / (abs(ahead) or 1.0)

    def _plan(
        self, now: float, time: float, position: complex, goal: complex, target: complex
    ) -> None:
        traffic, right_of_way, journey = self._traffic, self._right_of_way, self._journey
        teammates = traffic.look(now, position)
        # Only a task that makes for the goal can be given another way there.
        if abs(target - goal) <= self._task.tolerance / 2:
            if journey is None or journey.goal != goal:
                self._journey = journey = Journey(self._space, self._planner, goal)
            journey.update(now, position, teammates)
            route, self.to_go, must_ask = journey.route, journey.to_go, journey.must_ask
            self._covered_by = self._who_covers(goal, position, teammates)
        else:
            route, self.to_go, must_ask = Route([target]), abs(goal - position), False
            self._journey, self._covered_by = None, ""
        parked = route.remaining(position) <= self._task.tolerance or bool(self._covered_by)
        if parked or right_of_way.gives_way:
            self._progress.forget()
        self._stalled_for = stalled_for = self._progress.stalled_for(now, self.to_go)
        blocked = now - self._blocked_at < self._manoeuvre
        patience = _PATIENCE_IN_A_QUEUE if right_of_way.is_queued else _PATIENCE
        held_up = must_ask or (blocked and stalled_for > patience * self._manoeuvre)
        need = Need(time, position, route, parked, stalled_for, held_up)
        right_of_way.update(need, teammates, list(traffic.claims(teammates, position)))
        traffic.announce(right_of_way.intent, position)
        self._routed = self._space.floor.names.union(
            each.peer.robot.name for each in teammates if self._is_routed(each.mode)
        )

    def _is_routed(self, theirs: float) -> bool:
        """Whether the route or the right of way deals with a teammate, and not a detour."""
        own = self._right_of_way.intent.mode
        if own > Mode.CLAIMING or self._right_of_way.in_passage:
            return True
        if own == Mode.CLAIMING and theirs != Mode.DRIVING:
            return True
        return self._journey is not None and theirs in STANDING

    def _who_covers(self, goal: complex, position: complex, teammates: list[Teammate]) -> str:
        """The teammate that will stay on the goal, once this robot is beside it."""
        tolerance, near = (
            self._task.tolerance,
            self._space.size * (1.0 if self._covered_by else 0.5),
        )
        for peer, there, mode, limit, separation in teammates:
            if abs(there - goal) + tolerance < limit and abs(there - position) < separation + near:
                at_home = mode == Mode.PARKED and abs(there - complex(*peer.goal)) <= 2 * tolerance
                if at_home or mode == Mode.FIXED:
                    return peer.robot.name
        return ""

    def _remember_obstacles(self, feedback: Feedback) -> None:
        """Laser returns and users' barriers are planned round once they stall the robot."""
        size, here, discs = self._space.size, complex(*feedback.pose[:2]), []
        for hazard in feedback.gate.hazards:
            if hazard.barrier.solid and hazard.subject not in self._space.floor.names:
                bearing, clearance, radius, *_ = shape_of(hazard)
                radius = min(radius, _SURVEY * size)
                if clearance < _SURVEY * size:
                    discs.append(
                        (here + cmath.rect(clearance + radius, bearing), radius + size / 4)
                    )
        if self._journey is not None:
            self._journey.remember(discs)
