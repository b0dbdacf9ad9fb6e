"""Ways to take one safeguard out of the controller, to show that the campaign can fail."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any
from unittest.mock import patch

from safe_dist_cbf.controller.agent import Agent
from safe_dist_cbf.controller.allocation.constraints import Demands
from safe_dist_cbf.controller.allocation.team_budget import TeamBudget
from safe_dist_cbf.controller.network.peer import Peer
from safe_dist_cbf.controller.safety.ledger import Account
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models import differential


def _agents_told(**untruths: float) -> AbstractContextManager[Any]:
    """The agents believe something of every robot that its body does not live up to."""
    build = Agent.__init__

    def misinformed(agent: Agent, team: Team, name: str, incarnation: int) -> None:
        robots = tuple(replace(robot, **untruths) for robot in team.robots)
        build(agent, replace(team, robots=robots), name, incarnation)

    return patch.object(Agent, "__init__", misinformed)


def _giving_without_limit() -> AbstractContextManager[Any]:
    return patch.object(TeamBudget, "_spare", lambda budget, balance: float("inf"))


def plain_exchange_of_y() -> AbstractContextManager[Any]:
    """The paper's e_ij = y_i - y_j, with whatever y_j was last heard."""
    return patch.object(Account, "owed", property(lambda account: account.y - account.peer_y))


def _rows_without_slant() -> AbstractContextManager[Any]:
    add = Demands.add
    return patch.object(
        Demands, "add", lambda demands, bearing, _, *rest: add(demands, bearing, 0.0, *rest)
    )


def _arcs_taken_as_straight() -> AbstractContextManager[Any]:
    speed = differential.forward_speed
    return patch.object(
        differential,
        "forward_speed",
        lambda want, heading, _, *rest: speed(want, heading, 0, *rest),
    )


REMOVALS: dict[str, Callable[[], AbstractContextManager[Any]]] = {
    "give before the other takes": plain_exchange_of_y,
    "give only what you have": _giving_without_limit,
    "recover the ledger on restart": lambda: patch.object(Account, "recover", lambda *_: None),
    "clear debts before starting": lambda: patch.object(TeamBudget, "solvent", True),
    "growing disc round old news": lambda: patch.object(Peer, "reach", lambda peer, _: peer.doubt),
    "slanted rows": _rows_without_slant,
    "swing of a turning base": _arcs_taken_as_straight,
    "held-command margin": lambda: _agents_told(command_timeout=0.1),
    "pose-error margin": lambda: _agents_told(pose_error=0.0),
    "braking margin": lambda: _agents_told(max_accel=float("inf")),
}
