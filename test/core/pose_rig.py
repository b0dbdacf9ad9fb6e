"""One robot whose base and pose source can each differ from what its scenario states."""

import dataclasses
import json
import math
import random
from collections import deque

from safe_dist_cbf import Agent, Pose, State
from safe_dist_cbf.controller.events import Action, Order, Request
from safe_dist_cbf.controller.status import Status
from safe_dist_cbf.models.geometry import Twist
from safe_dist_cbf.scenario import parse_scenario
from safe_dist_cbf.sim.body import Body

BURGER = {
    "model": "differential",
    "radius": 0.125,
    "max_speed": 0.14,
    "max_turn_rate": 1,
    "max_accel": 1,
    "pose_error": 0.03,
}
POST = {"type": "obstacle", "center": [0.8, 0], "radius": 0.15}
AHEAD = Twist(0.14)
DOUBTS = {State.POSE_JUMP, *(state for state in State if 28 <= state <= 35)}


class Rig:
    """`truly` has the base's real limits. `sensor` and `actuator` change poses and commands.

    Without a `goal`, the robot filters `request`. `said` lists each new state and subject.
    """

    def __init__(self, goal=None, barriers=(POST,), truly=None, rate=20, start=(0, 0, 0), **keys):
        robot = {"name": "a", "start": start} | BURGER | keys | ({"goal": goal} if goal else {})
        document = {
            "version": 1,
            "rate": rate,
            "robots": [{key: value for key, value in robot.items() if value is not None}],
            "task": {"type": "goto" if goal else "external"},
            "barriers": barriers,
        }
        self.scenario = parse_scenario(json.dumps(document), "rig")
        self.agent = Agent(self.scenario, "a")
        self.body = Body(dataclasses.replace(self.scenario.robots[0], **truly or {}))
        self.sensor = self.actuator = lambda value: value
        self.request, self.now, self.pace = None if goal else AHEAD, 0.0, 1.0
        self.said, self.path, self.orders = [], [self.body.pose], []

    def run(self, seconds, until=lambda: False):
        period = 1 / self.scenario.rate
        for _ in range(round(seconds / period)):
            request = self.request(self.now) if callable(self.request) else self.request
            pose, orders, self.orders = self.sensor(self.body.pose), self.orders, []
            self.last = self.agent.step(
                self.now, pose, (), orders, request and Request(request, self.now)
            )
            if self.said[-1:] != [self.last.status[:2]]:
                self.said.append(self.last.status[:2])
            self.body.command(self.actuator(self.last.twist))
            self.now += period
            self.body.advance(self.body.time + period * self.pace)
            self.path.append(self.body.pose)
            if until():
                break
        return self

    def resume(self):
        self.orders.append(Order(Action.RESUME))
        return self

    def stop(self):
        self.orders.append(Order(Action.STOP))

    def restart(self):
        self.agent = Agent(self.scenario, "a", 2 + round(self.now * 1000))
        return self

    @property
    def state(self):
        return self.last.status.state

    @property
    def doubts(self):
        return [state for state, _ in self.said if state in DOUBTS]

    @property
    def first_doubt(self):
        return next(Status(*said).explain() for said in self.said if said[0] in DOUBTS)

    @property
    def least_gap(self):
        """From the body to the post, by its true path."""
        return min(math.hypot(x - 0.8, y) for x, y, *_ in self.path) - 0.15 - 0.125

    @property
    def driven(self):
        return sum(math.dist(a[:2], b[:2]) for a, b in zip(self.path, self.path[1:], strict=False))


def noisy(position, heading=0.0, seed=0):
    """Errors that are always at their bounds, the worst that is honest."""
    chance = random.Random(seed)

    def sensor(pose):
        angle = chance.uniform(0, math.tau)
        x, y = pose.x + position * math.cos(angle), pose.y + position * math.sin(angle)
        return Pose(x, y, pose.theta + chance.choice([-heading, heading]))

    return sensor


def delayed(ticks):
    """Passes on what it was given `ticks` calls ago, and the first value until then."""
    queue = deque(maxlen=ticks + 1)

    def delay(value):
        queue.append(value)
        return queue[0]

    return delay


def stop_and_go(speed, turn=0.0, left=0.0, seed=0):
    """A request that steps to a new value every 0.2 to 3 s."""
    chance, request, due = random.Random(seed), Twist(), 0.0

    def next_request(now):
        nonlocal request, due
        if now >= due:
            shares = (chance.choice([0, 1, 1, -1, chance.uniform(-1, 1)]) for _ in range(3))
            request = Twist(*(a * b for a, b in zip((speed, left, turn), shares, strict=True)))
            due = now + chance.uniform(0.2, 3)
        return request

    return next_request
