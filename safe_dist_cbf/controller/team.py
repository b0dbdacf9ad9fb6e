"""What every agent knows before the first message, and what follows from it."""

import math
from dataclasses import dataclass
from functools import cached_property

import networkx as nx

from safe_dist_cbf.barriers.base import Barrier, PairBarrier, TeamBarrier
from safe_dist_cbf.controller.safety.lease import Terms, terms_of
from safe_dist_cbf.controller.split import Split, split_barrier
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.tasks.base import Task

DEFAULT_GAIN = 3.0
# A unit of budget buys 1 / gain of a team barrier, so a low gain has less to negotiate.
_DEFAULT_TEAM_GAIN = 1.0
_LEASE, _PAUSE, _SILENCE = 1.5, 0.5, 1.0
_TICKS_OF_SILENCE = 20


@dataclass(frozen=True, kw_only=True)
class Coordination:
    """The scenario's `coordination` keys. A `boundary_layer` of None is `auto`."""

    law: str = "sign"
    gain: float = 1.0
    boundary_layer: float | None = None
    exchange: str = "async"
    fail_stop: bool = True


@dataclass(frozen=True, kw_only=True)
class Team:
    """The part of a scenario that decides commands.

    `edges` holds each link of the graph once, as indices into `robots`. `fingerprint`, below
    2**48, differs between teams that must not listen to each other.
    """

    rate: float
    robots: tuple[Robot, ...]
    edges: tuple[tuple[int, int], ...]
    task: Task
    barriers: tuple[Barrier, ...]
    coordination: Coordination
    fingerprint: int

    @cached_property
    def index(self) -> dict[str, int]:
        return {robot.name: number for number, robot in enumerate(self.robots)}

    @cached_property
    def graph(self) -> nx.Graph:
        graph = nx.empty_graph(len(self.robots))
        graph.add_edges_from(self.edges)
        return graph

    @cached_property
    def team_barriers(self) -> tuple[TeamBarrier, ...]:
        return tuple(barrier for barrier in self.barriers if isinstance(barrier, TeamBarrier))

    @cached_property
    def pair_barriers(self) -> tuple[PairBarrier, ...]:
        return tuple(barrier for barrier in self.barriers if isinstance(barrier, PairBarrier))

    @cached_property
    def all_in_contact(self) -> bool:
        """Whether every robot must hear every other, and not only its neighbours in the graph."""
        return any(barrier.side > 0 for barrier in self.pair_barriers) or not nx.is_connected(
            self.graph
        )

    @cached_property
    def hops(self) -> int:
        """How many relays it takes, at most, for a message to reach everyone."""
        if self.all_in_contact:
            return 1
        return min(2 * int(nx.eccentricity(self.graph, 0)), len(self.robots) - 1)

    @cached_property
    def hold(self) -> float:
        return max(robot.hold for robot in self.robots)

    @cached_property
    def splits(self) -> dict[str, Split]:
        """How each team barrier is divided, by its name."""
        return {
            barrier.name: split_barrier(
                barrier,
                {member: self.robots[member] for member in self.members(barrier)},
                self.graph,
                self.coordination.fail_stop,
            )
            for barrier in self.team_barriers
        }

    @cached_property
    def silence(self) -> float:
        """Seconds of calling a teammate in vain after which it is reported: too many to be loss."""
        return max(_SILENCE, _TICKS_OF_SILENCE / self.rate)

    @cached_property
    def has_leases(self) -> bool:
        """Only where a silent robot would stop the rest, standing is safe, and it can be proved."""
        coordination = self.coordination
        return (
            len(self.robots) >= 3
            and any(barrier.side > 0 for barrier in self.pair_barriers)
            and coordination.fail_stop
            and coordination.law not in ("none", "central")
            and coordination.exchange == "async"
        )

    @cached_property
    def lease_terms(self) -> tuple[Terms, ...]:
        """Of each robot."""
        count, duration = len(self.robots), max(_LEASE, self.silence)
        return tuple(terms_of(robot, count, duration, _PAUSE) for robot in range(count))

    @cached_property
    def deaths_outlived(self) -> int:
        """How many robots can die, whichever they are, and be found standing by the rest."""
        terms = self.lease_terms[0]
        return len(terms.witnesses) - terms.renewing if self.has_leases else 0

    def contacts(self, robot: int) -> list[int]:
        """The robots with which `robot` exchanges messages."""
        if self.all_in_contact:
            return [other for other in range(len(self.robots)) if other != robot]
        return sorted(self.graph[robot])

    def barriers_between(self, robot: int, other: int) -> list[PairBarrier]:
        linked = self.graph.has_edge(robot, other)
        return [barrier for barrier in self.pair_barriers if barrier.side > 0 or linked]

    def has_arrived(self, robot: Robot, pose: Pose) -> bool:
        """Whether `pose` is at the goal that the scenario gives `robot`."""
        return robot.goal is not None and math.dist(pose[:2], robot.goal) <= self.task.tolerance

    def members(self, barrier: TeamBarrier) -> list[int]:
        if barrier.robots is None:
            return list(range(len(self.robots)))
        return sorted(self.index[name] for name in barrier.robots)

    def gain(self, barrier: Barrier, hold: float | None = None) -> float:
        """The gain in use: the barrier's own, lowered where a held command could outrun it.

        One robot's hold is survived when gain x hold <= 1. The holds of a pair overlap, which
        takes gain x hold <= 1/e. `hold` is the longest among the robots concerned, and by default
        in the team.
        """
        hold = self.hold if hold is None else hold
        default = _DEFAULT_TEAM_GAIN if isinstance(barrier, TeamBarrier) else DEFAULT_GAIN
        wanted = min(default, 0.75 / hold) if barrier.gain is None else barrier.gain
        overlap = math.e if isinstance(barrier, PairBarrier) else 1.0
        return min(wanted, 1 / (overlap * hold))
