"""One robot's half of a barrier between two robots."""

import math

from safe_dist_cbf.barriers.base import PairBarrier
from safe_dist_cbf.controller.allocation import laws
from safe_dist_cbf.controller.allocation.constraints import Demands
from safe_dist_cbf.controller.network.peer import Peer
from safe_dist_cbf.controller.nominal.detour import Shape
from safe_dist_cbf.controller.safety.ledger import Account
from safe_dist_cbf.controller.safety.margins import FULL_SPEED_ROOM, GUARD, standoff
from safe_dist_cbf.controller.team import Coordination, Team
from safe_dist_cbf.models.geometry import clamp
from safe_dist_cbf.models.robot import Robot

_MOST_OWED = 0.4
_RETURN_RATE = 1.0
_EVEN = 1e-3


class PairBudget(Account):
    """The pair may close at gain x h. Its ledger counts in fractions of that.

    Each end starts with half and keeps at least a tenth, so standing still is always allowed
    however small h becomes.
    """

    __slots__ = (
        "_barrier",
        "_braking",
        "_budget",
        "_gain",
        "_limit",
        "_own_braking_part",
        "_peer",
        "_side",
        "_standoff",
        "row",
    )

    def __init__(self, team: Team, barrier: PairBarrier, robot: Robot, peer: Peer) -> None:
        super().__init__()
        self._barrier, self._peer, self._side = barrier, peer, 1.0 if barrier.side > 0 else -1.0
        self._gain = team.gain(barrier, max(robot.hold, peer.robot.hold))
        self._limit = barrier.limit(robot, peer.robot)
        self._standoff = standoff(team, robot, peer.robot, self._limit) if barrier.side > 0 else 0.0
        self._braking = robot.braking_distance + peer.robot.braking_distance
        self._own_braking_part = robot.braking_distance / self._braking if self._braking else 0.0
        self._budget = 0.0
        self.row = -1

    @property
    def solid(self) -> bool:
        return self._barrier.solid

    def adapt(self, settings: Coordination, tick: float, now: float) -> None:
        """Move y by the update law."""
        peer, lead, priced = self._peer, self.y - self.peer_y, self.price or self.peer_price
        if not ((priced or abs(lead) > _EVEN) and peer.started and peer.is_live(now)):
            return
        age = peer.age_in_ticks(now, tick)
        if priced:
            # A two-node Laplacian has eigenvalue 2, and dc/d(share) is the pair's budget.
            stiffness = 4 * max(self._budget, self.price, self.peer_price) * age
            if settings.law == "edge":
                lead += laws.edge_step(self.price, self.peer_price, stiffness)
            else:
                lead += laws.y_step(settings, self.price - self.peer_price, tick, stiffness)
        else:
            lead -= lead * min(_RETURN_RATE * tick, 0.25 / age)  # Meet next time as equals.
        self.y = self.peer_y + clamp(lead, _MOST_OWED)

    def give(self) -> None:
        lead = self.y - self.peer_y
        due = self.heard + (lead if lead < _MOST_OWED else _MOST_OWED)
        if due > self.given:
            self.given = due

    def demand(self, demands: Demands, now: float) -> float:
        """Add this tick's row if it could bind. Returns the metres to go before it ever could."""
        peer, gain = self._peer, self._gain
        dx, dy = peer.x - demands.pose.x, peer.y - demands.pose.y
        distance = math.hypot(dx, dy)
        doubt = peer.reach(now) + demands.doubt
        room = self._side * (distance - self._limit) - doubt - GUARD
        share, reserve = 0.5 - self.given + self.heard, self._braking
        if peer.retired:
            share, self._standoff = 1.0, 0.0
        if portion := self._own_braking_part:
            reserve = demands.braking_reserve(portion * room, peer.robot.name) / portion
        self._budget = gain * (room - reserve) if room > reserve else 0.0
        self.row, self.price = -1, 0.0
        if share * self._budget < demands.speed + gain * self._standoff:
            self._add_rows(demands, self._bearing(dx, dy), distance, doubt, share)
            if room + 2.0 * doubt < -2.0 * GUARD:
                demands.outside = self._barrier.name
        if (free := room - self._braking - self._standoff) < demands.sight:
            demands.shapes.append(self._shape(self._bearing(dx, dy), distance, free))
        binding_room = demands.robot.max_speed / (gain * (share if share > GUARD else GUARD))
        return room - (FULL_SPEED_ROOM * self._braking + self._standoff) - binding_room

    def _bearing(self, dx: float, dy: float) -> float:
        """Of the danger: towards the peer, or away from one that must stay in range."""
        return math.atan2(self._side * dy, self._side * dx)

    def _add_rows(
        self, demands: Demands, bearing: float, distance: float, doubt: float, share: float
    ) -> None:
        peer, hold, solid = self._peer, demands.robot.hold, self._barrier.solid
        # While our command is held the peer moves too, and with it the direction of danger.
        sweep = doubt if peer.retired else doubt + peer.robot.max_speed * hold
        if self._side < 0.0:
            sweep += demands.speed * hold
        slant = math.asin(sweep / distance) if sweep < distance else math.pi
        bound = share * self._budget if share > 0.0 else 0.0
        self.row = demands.add(bearing, slant, bound, peer.robot.name, solid)
        if self._standoff:
            closing = max(bound - share * self._gain * self._standoff, 0.0) if bound else 0.0
            demands.add(bearing, 0.0, closing, peer.robot.name, solid)

    def _shape(self, bearing: float, distance: float, free: float) -> Shape:
        if self._side < 0.0:
            return Shape(bearing, free, math.inf, solid=False)
        peer, radius = self._peer, max(distance - free, GUARD)
        return Shape(bearing, free, radius, True, peer.is_under_way(), not peer.retired)

    def take_multiplier(self, multipliers: dict[int, float], speed: float) -> None:
        multiplier = multipliers.get(self.row, 0.0)
        if self._standoff:
            multiplier += multipliers.get(self.row + 1, 0.0)
        # Squeezed between two others, a robot's multipliers grow without bound.
        self.price = multiplier if multiplier < 2.0 * speed else 2.0 * speed
