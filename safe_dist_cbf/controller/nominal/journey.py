"""Keeps a robot's route to its goal up to date as teammates park, leave and die."""

import math
from collections.abc import Iterable

from safe_dist_cbf.controller.nominal.intent import Mode
from safe_dist_cbf.controller.nominal.path import LAST_RESORT, Disc
from safe_dist_cbf.controller.nominal.planner import Planner
from safe_dist_cbf.controller.nominal.route import Route
from safe_dist_cbf.controller.nominal.traffic import Teammate

_SECONDS_BETWEEN_SEARCHES = 1.0
_MOST_PARKED = 24
_MOST_REMEMBERED = 80

# In sizes of the robot.
_PARKED_TOLL = 8
_ASKING_DISTANCE = 2.5
_BARRED_DISTANCE = 14
_LOOK = 2


class Journey:
    """It searches the roadmap only when the route has failed, and at most once a second.

    `to_go` falls as the robot gains ground, and does not jump when the route changes.
    `must_ask` says that the route leads through a parked teammate just ahead. It `is_over` at
    the goal, or as near as the robot can get. `covered_by` then names a teammate on the goal,
    and `barred_by` one that will not move and that no route avoids.
    """

    def __init__(self, planner: Planner, goal: complex, tolerance: float) -> None:
        self._space, self._planner = planner.space, planner
        self._goal, self._tolerance = goal, tolerance
        self.route = Route([goal])
        self.to_go, self.covered_by, self.barred_by = math.inf, "", ""
        self.must_ask = self.is_over = False
        self._next_search, self._offset, self._outdated = -math.inf, 0.0, True
        self._next_look, self._looked_from = -math.inf, goal
        self._fixed: dict[int, float] = {}
        self._entered: set[int] = set()
        self._remembered: dict[tuple[int, int], Disc] = {}

    def remember(self, obstacles: Iterable[tuple[complex, float]]) -> None:
        """Plan round these centres and radii from now on, though the floor does not show them."""
        known, size = self._remembered, self._space.size
        for centre, radius in obstacles:
            if (key := (round(centre.real / size), round(centre.imag / size))) not in known:
                known[key], self._outdated = Disc(centre, radius + size / 4, LAST_RESORT), True
        for key in list(known)[:-_MOST_REMEMBERED]:
            del known[key]

    def update(self, now: float, position: complex, teammates: list[Teammate]) -> None:
        discs = self._discs(position, teammates)
        fixed = {i: disc.radius for i, disc in discs.items() if disc.toll == LAST_RESORT}
        avoided = [disc for index, disc in discs.items() if index not in self._entered]
        if now >= self._next_look or abs(position - self._looked_from) > _LOOK * self._space.size:
            self._next_look, self._looked_from = now + _SECONDS_BETWEEN_SEARCHES, position
            obstacles = [*avoided, *self._remembered.values()]
            self._outdated |= not self.route.straighten(position, self._space, obstacles)
        failed = any(self._runs_into(disc, position) for disc in avoided)
        failed |= any(
            each.gap(corner) > 0.0
            for each in self._planner.ranges()
            for corner in self.route.corners[:-1]
        )
        # The disc of a robot found standing swells while its witnesses are out of touch.
        shrunk = any(fixed.get(i, 0.0) < 0.9 * radius for i, radius in self._fixed.items())
        changed = self._outdated or shrunk or (fixed.keys() - self._fixed) & self._entered
        if (failed or changed or self.barred_by) and now >= self._next_search:
            self._next_search, self._fixed = now + _SECONDS_BETWEEN_SEARCHES, fixed
            self._search(position, discs)
        ahead = {
            index: discs[index].gap(position) / self._space.size
            for index in self._entered & discs.keys()
            if self._runs_into(discs[index], position)
        }
        route, remaining = self.route, self.route.remaining(position)
        self.to_go, self.covered_by = (
            remaining + self._offset,
            self._who_covers(position, teammates),
        )
        self.must_ask = any(ahead[index] < _ASKING_DISTANCE for index in ahead.keys() - fixed)
        barring = [index for index in ahead.keys() & fixed if ahead[index] < _BARRED_DISTANCE]
        self.barred_by = next(
            (peer.robot.name for peer, *_ in teammates if peer.index in barring), ""
        )
        barred = barring or (len(route.corners) == 1 and not route.complete)
        self.is_over = remaining <= self._tolerance or bool(self.covered_by or barred)

    def _who_covers(self, position: complex, teammates: list[Teammate]) -> str:
        """The teammate that will stay on the goal, once this robot is beside it."""
        near, tolerance = self._space.size * (1.0 if self.covered_by else 0.5), self._tolerance
        for peer, there, mode, limit, separation in teammates:
            covers = abs(there - self._goal) + tolerance < limit
            if covers and abs(there - position) < separation + near:
                at_home = mode == Mode.PARKED and abs(there - complex(*peer.goal)) <= 2 * tolerance
                if at_home or mode == Mode.FIXED:
                    return peer.robot.name
        return ""

    def _search(self, position: complex, discs: dict[int, Disc]) -> None:
        route = self._planner.route(
            position, self._goal, [*discs.values(), *self._remembered.values()]
        )
        self._offset += self.route.remaining(position) - route.remaining(position)
        self.route, self._outdated = route, False
        self._entered = {index for index, disc in discs.items() if route.enters(disc, position)}

    def _runs_into(self, disc: Disc, position: complex) -> bool:
        """A taut route grazes the discs that it avoids, so a graze does not count."""
        return self.route.enters(disc._replace(radius=0.9 * disc.radius), position)

    def _discs(self, position: complex, teammates: list[Teammate]) -> dict[int, Disc]:
        """Round each teammate that stands. None holds the goal, or every route would enter it."""
        parked = [each for each in teammates if each.mode in (Mode.PARKED, Mode.WAITING)]
        parked.sort(key=lambda each: abs(each.position - position))
        tolls = [(each, _PARKED_TOLL * self._space.size) for each in parked[:_MOST_PARKED]]
        tolls += [(each, LAST_RESORT) for each in teammates if each.mode == Mode.FIXED]
        return {
            peer.index: Disc(there, min(separation, 0.99 * abs(self._goal - there)), toll)
            for (peer, there, _, _, separation), toll in tolls
        }
