"""Stepping a whole team at once, for the paper's lockstep exchange and the central baseline."""

from collections.abc import Sequence

from safe_dist_cbf.controller.agent import Agent
from safe_dist_cbf.controller.events import Decision, Inputs, Packet
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.models import kinematics_of
from safe_dist_cbf.models.geometry import Twist
from safe_dist_cbf.scenario.model import Scenario
from safe_dist_cbf.sim.baselines import solve_central


def steps_together(scenario: Scenario) -> bool:
    return scenario.coordination.exchange == "lockstep" or scenario.coordination.law == "central"


def step_team(
    scenario: Scenario, agents: Sequence[Agent], inputs: Sequence[Inputs]
) -> list[Decision]:
    """One tick of Algorithm 2: multipliers and poses, then y, then counters, then the QPs."""
    for agent, (now, pose, _, orders, request, scan) in zip(agents, inputs, strict=True):
        agent.sense(now, pose, orders, request, scan)
    _exchange(scenario, agents)
    for phase in (Agent.adapt, Agent.give):
        for agent in agents:
            phase(agent)
        _exchange(scenario, agents)
    decisions = [agent.decide(speak=False) for agent in agents]
    if scenario.coordination.law == "central":
        return _overrule(scenario, agents, inputs, decisions)
    return decisions


def _exchange(scenario: Scenario, agents: Sequence[Agent]) -> None:
    inboxes: dict[str, list[Packet]] = {name: [] for name in scenario.index}
    for agent in agents:
        for recipient, packet in agent.speak():
            inboxes[recipient].append(packet)
    for agent, inbox in zip(agents, inboxes.values(), strict=True):
        agent.listen(inbox)


def _overrule(
    scenario: Scenario, agents: Sequence[Agent], inputs: Sequence[Inputs], local: list[Decision]
) -> list[Decision]:
    """Replace the agents' commands with those of one central QP on their nominal velocities."""
    times = [decision.status.time for decision in local if decision.status.time is not None]
    poses = [entry.pose for entry in inputs if entry.pose is not None]
    if len(times) < len(agents) or len(poses) < len(agents):
        return [agent.overrule(each, Twist()) for agent, each in zip(agents, local, strict=True)]
    nominals = [agent.nominal_velocity for agent in agents]
    steering, feasible = solve_central(scenario, min(times), poses, nominals, along_heading=False)
    velocities = steering
    bases = [kinematics_of(robot) for robot in scenario.robots]
    if any(base.locked_directions(0.0) for base in bases):
        velocities, feasible = solve_central(scenario, min(times), poses, steering)
    decisions = []
    for agent, base, pose, aim, velocity, decision in zip(
        agents, bases, poses, steering, velocities, local, strict=True
    ):
        turn = base.turn_rate(pose.theta, aim, None, scenario.rate)
        twist = base.twist_for(pose.theta, velocity, turn)
        arrived = scenario.has_arrived(base.robot, pose)
        state = State.INFEASIBLE if not feasible else State.ARRIVED if arrived else State.ACTIVE
        nothing = (0.0,) * len(scenario.team_barriers)
        status = decision.status._replace(
            state=state, subject="the barriers" * (not feasible), multipliers=nothing, held_by=()
        )
        decisions.append(agent.overrule(decision._replace(status=status), twist))
    return decisions
