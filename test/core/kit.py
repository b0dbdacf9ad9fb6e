"""Small scenarios, and a bench on which tests step agents by hand."""

import json

from safe_dist_cbf import Agent
from safe_dist_cbf.scenario import parse_scenario
from safe_dist_cbf.sim.body import Body


def scenario_of(*journeys, defaults=None, **keys):
    """Robots a, b, c... each with a (start, goal)."""
    document = {
        "version": 1,
        "rate": 20,
        "defaults": {"radius": 0.1, "max_speed": 0.5} | (defaults or {}),
        "robots": [
            {"name": name, "start": list(start), "goal": list(goal)}
            for name, (start, goal) in zip("abcdefgh", journeys, strict=False)
        ],
        "task": {"type": "goto"},
        "barriers": [{"type": "collision"}],
    }
    return parse_scenario(json.dumps(document | keys), "test")


class Bench:
    """A perfect network, except that robots in `cut` neither hear nor are heard.

    `cut` may also hold (sender, recipient) pairs.
    """

    def __init__(self, scenario):
        self.scenario, self.now, self.cut = scenario, 0.0, set()
        self.agents = {robot.name: Agent(scenario, robot.name, 100) for robot in scenario.robots}
        self.bodies = {robot.name: Body(robot) for robot in scenario.robots}
        self.inboxes = {name: [] for name in self.agents}
        self.last = {}

    def tick(self, **special):
        """`special` maps a robot's name to arguments of `step` that replace the usual."""
        inboxes, self.inboxes = self.inboxes, {name: [] for name in self.inboxes}
        for name, agent in self.agents.items():
            body = self.bodies[name]
            usual = {"now": self.now, "pose": body.pose, "inbox": inboxes[name]}
            extra = special.get(name, {})
            decision = agent.step(**usual | (extra(self) if callable(extra) else extra))
            body.command(decision.twist)
            self.last[name] = decision
            for recipient, packet in decision.outbox:
                if not self.cut & {name, recipient, (name, recipient)}:
                    self.inboxes[recipient].append(packet)
        self.now += 1 / self.scenario.rate
        for body in self.bodies.values():
            body.advance(self.now)

    def run(self, seconds, **special):
        for _ in range(round(seconds * self.scenario.rate)):
            self.tick(**special)
        return self

    def says(self, name):
        status = self.last[name].status
        return status.state, status.subject

    def stands(self, name):
        return not any(self.last[name].twist)
