"""All the barriers that one robot shares with others, negotiated together."""

import math

from safe_dist_cbf.coordination.demands import Demands
from safe_dist_cbf.coordination.pair_budget import PairBudget
from safe_dist_cbf.coordination.roster import SLOWEST_BEACON, Roster
from safe_dist_cbf.coordination.team import Team
from safe_dist_cbf.coordination.team_budget import TeamBudget
from safe_dist_cbf.models.geometry import Pose

_NEGOTIATING_LAWS = ("sign", "gradient", "edge")
_BEACONS_BEFORE_CLOSE = 2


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
        for peer in roster.peers.values():
            peer.pairs = tuple(
                PairBudget(team, barrier, self._robot, peer)
                for barrier in team.pair_barriers
                if barrier.side > 0 or peer.linked
            )
            peer.accounts += peer.pairs

    @property
    def y(self) -> tuple[float, ...]:
        return tuple([budget.y if budget else 0.0 for budget in self._by_barrier])

    @property
    def multipliers(self) -> tuple[float, ...]:
        return tuple([budget.multiplier if budget else 0.0 for budget in self._by_barrier])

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
                at_issue = pair.price or pair.peer_price or pair.y != pair.peer_y
                if at_issue and peer.started and peer.is_live(now):
                    age = max((now - peer.heard_at) / self._tick, 1.0)
                    pair.adapt(self._settings, self._tick, age)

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
        speed = self._robot.max_speed
        for peer in self._roster.awake.values():
            slack = math.inf
            for pair in peer.pairs:
                if (metres := pair.demand(demands, now)) < slack:
                    slack = metres
            if peer.linked or slack <= 0:
                peer.period = 0.0
            elif slack == math.inf:
                peer.period = SLOWEST_BEACON
            else:
                seconds = slack / (speed + peer.robot.max_speed)
                peer.period = min(seconds / _BEACONS_BEFORE_CLOSE, SLOWEST_BEACON)

    def take_multipliers(self, multipliers: dict[int, float], speed: float) -> None:
        for budget in self.shared:
            budget.take_multiplier(multipliers)
        for peer in self._roster.awake.values():
            for pair in peer.pairs:
                if multipliers and pair.row >= 0:
                    pair.take_multiplier(multipliers, speed)
                else:
                    pair.price = 0.0
