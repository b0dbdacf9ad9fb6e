"""Runs a scenario, faults and all, as a stream of frames."""

import itertools
import math
import random
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from safe_dist_cbf.barriers.scan import LaserScan, Scan
from safe_dist_cbf.controller.agent import Agent
from safe_dist_cbf.controller.events import Action, Decision, Inputs, Order, Packet, Tick
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.scenario.model import Scenario
from safe_dist_cbf.sim.body import Body
from safe_dist_cbf.sim.drivers import step_team, steps_together
from safe_dist_cbf.sim.laser import Laser
from safe_dist_cbf.sim.network import Network
from safe_dist_cbf.tasks.external import External

_LONGEST_HANDSHAKE = 10.0


class Frame(NamedTuple):
    """The true poses at `time`, and the tick that each live robot made before the next frame.

    Time is negative until the first robot starts. `lost` are those found standing that the
    scenario never brings back.
    """

    time: float
    poses: list[Pose]
    ticks: list[Tick | None]
    retired: frozenset[str]
    lost: frozenset[str] = frozenset()


def simulate(scenario: Scenario, seed: int = 0) -> Iterator[Frame]:
    """Frames up to `duration`, or until every robot that is not retired or lost is at its goal."""
    if isinstance(scenario.task, External):
        raise InputError(
            "task external needs cmd_vel_nominal, which the simulator does not have. "
            "Use `run` or `robot`, or try --set task.type=goto."
        )
    return _Simulation(scenario, seed).frames()


class _Host:
    """A robot with its computer, whose clock agrees with nobody's."""

    def __init__(self, scenario: Scenario, robot: Robot, chance: random.Random) -> None:
        self._scenario, self._chance = scenario, chance
        self.robot, self.body = robot, Body(robot)
        scans = [barrier for barrier in scenario.barriers if isinstance(barrier, Scan)]
        self._lasers = [Laser(barrier, scenario.solids) for barrier in scans]
        self._incarnation = 0
        self.orders: list[Order] = []
        self.phase = chance.random()
        self.boot()

    def boot(self) -> None:
        self._incarnation += 1
        self.agent: Agent | None = Agent(self._scenario, self.robot.name, self._incarnation)
        self._clock_offset = float(self._chance.randrange(1000))
        self._numbers = itertools.count()

    def drift(self) -> None:
        """Wander within the tick, slowly enough that no gap is much longer than a tick."""
        self.phase = min(max(self.phase + self._chance.uniform(-0.1, 0.1), 0.0), 0.999)

    def inputs(self, now: float, inbox: list[Packet], team: Sequence[Body]) -> Inputs:
        self.body.advance(now)
        pose = self.body.pose
        if noise := self._scenario.faults.pose_noise:
            size, angle = noise * self._chance.random() ** 0.5, self._chance.uniform(0, math.tau)
            pose = Pose(
                pose.x + size * math.cos(angle), pose.y + size * math.sin(angle), pose.theta
            )
        if noise := self._scenario.faults.heading_noise:
            pose = pose._replace(theta=pose.theta + self._chance.uniform(-noise, noise))
        orders, self.orders = self.orders, []
        scan = self._scans(now, team) or None
        return Inputs(now + self._clock_offset, pose, inbox, orders, scan=scan)

    def _scans(self, now: float, team: Sequence[Body]) -> dict[str, LaserScan]:
        clock = now + self._clock_offset
        due = [laser for laser in self._lasers if laser.is_due(clock)]
        for body in team if due else ():
            body.advance(now)
        return {laser.barrier.name: laser.sweep(clock, self.body, team) for laser in due}

    def act(self, inputs: Inputs, decision: Decision) -> Tick:
        self.body.command(decision.twist)
        return Tick(self.robot.name, self._incarnation, next(self._numbers), inputs, decision)


class _Simulation:
    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._scenario = scenario
        chance = random.Random(seed)
        self._hosts = [_Host(scenario, robot, chance) for robot in scenario.robots]
        self._bodies = [host.body for host in self._hosts]
        self._network = Network(scenario, chance)
        self._events = deque(e for e in scenario.faults.events if not e.is_of_network)
        self._parking: list[_Host] = []
        self._retirements: dict[str, Order] = {}

    def frames(self) -> Iterator[Frame]:
        scenario, rate = self._scenario, self._scenario.rate
        handshake = [self._frame(0, -math.inf)]
        while not _has_started(handshake[-1]) and len(handshake) < _LONGEST_HANDSHAKE * rate:
            handshake.append(self._frame(len(handshake), -math.inf))
        start = len(handshake) - 1
        for number, frame in enumerate(handshake):
            yield frame._replace(time=(number - start) / rate)
        for number in range(1, math.floor(scenario.duration * rate + 1e-9) + 1):
            if self._all_arrived(frame):
                return
            frame = self._frame(start + number, number / rate)
            yield frame

    def _frame(self, number: int, team_time: float) -> Frame:
        scenario, hosts, now = self._scenario, self._hosts, number / self._scenario.rate
        for host in hosts:
            host.body.advance(now)
        poses = [host.body.pose for host in hosts]
        self._apply_events(team_time)
        if steps_together(scenario):
            inputs = [host.inputs(now, [], self._bodies) for host in hosts]
            decisions = step_team(scenario, [host.agent for host in hosts if host.agent], inputs)
            ticks: list[Tick | None] = list(map(_Host.act, hosts, inputs, decisions))
        else:
            ticks = self._step_in_turn(now, team_time)
        return Frame(
            team_time, poses, ticks, frozenset(self._retirements), self._lost(ticks, team_time)
        )

    def _lost(self, ticks: list[Tick | None], team_time: float) -> frozenset[str]:
        scenario, lost = self._scenario, set()
        for number, tick in enumerate(ticks):
            for name, *_ in tick.decision.status.standing if tick else ():
                if number in scenario.lease_terms[scenario.index[name]].witnesses:
                    lost.add(name)
        return frozenset(name for name in lost if self._is_gone(name, team_time))

    def _is_gone(self, name: str, team_time: float) -> bool:
        scenario = self._scenario
        if self._hosts[scenario.index[name]].agent is None:
            return all(name not in event.robots for event in self._events)
        others = [other for other in scenario.index if other != name]
        return any(
            all(cut.drops(name, other) for other in others)
            or all(cut.drops(other, name) for other in others)
            for cut in scenario.faults.events
            if cut.at <= team_time and cut.until == math.inf
        )

    def _step_in_turn(self, now: float, team_time: float) -> list[Tick | None]:
        hosts, network = self._hosts, self._network
        spread = self._scenario.faults.jitter / self._scenario.rate
        ticks: list[Tick | None] = [None] * len(hosts)
        for host in hosts if spread else ():
            host.drift()
        for index, host in sorted(enumerate(hosts), key=lambda each: each[1].phase * spread):
            moment = now + host.phase * spread
            inbox = network.receive(moment, host.robot.name)
            if host.agent is not None:
                inputs = host.inputs(moment, inbox, self._bodies)
                decision = host.agent.step(*inputs)
                ticks[index] = host.act(inputs, decision)
                network.send(moment, team_time, host.robot.name, decision.outbox)
        return ticks

    def _apply_events(self, team_time: float) -> None:
        while self._events and self._events[0].at <= team_time:
            event = self._events.popleft()
            host = self._hosts[self._scenario.index[event.robots[0]]]
            if event.kind == "restart":
                host.boot()
                host.orders = list(self._retirements.values())
            else:
                host.agent = None
            if event.kind == "retire":
                self._parking.append(host)
        # The operator waits until the robot stands, and then tells everyone where.
        for host in [host for host in self._parking if host.body.at_rest]:
            self._parking.remove(host)
            order = Order(Action.RETIRE, host.robot.name, (host.body.x, host.body.y))
            self._retirements[host.robot.name] = order
            for other in self._hosts:
                other.orders.append(order)

    def _all_arrived(self, frame: Frame) -> bool:
        return all(
            robot.name in frame.retired | frame.lost or self._scenario.has_arrived(robot, pose)
            for robot, pose in zip(self._scenario.robots, frame.poses, strict=True)
        )


def _has_started(frame: Frame) -> bool:
    return any(tick and tick.decision.status.time is not None for tick in frame.ticks)
