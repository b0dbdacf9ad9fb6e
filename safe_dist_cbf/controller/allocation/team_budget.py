"""One robot's part of a barrier on the whole team."""

import math
from collections.abc import Iterable

from safe_dist_cbf.barriers.base import Face, TeamBarrier
from safe_dist_cbf.controller.allocation import laws
from safe_dist_cbf.controller.allocation.constraints import Demands, NotFiniteError, cone
from safe_dist_cbf.controller.network.peer import Peer
from safe_dist_cbf.controller.safety.ledger import Account
from safe_dist_cbf.controller.safety.margins import FULL_SPEED_ROOM, GUARD
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.geometry import Pose

_STARVING_SECONDS = 3.0


class TeamBudget:
    """The row a . u <= gain part + bound_rate / N - sum_j e_ij (Tan et al., eq. 17).

    The parts add up to h, and the e_ij to at least zero, so the rows add up to the team's
    condition. `balance` is gain part - sum_j e_ij. With `fail_stop` a robot gives only out of a
    positive balance, so the team stays safe whoever stops.
    """

    def __init__(self, team: Team, barrier: TeamBarrier, me: int, peers: Iterable[Peer]) -> None:
        self.barrier = barrier
        self._robot, self._settings = team.robots[me], team.coordination
        self._gain, self._tick = team.gain(barrier), 1 / team.rate
        split = team.splits[barrier.name]
        self._allowance, self._growth = split.allowances[me], split.growth
        self._least_slope = split.typical_slope / 3
        self._degrees = split.degrees
        self.links = [(peer, Account()) for peer in peers if peer.index in split.allowances]
        for peer, account in self.links:
            peer.accounts.append(account)
        # Our row of |L|^2, summed. By Gershgorin, steps scaled by it are stable together.
        self._coupling = 2 * sum(self._degrees[me] + self._degrees[p.index] for p, _ in self.links)
        self._relieves = team.task.unstick
        self._needier_since: dict[int, float] = {}
        self._face = Face(0.0, 0.0, 0.0)
        self._part = self._slope = self._row_scale = 0.0
        self._row = -1
        self.y = self.multiplier = self._price = self._unpaid = self._unused = self._plea = 0.0

    @property
    def balance(self) -> float:
        return self._gain * self._part - sum([account.owed for _, account in self.links])

    @property
    def solvent(self) -> bool:
        return not self._settings.fail_stop or self.balance >= -2 * self._gain * GUARD

    def measure(self, time: float, pose: Pose, doubt: float) -> None:
        """Find the least that our part of h can be."""
        self._face = self.barrier.load(self._robot, pose.x, pose.y)
        if not math.isfinite(sum(self._face)):
            raise NotFiniteError(self.barrier.name)
        _, self._slope = cone(self._face, doubt)
        allowance = self._allowance + self._growth * time
        self._part = allowance - self._face.value - self._slope * doubt - GUARD

    def begin(self) -> None:
        """Take up y from the ledgers, which after a restart are not empty."""
        self.y = sum(account.y for _, account in self.links) / max(len(self.links), 1)
        self._publish_price(0.0)

    def adapt(self, now: float) -> None:
        self._plea = 0.0
        live = [(p, account) for p, account in self.links if p.started and p.is_live(now)]
        if not live:
            return
        weight, by_edge = self._weight(peer for peer, _ in live), self._settings.law == "edge"
        for peer, account in live:
            starving = self._is_starving(peer, account, now)
            if starving or by_edge:
                stiffness = self._link_stiffness(peer, now)
                account.y += laws.edge_step(self._price, account.peer_price, weight * stiffness)
                if starving:
                    self._relieve(account, stiffness)
        if not by_edge:
            self._move_y(live, weight, now)

    def _move_y(self, live: list[tuple[Peer, Account]], weight: float, now: float) -> None:
        disagreement = sum([self._price - account.peer_price for _, account in live])
        age = sum([peer.age_in_ticks(now, self._tick) for peer, _ in live]) / len(live)
        step = laws.y_step(self._settings, disagreement, self._tick, weight * self._coupling * age)
        self.y += step
        for _, account in self.links:
            account.y += step

    def _is_starving(self, peer: Peer, account: Account, now: float) -> bool:
        """Whether the peer has long been far shorter of budget than we are.

        The paper's laws take minutes to carry budget down a long chain. So under `unstick` such
        a link also follows `edge`, and is relieved, until the prices are close again.
        """
        since = self._needier_since.get(peer.index, now)
        starving = now - since > _STARVING_SECONDS
        if self._relieves and account.peer_price > self._price * (1.1 if starving else 2.0):
            self._needier_since[peer.index] = since
            return starving
        self._needier_since.pop(peer.index, None)
        return False

    def _relieve(self, account: Account, stiffness: float) -> None:
        """Hand over what we have no use for, and pass the plea on to those behind us."""
        account.y += max(self._unused - account.shortfall, 0.0) / stiffness
        self._plea = max(self._plea, account.peer_price / 2)

    def give(self, now: float, started: bool) -> None:
        """Raise our counters to what y asks for, or as near as we can afford."""
        balance = self.balance
        asked = [self._asked(peer, account, now, balance, started) for peer, account in self.links]
        total, spare = sum(asked), self._spare(balance)
        affordable = spare / total if spare < total else 1.0
        for (_, account), amount in zip(self.links, asked, strict=True):
            account.given += amount * affordable
        self._unpaid = total * (1 - affordable)
        if not started:
            self._publish_price(self.balance)

    def demand(self, demands: Demands) -> None:
        face, name = self._face, self.barrier.name
        slant, steepest = cone(face, demands.doubt + demands.speed * self._robot.hold)
        steepest = steepest or GUARD
        balance = self.balance
        if self._settings.fail_stop:
            reserve = demands.braking_reserve(balance / (self._gain * steepest), name)
        else:
            reserve = FULL_SPEED_ROOM * self._robot.braking_distance
        allowed = balance + self._growth - self._gain * steepest * reserve
        if allowed >= 0 or self._settings.fail_stop:
            bound = max(allowed, 0.0) / steepest
        else:
            # To be sure of gaining, count on the gentlest slope that the load can have.
            bound = allowed / max(2 * math.hypot(*face[1:3]) - steepest, GUARD)
        self._unused = min(allowed - steepest * demands.speed, self._spare(balance))
        bearing = math.atan2(face.gradient_y, face.gradient_x)
        self._row = demands.add(bearing, slant, bound, name, self.barrier.solid)
        self._row_scale = max(steepest, self._least_slope)

    def take_multiplier(self, multipliers: dict[int, float]) -> None:
        self.multiplier = multipliers.get(self._row, 0.0) / (self._row_scale or 1.0)
        # What we were asked for and could not afford is priced as if our own row lacked it.
        # That passes the neighbours' price on to those behind us, and keeps y from winding up.
        price = self.multiplier + self._unpaid * self._weight(())
        self._publish_price(max(price, self._plea))

    def _publish_price(self, price: float) -> None:
        self._price = price
        for _, account in self.links:
            account.price = price

    def _spare(self, balance: float) -> float:
        if not self._settings.fail_stop:
            return math.inf
        kept = self._gain * self._slope * FULL_SPEED_ROOM * self._robot.braking_distance
        return max(balance - kept, 0.0)

    def _asked(
        self, peer: Peer, account: Account, now: float, balance: float, started: bool
    ) -> float:
        if not peer.is_live(now):
            return 0.0
        if peer.started:
            return account.shortfall if started else 0.0
        # Until it starts, a robot sends its balance as its price. Levelling the balances clears
        # the debt of one that starts off its mark, or that restarted together with its lender.
        debt_or_none = account.peer_price < 0 or not started
        if not (self._settings.fail_stop and debt_or_none and peer.doubt < math.inf):
            return 0.0
        return max(balance - account.peer_price, 0.0) / self._link_stiffness(peer, now)

    def _link_stiffness(self, peer: Peer, now: float) -> float:
        degree = max(len(self.links), self._degrees[peer.index])
        return (1 + degree) * peer.age_in_ticks(now, self._tick)

    def _weight(self, peers: Iterable[Peer]) -> float:
        """dc/de = 1/|a|^2, for the one among us and `peers` whose multiplier moves most."""
        slope = self._slope
        if self._face.curvature:
            for peer in peers:
                slope = min(slope, math.hypot(*self.barrier.load(peer.robot, peer.x, peer.y)[1:3]))
        return 1 / max(slope, self._least_slope) ** 2
