"""All the barriers that one robot shares with others, negotiated together."""

import math

from safe_dist_cbf.controller.allocation.constraints import Demands
from safe_dist_cbf.controller.allocation.pair_budget import PairBudget
from safe_dist_cbf.controller.allocation.team_budget import TeamBudget
from safe_dist_cbf.controller.network.roster import SLOWEST_BEACON, Roster
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.geometry import Pose

_NEGOTIATING_LAWS = ("sign", "gradient", "edge")
_BEACONS_BEFORE_CLOSE = 2.0


class Budgets:
    """Opens the accounts, in the order that packets carry them: team barriers, then pairs."""

    def __init__(self, team: Team, me: int, roster: Roster) -> None:
        self._roster, self._robot, self._settings = roster, team.robots[me], team.coordination
        self._tick = 1 / team.rate
        self._negotiates = team.coordination.law in _NEGOTIATING_LAWS
        self._by_barrier = [
            TeamBudget(team, barrier, me, roster.neighbours)
            if me in team.splits[barrier.name].allowances
            else None
            for barrier in team.team_barriers
        ]
        self.shared = [budget for budget in self._by_barrier if budget is not None]
        self._in_rows: list[PairBudget] = []
        for peer in roster.peers.values():
            peer.pairs = tuple(
                PairBudget(team, barrier, self._robot, peer)
                for barrier in team.pair_barriers
                if barrier.side > 0 or peer.linked
            )
            peer.accounts += peer.pairs

    def y_and_multipliers(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """Of each team barrier, and zero for one that this robot is not in."""
        y: tuple[float, ...] = ()
        multipliers: tuple[float, ...] = ()
        for budget in self._by_barrier:
            y += (budget.y if budget else 0.0,)
            multipliers += (budget.multiplier if budget else 0.0,)
        return y, multipliers

    def measure(self, time: float, pose: Pose, doubt: float) -> None:
        for budget in self.shared:
            budget.measure(time, pose, doubt)

    def adapt(self, now: float) -> None:
        if not self._negotiates:
            return
        for budget in self.shared:
            budget.adapt(now)
        for peer in self._roster.awake.values():
            for pair in peer.pairs:
                if pair.price or pair.peer_price or pair.y != pair.peer_y:
                    pair.adapt(self._settings, self._tick, now)

    def give(self, now: float, started: bool) -> None:
        for budget in self.shared:
            budget.give(now, started)
        if started and self._negotiates:
            for peer in self._roster.awake.values():
                for pair in peer.pairs:
                    pair.give()

    def demand(self, demands: Demands, now: float) -> None:
        """Add the rows, and work out how long each teammate can go without our attention."""
        for budget in self.shared:
            budget.demand(demands)
        speed, self._in_rows = self._robot.max_speed, []
        for peer in self._roster.awake.values():
            slack = math.inf
            for pair in peer.pairs:
                if (metres := pair.demand(demands, now)) < slack:
                    slack = metres
                if pair.row >= 0:
                    self._in_rows.append(pair)
            if peer.linked or slack <= 0.0:
                peer.period = 0.0
            else:
                pace = _BEACONS_BEFORE_CLOSE * (speed + peer.robot.max_speed)
                peer.period = slack / pace if slack < SLOWEST_BEACON * pace else SLOWEST_BEACON

    def take_multipliers(self, multipliers: dict[int, float], speed: float) -> None:
        for budget in self.shared:
            budget.take_multiplier(multipliers)
        for pair in self._in_rows:
            pair.take_multiplier(multipliers, speed)
