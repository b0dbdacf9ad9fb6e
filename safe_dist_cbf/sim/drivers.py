"""Stepping a whole team at once, for the paper's lockstep exchange and the central baseline."""

from collections.abc import Sequence

from safe_dist_cbf.controller.agent import Agent
from safe_dist_cbf.controller.events import Decision, Inputs, Packet
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.models import differential, holonomic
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
    """Keep the agents' wishes, and replace their commands with those of one central QP."""
    times = [decision.status.time for decision in local if decision.status.time is not None]
    poses = [entry.pose for entry in inputs if entry.pose is not None]
    if len(times) < len(agents) or len(poses) < len(agents):
        return [entry._replace(twist=Twist(), velocity=(0.0, 0.0)) for entry in local]
    wishes = [agent.wish for agent in agents]
    steering, feasible = solve_central(scenario, min(times), poses, wishes, along_heading=False)
    velocities = steering
    if any(robot.model == "differential" for robot in scenario.robots):
        velocities, feasible = solve_central(scenario, min(times), poses, steering)
    decisions = []
    for robot, pose, aim, velocity, decision in zip(
        scenario.robots, poses, steering, velocities, local, strict=True
    ):
        twist = holonomic.twist_for(pose.theta, velocity, 0.0)
        if robot.model == "differential":
            turn = differential.turn_towards(robot, scenario.rate, pose.theta, aim, None)
            twist = Twist(twist.forward, 0.0, turn)
        arrived = scenario.has_arrived(robot, pose)
        state = State.INFEASIBLE if not feasible else State.ARRIVED if arrived else State.ACTIVE
        nothing = (0.0,) * len(scenario.team_barriers)
        status = decision.status._replace(
            state=state, subject="the barriers" * (not feasible), multipliers=nothing, held_by=()
        )
        decisions.append(decision._replace(twist=twist, velocity=velocity, status=status))
    return decisions
