"""The second stage: negotiate the shared barriers, and solve the robot's own QP."""

import math
from collections.abc import Sequence

from safe_dist_cbf.controller.allocation.command import Driver, Proposal
from safe_dist_cbf.controller.allocation.constraints import Constraints
from safe_dist_cbf.controller.allocation.pair_row import PairRow
from safe_dist_cbf.controller.allocation.team_row import TeamRow
from safe_dist_cbf.controller.network.roster import Roster
from safe_dist_cbf.controller.safety.gate import Gate
from safe_dist_cbf.controller.safety.ledger import Ledger
from safe_dist_cbf.controller.team import DEFAULT_GAIN, Team
from safe_dist_cbf.models import kinematics_of
from safe_dist_cbf.models.geometry import Pose, Twist, Vector

_NEGOTIATING_LAWS = ("sign", "gradient", "edge")


class Allocator:
    """`team_rows` has a row for each ledger, in order."""

    def __init__(self, team: Team, me: int, roster: Roster, ledgers: Sequence[Ledger]) -> None:
        self._roster, self._robot, self._settings = roster, team.robots[me], team.coordination
        self._negotiates = team.coordination.law in _NEGOTIATING_LAWS
        self._kinematics = kinematics_of(self._robot)
        self._driver = Driver(team, self._robot)
        self.team_rows = [TeamRow(team, ledger, me) for ledger in ledgers]
        by_name = {
            each.barrier.name: row for each, row in zip(ledgers, self.team_rows, strict=True)
        }
        self._by_barrier = [by_name.get(barrier.name) for barrier in team.team_barriers]
        self._pair_rows = {
            index: {
                barrier.name: PairRow(team, barrier, self._robot, peer)
                for barrier in team.barriers_between(me, index)
            }
            for index, peer in roster.peers.items()
        }
        self._least_gain = min([barrier.gain or DEFAULT_GAIN for barrier in team.barriers] or [1.0])

    def y_and_multipliers(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """Of each team barrier, and zero for one that this robot is not in."""
        y, multipliers = [], []
        for row in self._by_barrier:
            y.append(row.y if row else 0.0)
            multipliers.append(row.multiplier if row else 0.0)
        return tuple(y), tuple(multipliers)

    def adapt(self, now: float, started: bool) -> None:
        if not started:
            for row in self.team_rows:
                row.follow_ledger()
        elif self._negotiates:
            for row in self.team_rows:
                row.adapt(now)
            for index in self._roster.awake:
                for pair in self._pair_rows[index].values():
                    if pair.multiplier or pair.peer_multiplier or pair.y != pair.peer_y:
                        pair.adapt(now)

    def fastest(self, nominal: Vector, external: bool) -> float:
        """A bound on the QP's speed. Only a row that demands motion can raise the nominal's."""
        speed, top = math.hypot(*nominal), self._driver.speed_limit
        if self._settings.fail_stop and (external or not self.team_rows):
            return speed
        return top if top < math.inf else max(speed, 1.0)

    def horizon(self, speed: float) -> float:
        """The clearance above which no row binds at `speed`."""
        return max(2 * self._robot.stopping_distance(speed), speed / self._least_gain) + 0.01

    def propose(
        self,
        now: float,
        pose: Pose,
        bounds: tuple[float, float],
        nominal: Vector,
        request: Twist | None,
        gate: Gate,
    ) -> Proposal:
        """`bounds` are on the errors of position and heading."""
        robot, external = self._robot, request is not None
        constraints = Constraints(
            robot, pose, bounds, self.fastest(nominal, external), not external
        )
        constraints.rows += self._kinematics.own_rows(pose.theta)
        if self._settings.law == "none":
            return self._driver.propose(pose.theta, nominal, request, constraints.rows)
        for row in self.team_rows:
            row.constrain(constraints, nominal, now)
        pairs = []
        for peer, hazard in gate.encounters:
            pair = self._pair_rows[peer.index][hazard.barrier.name]
            pair.constrain(constraints, hazard)
            if pair.row >= 0:
                pairs.append(pair)
        for hazard in gate.hazards:
            constraints.keep_own(hazard, must_leave=not self._settings.fail_stop)
        proposal = self._driver.propose(pose.theta, nominal, request, constraints.rows)
        multipliers = proposal.solution.multipliers
        for row in self.team_rows:
            row.take_multiplier(multipliers)
        for pair in pairs:
            pair.take_multiplier(multipliers, constraints.speed)
        return proposal

    def stand(self, now: float) -> None:
        for row in self.team_rows:
            row.stand(now)
        for index in self._roster.awake:
            for pair in self._pair_rows[index].values():
                pair.multiplier = 0.0
