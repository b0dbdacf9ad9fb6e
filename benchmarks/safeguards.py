"""Ways to take one safeguard out of the controller, to show that a campaign can fail."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any
from unittest.mock import patch

from safe_dist_cbf.controller.agent import Agent
from safe_dist_cbf.controller.network import promise
from safe_dist_cbf.controller.safety.gate import Gate
from safe_dist_cbf.controller.safety.ledger import Account, Ledger
from safe_dist_cbf.controller.sensing.motion import Motion
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.robot import Robot

Removal = AbstractContextManager[Any]


def _agents_told(**untruths: float) -> Removal:
    """The agents believe something of every robot that its body does not live up to."""
    build = Agent.__init__

    def misinformed(agent: Agent, team: Team, name: str, incarnation: int) -> None:
        robots = tuple(replace(robot, **untruths) for robot in team.robots)
        build(agent, replace(team, robots=robots), name, incarnation)

    return patch.object(Agent, "__init__", misinformed)


def _reach_from(terms: Callable[[Robot, float, float], float]) -> Removal:
    return patch.object(promise, "reach", terms)


def _promise_broken() -> Removal:
    advance = Gate.advance

    def unlimited(gate: Gate, now: float) -> None:
        advance(gate, now)
        gate.speed_limit = gate._robot.max_speed

    return patch.object(Gate, "advance", unlimited)


def taking_before_it_is_given() -> Removal:
    """Each end counts on a little more than it has heard of, as a plain exchange of y would."""
    return patch.object(Account, "owed", property(lambda a: a.given - 1.5 * a.heard))


REMOVALS: dict[str, Callable[[], Removal]] = {
    "command_timeout": lambda: _agents_told(command_timeout=0.1),
    "command_delay": lambda: _agents_told(command_delay=0.0),
    "command_lag": lambda: _agents_told(command_lag=0.0),
    "max_accel": lambda: _agents_told(max_accel=math.inf),
    "max_turn_accel": lambda: _agents_told(max_turn_accel=math.inf),
    "heading_error": lambda: _agents_told(heading_error=0.0),
    "pose_error": lambda: _agents_told(pose_error=0.0),
    "turn until rest": lambda: patch.object(Robot, "stopping_angle", lambda *_: 0.0),
    "slip after a change of course": lambda: patch.object(Motion, "drift", lambda *_: 0.0),
    "motion since the pose": lambda: patch.object(Motion, "since", lambda *_: (0.0, 0.0)),
    "age of a teammate's packet": lambda: _reach_from(
        lambda robot, speed, _: robot.stopping_distance(speed)
    ),
    "a teammate's stopping distance": lambda: _reach_from(lambda *each: promise.ramp(*each)[1]),
    "keeping the promised ramp": _promise_broken,
    "give before the other takes": taking_before_it_is_given,
    "give only what you have": lambda: patch.object(Ledger, "_spare", lambda *_: math.inf),
    "recover the ledger on restart": lambda: patch.object(Account, "recover", lambda *_: None),
    "clear debts before starting": lambda: patch.object(Ledger, "solvent", True),
}
