"""One robot's half of a barrier between two robots."""

import math

from safe_dist_cbf.barriers.base import PairBarrier
from safe_dist_cbf.coordination import laws
from safe_dist_cbf.coordination.account import Account
from safe_dist_cbf.coordination.demands import Demands
from safe_dist_cbf.coordination.detour import Shape
from safe_dist_cbf.coordination.margins import FULL_SPEED_ROOM, GUARD, standoff
from safe_dist_cbf.coordination.peer import Peer
from safe_dist_cbf.coordination.team import Coordination, Team
from safe_dist_cbf.models.geometry import clamp
from safe_dist_cbf.models.robot import Robot

_MOST_OWED = 0.4
_RETURN_RATE = 1.0


class PairBudget(Account):
    """The pair may close at gain x h. Its ledger counts in fractions of that.

    Each end starts with half and keeps at least a tenth, so standing still is always allowed
    however small h becomes.
    """

    __slots__ = ("_barrier", "_braking", "_budget", "_gain", "_limit", "_peer", "_standoff", "row")

    def __init__(self, team: Team, barrier: PairBarrier, robot: Robot, peer: Peer) -> None:
        super().__init__()
        self._barrier, self._peer = barrier, peer
        self._gain = team.gain(barrier, max(robot.hold, peer.robot.hold))
        self._limit = barrier.limit(robot, peer.robot)
        self._standoff = standoff(team, robot, peer.robot, self._limit) if barrier.side > 0 else 0.0
        self._braking = robot.braking_distance + peer.robot.braking_distance
        self._budget = 0.0
        self.row = -1

    @property
    def solid(self) -> bool:
        return self._barrier.solid

    def adapt(self, settings: Coordination, tick: float, age: float) -> None:
        """Move y by the update law. `age` is that of the peer's news, in ticks."""
        lead = self.y - self.peer_y
        if self.price or self.peer_price:
            # A two-node Laplacian has eigenvalue 2, and dc/d(share) is the pair's budget.
            stiffness = 4 * max(self._budget, self.price, self.peer_price) * age
            if settings.law == "edge":
                lead += laws.edge_step(self.price, self.peer_price, stiffness)
            else:
                lead += laws.y_step(settings, self.price - self.peer_price, tick, stiffness)
        elif abs(lead) > 1e-3:
            lead -= lead * min(_RETURN_RATE * tick, 0.25 / age)  # Meet next time as equals.
        else:
            return
        self.y = self.peer_y + clamp(lead, _MOST_OWED)

    def give(self) -> None:
        lead = self.y - self.peer_y
        due = self.heard + (lead if lead < _MOST_OWED else _MOST_OWED)
        if due > self.given:
            self.given = due

    def demand(self, demands: Demands, now: float) -> float:
        """Add this tick's row if it could bind. Returns the metres to go before it ever could."""
        peer, robot, side = self._peer, demands.robot, self._barrier.side
        dx, dy = peer.x - demands.pose.x, peer.y - demands.pose.y
        distance = math.hypot(dx, dy)
        doubt = peer.reach(now) + demands.doubt
        room = side * (distance - self._limit) - doubt - GUARD
        if peer.retired:
            self._standoff = 0.0
        reserve = self._braking
        if robot.braking_time:
            portion = robot.braking_distance / reserve
            reserve = demands.braking_reserve(portion * room, peer.robot.name) / portion
        self._budget = self._gain * (room - reserve) if room > reserve else 0.0
        share = 1.0 if peer.retired else 0.5 - self.given + self.heard
        bound, self.row = share * self._budget, -1
        if bound < demands.speed + self._gain * self._standoff:
            # While our command is held the peer moves too, and with it the direction of danger.
            sweep = doubt if peer.retired else doubt + peer.robot.max_speed * robot.hold
            if side < 0:
                sweep += demands.speed * robot.hold
            slant = math.asin(sweep / distance) if sweep < distance else math.pi
            self._add_rows(demands, math.atan2(side * dy, side * dx), slant, bound, share)
            if room + 2 * doubt < -2 * GUARD:
                demands.outside = self._barrier.name
        if demands.shapes is not None:
            free = room - self._braking - self._standoff
            radius = max(distance - free, GUARD) if side > 0 else math.inf
            bearing = math.atan2(side * dy, side * dx)
            moving, yields = peer.is_under_way(), side > 0 and not peer.retired
            demands.shapes.append(Shape(bearing, free, radius, side > 0, moving, yields))
        needed = FULL_SPEED_ROOM * self._braking + self._standoff
        return room - needed - robot.max_speed / (self._gain * (share if share > GUARD else GUARD))

    def _add_rows(
        self, demands: Demands, bearing: float, slant: float, bound: float, share: float
    ) -> None:
        name, solid = self._peer.robot.name, self._barrier.solid
        self.row = demands.add(bearing, slant, bound if bound > 0 else 0.0, name, solid)
        if self._standoff:
            closing = max(bound - share * self._gain * self._standoff, 0.0)
            demands.add(bearing, 0.0, closing, name, solid)

    def take_multiplier(self, multipliers: dict[int, float], speed: float) -> None:
        multiplier = multipliers.get(self.row, 0.0)
        if self._standoff and self.row >= 0:
            multiplier += multipliers.get(self.row + 1, 0.0)
        # Squeezed between two others, a robot's multipliers grow without bound.
        self.price = multiplier if multiplier < 2 * speed else 2 * speed
