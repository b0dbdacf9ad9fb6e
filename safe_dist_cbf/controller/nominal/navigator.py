"""Leads one robot along a route to its goal, or out of the way of others."""

import cmath
import math

from safe_dist_cbf.controller.nominal.detour import shape_of
from safe_dist_cbf.controller.nominal.feedback import Feedback
from safe_dist_cbf.controller.nominal.floor import FreeSpace, floor_of
from safe_dist_cbf.controller.nominal.intent import STANDING, Mode
from safe_dist_cbf.controller.nominal.journey import Journey
from safe_dist_cbf.controller.nominal.passing import passing_turn
from safe_dist_cbf.controller.nominal.planner import Planner
from safe_dist_cbf.controller.nominal.progress import Progress
from safe_dist_cbf.controller.nominal.retreat import Retreat
from safe_dist_cbf.controller.nominal.right_of_way import Need, RightOfWay
from safe_dist_cbf.controller.nominal.route import Route
from safe_dist_cbf.controller.nominal.traffic import Teammate, Traffic
from safe_dist_cbf.controller.nominal.unstick import Unstick
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.robot import Robot

_SECONDS_BETWEEN_PLANS = 0.24
_BRIEF_PAUSE = 1.0
_STRUGGLE_SECONDS = 8.0
_RETREAT_GAIN = 3.0
_SURVEY = 15
"""In sizes of the robot: how far round it looks for what the floor does not show."""

# In manoeuvres. One is the time that the robot takes to turn and step aside.
_FORESIGHT = 6.0
_PATIENCE = 1.5


class Navigator:
    """Plans four times a second, and follows the plan on every tick.

    `to_go` falls as the robot gains ground. It `struggles` once something solid has long held it.
    """

    def __init__(self, team: Team, robot: Robot, traffic: Traffic, speed: float) -> None:
        self._team, self._task, self._traffic, self._speed = team, team.task, traffic, speed
        me, space = team.index[robot.name], FreeSpace(floor_of(team), robot)
        self._space, self._planner = space, Planner(space, traffic.ranges)
        self._pace = pace = min(speed, 10 * space.size) or space.size
        turning = math.pi / 2 / robot.max_turn_rate if robot.max_turn_rate else 0.0
        self._manoeuvre = max(2 * space.size / pace + turning + robot.response_time, 1.0)
        self._lookahead = 0.0
        retreat = Retreat(self._planner, self._manoeuvre)
        self._right_of_way = RightOfWay(me, space, retreat, traffic.widest, pace, self._manoeuvre)
        self._unstick = Unstick(robot, me, team.task.tolerance, team.rate)
        self._progress = Progress(space.size / 2)
        self._next_survey = self._blocked_at = -math.inf
        self._routed = space.floor.names
        self.to_go, self._blocker = math.inf, -1
        self.start_afresh()

    def start_afresh(self) -> None:
        """Forget the route, and any place in a queue."""
        self._journey: Journey | None = None
        self._right_of_way.reset()
        self._progress.forget()
        self._next_plan, self._stalled_for = -math.inf, 0.0
        self.struggles = self._surveys = False

    def pause(self) -> None:
        """The robot stands on this tick, for a reason of its own."""
        self._traffic.stand()

    def sight(self) -> float:
        """How far round the robot this tick's survey must look."""
        return _SURVEY * self._space.size if self._surveys else self._unstick.sight()

    def reason(self) -> tuple[State, str] | None:
        right_of_way, journey = self._right_of_way, self._journey
        if right_of_way.gives_way and not right_of_way.retreat.hopeless:
            return State.GIVING_WAY, self._team.robots[right_of_way.intent.about].name
        if journey and journey.covered_by:
            return State.GOAL_COVERED, journey.covered_by
        if journey and (journey.barred_by or not journey.route.complete):
            return State.NO_ROUTE, journey.barred_by
        return None

    def steer(
        self, now: float, time: float, position: complex, goal: complex, wanted: complex
    ) -> complex:
        """The nominal velocity, in place of the one that the task `wanted`."""
        gain = self._task.gain
        if now >= self._next_plan:
            if now > self._next_plan + _BRIEF_PAUSE:
                self.start_afresh()
            self._next_plan = now + _SECONDS_BETWEEN_PLANS
            self._plan(now, time, position, goal, position + wanted / gain)
        right_of_way, journey = self._right_of_way, self._journey
        if right_of_way.gives_way:
            wanted = self._follow(right_of_way.retreat.route, position, max(gain, _RETREAT_GAIN))
        elif journey and journey.covered_by:
            wanted = 0j
        elif journey and len(journey.route.corners) > 1:
            wanted = self._follow(journey.route, position, gain)
        speed = abs(wanted)
        if speed > self._speed:
            wanted *= self._speed / speed
        return self._unstick.bend(wanted, speed / gain)

    def review(self, now: float, feedback: Feedback) -> None:
        """Learn from what the barriers made of that velocity."""
        self._unstick.review(feedback, self._routed)
        # A robot that a cut corner has stopped looks less far, and so makes for the corner again.
        speed = math.hypot(*feedback.proposal.twist[:2])
        self._lookahead = self._space.size / 2 + min(0.4 * speed, 2 * self._space.size)
        if self._surveys:
            self._remember_obstacles(feedback)
            self._surveys, self._next_survey = False, now + self._manoeuvre
        if self._stalled_for < self._manoeuvre:
            return
        blocker = feedback.teammate_in_the_way()
        self._blocker = blocker.index if blocker else -1
        if self._unstick.is_turning or blocker:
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
        """`target` is where the task's own velocity leads."""
        traffic, right_of_way, tolerance = self._traffic, self._right_of_way, self._task.tolerance
        teammates = traffic.look(now, position)
        # Only a task that makes for the goal can be given another way there.
        if abs(target - goal) <= tolerance / 2 + 1e-6:
            journey = self._journey = self._journey or Journey(self._planner, goal, tolerance)
            journey.update(now, position, teammates)
            route, self.to_go, parked = journey.route, journey.to_go, journey.is_over
        else:
            self._journey, route, self.to_go = None, Route([target]), abs(goal - position)
            parked = abs(target - position) <= tolerance
        if parked or right_of_way.gives_way:
            self._progress.forget()
        self._stalled_for = self._progress.stalled_for(now, self.to_go)
        held_up = self._is_held_up(now, position, teammates)
        need = Need(time, position, route, parked, self._stalled_for, held_up, self._blocker)
        right_of_way.update(need, teammates, list(traffic.claims(teammates, position)))
        traffic.announce(right_of_way.intent, position)
        self._unstick.passing = self._passing_turn(position, teammates)
        routed = (each.peer.robot.name for each in teammates if self._is_routed(each.mode))
        self._routed = self._space.floor.names.union(routed)

    def _is_held_up(self, now: float, position: complex, teammates: list[Teammate]) -> bool:
        if self._journey and self._journey.must_ask:
            return True
        insists = self._right_of_way.intent.mode == Mode.INSISTING
        blocked = now - self._blocked_at <= self._manoeuvre
        if not (insists or blocked):
            return False
        # In the open, a crowd sorts itself out sooner than by taking turns.
        driving = [each for each in teammates if each.mode == Mode.DRIVING]
        crowd = sum(abs(each.position - position) < 4 * each.separation for each in driving)
        if insists and not crowd and self._traffic.is_given_way(teammates):
            return True  # Until it is past them, or they would come back and block it again.
        patience = _PATIENCE * (1 if self._right_of_way.is_queued else min(max(crowd, 1), 4))
        return blocked and self._stalled_for > patience * self._manoeuvre

    def _passing_turn(self, position: complex, teammates: list[Teammate]) -> float:
        if self._journey is None or self._right_of_way.intent.mode != Mode.DRIVING:
            return 0.0
        course = self._journey.route.aim(position, self._lookahead) - position
        horizon = _FORESIGHT * self._manoeuvre * self._pace
        return passing_turn(course, self._traffic.courses(teammates, position), horizon)

    def _is_routed(self, theirs: float) -> bool:
        """Whether the route or the right of way deals with a teammate, and not a detour."""
        own = self._right_of_way.intent.mode
        if own > Mode.CLAIMING or self._right_of_way.in_passage:
            return True
        if own == Mode.CLAIMING and theirs != Mode.DRIVING:
            return True
        return self._journey is not None and theirs in STANDING

    def _remember_obstacles(self, feedback: Feedback) -> None:
        """Laser returns and users' barriers are planned round once they stall the robot."""
        here, reach, obstacles = complex(*feedback.pose[:2]), self.sight(), []
        for hazard in feedback.gate.hazards:
            if hazard.barrier.solid and hazard.subject not in self._space.floor.names:
                bearing, clearance, radius, *_ = shape_of(hazard)
                if clearance < reach:
                    radius = min(radius, reach)
                    obstacles.append((here + cmath.rect(clearance + radius, bearing), radius))
        if self._journey is not None:
            self._journey.remember(obstacles)
