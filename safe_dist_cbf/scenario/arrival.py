"""What keeps a valid team from its goals.

Each margin is taken at its least: the robots stand, the network is at its fastest, and the noise
is in their favour. So a team that is not warned may still fail to arrive.
"""

import math
from collections.abc import Iterator
from itertools import islice

from safe_dist_cbf.barriers.base import Barrier, PairBarrier, RobotBarrier, TeamBarrier
from safe_dist_cbf.controller.allocation.constraints import RESERVE
from safe_dist_cbf.controller.network import promise
from safe_dist_cbf.models.geometry import Vector
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.scenario.classes import BUILT_IN
from safe_dist_cbf.scenario.mistakes import BadKeyError, show
from safe_dist_cbf.scenario.model import Scenario
from safe_dist_cbf.scenario.near_pairs import near_pairs
from safe_dist_cbf.scenario.reachability import cut_off_goals
from safe_dist_cbf.scenario.safe_set import find_breach, whereabouts

_MOST_LISTED = 5


def hindrances(scenario: Scenario) -> Iterator[str]:
    """A sentence for each of the first few, barrier by barrier."""
    if scenario.coordination.law == "none":
        return
    margins = _Margins(scenario)
    for index, barrier in enumerate(scenario.barriers):
        if outside := _goal_outside(scenario, index):
            yield outside
        elif scenario.coordination.law != "central":  # That yardstick has margins of its own.
            yield from islice(margins.in_the_way(barrier), _MOST_LISTED)
    yield from islice(cut_off_goals(scenario), _MOST_LISTED)


def _goal_outside(scenario: Scenario, index: int) -> str:
    barrier = scenario.barriers[index]
    grows = isinstance(barrier, TeamBarrier) and barrier.bound_rate > 0
    time, name = scenario.duration if grows else 0.0, show(barrier.name)
    try:
        breach = find_breach(scenario, index, [robot.goal for robot in scenario.robots], time)
    except BadKeyError as error:
        return f"{name} cannot be evaluated at the goals. {error}"
    if breach is None:
        return ""
    goal = scenario.robots[breach.robots[-1]].goal
    return (
        f"the goal of {breach.who(scenario)} is outside the safe set of {name} "
        f"(h = {breach.value:.3g}{f' at {time:g} s' if grows else ''})."
        f"{whereabouts(barrier, goal) if goal else ''}"
    )


def _least_age(scenario: Scenario) -> float:
    """Of a teammate's packet. Clocks need not agree, so a robot must allow a whole round trip."""
    faults, rate = scenario.faults, scenario.rate
    if scenario.coordination.exchange == "lockstep":
        return 0.0
    if faults.jitter:
        return 2 * faults.delay[0]
    return 2 * max(math.ceil(faults.delay[0] * rate - 1e-6), 1) / rate  # It waits for a tick.


class _Margins:
    """Holds the starts and goals of the robots that are never retired against the margins."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._robots = scenario, scenario.robots
        self._tolerance, self._noise = scenario.task.tolerance, scenario.faults.pose_noise
        self._age = _least_age(scenario)
        retired = {event.robots[0] for event in scenario.faults.events if event.kind == "retire"}
        staying = {i: robot for i, robot in enumerate(self._robots) if robot.name not in retired}
        self._starts = {i: (robot.start.x, robot.start.y) for i, robot in staying.items()}
        self._goals = {i: robot.goal for i, robot in staying.items() if robot.goal}

    def in_the_way(self, barrier: Barrier) -> Iterator[str]:
        if isinstance(barrier, PairBarrier):
            if barrier.side > 0:
                yield from self._locked_starts(barrier)
            yield from self._pair_goals(barrier)
        elif isinstance(barrier, RobotBarrier) and type(barrier) in BUILT_IN:  # Its h is in metres.
            yield from self._own_goals(barrier)

    def _own_goals(self, barrier: RobotBarrier) -> Iterator[str]:
        for i, goal in self._goals.items():
            robot = self._robots[i]
            faces = barrier.faces(robot, *self._starts[i]), barrier.faces(robot, *goal)
            for at_start, at_goal in zip(*faces, strict=True):
                # A robot that starts inside a margin may stay as deep in it.
                kept = min(self._own_margin(robot) + RESERVE, at_start.value)
                if at_goal.value + self._tolerance < kept:
                    yield _inside(f"goal of {robot.name} is", barrier, at_goal.value, kept)
                    break

    def _pair_goals(self, barrier: PairBarrier) -> Iterator[str]:
        goals, slack = self._goals, 2 * self._tolerance
        near = near_pairs(goals, lambda i: self._widest_berth(barrier, self._robots[i]) - slack)
        for i, j in near if barrier.side > 0 else self._scenario.edges:
            if i not in goals or j not in goals:
                continue
            first, second = self._robots[i], self._robots[j]
            at_start = barrier.side * (_apart(self._starts, i, j) - barrier.limit(first, second))
            at_goal = barrier.side * (_apart(goals, i, j) - barrier.limit(first, second))
            kept = min(self._pair_margin(barrier, first, second), at_start)
            if at_goal + slack < kept:
                yield _inside(
                    f"goals of {first.name} and {second.name} are", barrier, at_goal, kept
                )

    def _locked_starts(self, barrier: PairBarrier) -> Iterator[str]:
        starts = self._starts
        for i, j in near_pairs(starts, lambda i: self._widest_berth(barrier, self._robots[i])):
            first, second = self._robots[i], self._robots[j]
            disc = min(self._disc(first, second), self._disc(second, first))
            if _apart(starts, i, j) < disc and not (self._is_there(i) and self._is_there(j)):
                yield (
                    f"{first.name} and {second.name} start {_apart(starts, i, j):.3g} m apart, and "
                    f"with packets {self._age:.3g} s old each could be anywhere round the other, "
                    f"so neither moves. Start them more than {disc:.3g} m apart."
                )

    def _is_there(self, i: int) -> bool:
        return i in self._goals and math.dist(self._starts[i], self._goals[i]) <= self._tolerance

    def _own_margin(self, robot: Robot) -> float:
        return robot.pose_error - self._noise

    def _pair_margin(self, barrier: PairBarrier, first: Robot, second: Robot) -> float:
        """The one whose teammate is the slower comes the closer."""
        margin = min(self._disc(first, second), self._disc(second, first)) + RESERVE
        if self._scenario.gain(barrier, max(first.hold, second.hold)) * self._age > 1:
            # A pair that closes briskly may really make the travel that each allows the other.
            margin -= max(promise.ramp(each, 0.0, self._age)[1] for each in (first, second))
        return margin

    def _disc(self, robot: Robot, peer: Robot) -> float:
        """Where `robot` must take a standing `peer` to be. Inside, no direction is surely away."""
        errors = self._own_margin(robot) + self._own_margin(peer)
        return errors + promise.reach(peer, 0.0, self._age)

    def _widest_berth(self, barrier: PairBarrier, robot: Robot) -> float:
        """At least the distance that `robot` keeps from any teammate whose berth is narrower."""
        return barrier.limit(robot, robot) + 2 * self._disc(robot, robot) + RESERVE


def _apart(positions: dict[int, Vector], i: int, j: int) -> float:
    return math.dist(positions[i], positions[j])


def _inside(subject: str, barrier: Barrier, at_goal: float, kept: float) -> str:
    return (
        f"the {subject} inside the margins of {show(barrier.name)}, which take about {kept:.2g} m "
        f"(h = {at_goal:.3g}). Leave more room, or raise task.tolerance."
    )
