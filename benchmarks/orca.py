"""A team under ORCA (pyrvo), on the simulator's own network.

It gets what its users would give it: teammates' last packets carried forward at their velocity, a
roadmap round the walls, and a little noise to break symmetry.
"""

import itertools
import math
import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyrvo
import shapely
from scipy.sparse.csgraph import dijkstra

from safe_dist_cbf.barriers.wall import Wall
from safe_dist_cbf.models.geometry import Pose, Vector
from safe_dist_cbf.scenario import Scenario
from safe_dist_cbf.sim.network import Network

_PASSED = 0.06
_PLAN_PERIOD = 0.1


class Settings(NamedTuple):
    """`padding` (m) is added to each radius. Horizons are in seconds, and `noise` in m/s.

    The horizon was the best of those tried, on other seeds than the ones reported.
    """

    padding: float
    horizon: float = 5.0
    wall_horizon: float = 0.5
    noise: float = 0.05


class Roadmap:
    """Shortest paths to one goal, by way of points round the walls' corners."""

    def __init__(self, walls: list[Sequence[Vector]], radius: float, goal: Vector) -> None:
        self._blocked = shapely.MultiLineString(walls).buffer(0.95 * radius)
        shapely.prepare(self._blocked)
        corners = shapely.get_coordinates(shapely.MultiLineString(walls).buffer(1.2 * radius, 2))
        points = np.vstack([goal, corners])
        lengths = [self._lengths(point, points) for point in points]
        self._points, self._to_go = points, dijkstra(np.array(lengths), indices=0)

    def _lengths(self, start: Vector, ends: np.ndarray) -> np.ndarray:
        """Of the straight lines to `ends`; infinite where a robot would not fit along one."""
        lines = shapely.linestrings(np.stack(np.broadcast_arrays(start, ends), axis=1))
        return np.where(shapely.intersects(self._blocked, lines), math.inf, shapely.length(lines))

    def next_point(self, here: Vector) -> tuple[Vector, float]:
        """The best point in sight, and the length of the path on from there."""
        lengths = self._lengths(here, self._points)
        lengths[1:][lengths[1:] < _PASSED] = math.inf
        best = np.argmin(lengths + self._to_go)
        return self._points[best], self._to_go[best]


class Controller:
    """One robot's. It has a whole ORCA simulator for its own view of the team."""

    def __init__(self, scenario: Scenario, me: int, settings: Settings) -> None:
        self._task, self._me, self._robot = scenario.task, me, scenario.robots[me]
        self._world = world = pyrvo.RVOSimulator()
        world.set_time_step(1 / scenario.rate)
        for robot in scenario.robots:
            limits = settings.horizon, settings.wall_horizon, robot.radius + settings.padding
            world.add_agent(robot.start[:2], 10.0, len(scenario.robots), *limits, robot.max_speed)
        walls = [each.points for each in scenario.barriers if isinstance(each, Wall)]
        for points in walls:
            for side in itertools.pairwise(points):
                world.add_obstacle(side)
        world.process_obstacles()
        self._roadmap = Roadmap(walls, world.get_agent_radius(me), self._robot.goal)
        self._planned, self._way = -math.inf, (self._robot.goal, 0.0)
        self._heard = {
            i: (0.0, *each.start[:2], 0.0, 0.0) for i, each in enumerate(scenario.robots)
        }

    def hear(self, sender: int, *state: float) -> None:
        """`state` is (time, x, y, velocity x, velocity y), and the newest counts."""
        if state[0] >= self._heard[sender][0]:
            self._heard[sender] = state

    def velocity(self, now: float, here: Vector, noise: Vector) -> Vector:
        world = self._world
        for index, (time, x, y, vx, vy) in self._heard.items():
            world.set_agent_position(index, (x + vx * (now - time), y + vy * (now - time)))
            world.set_agent_velocity(index, (vx, vy))
        if now >= self._planned + _PLAN_PERIOD:
            self._planned, self._way = now, self._roadmap.next_point(here)
        point, beyond = self._way
        to_go = math.dist(point, here) + beyond
        speed = min(self._task.gain * to_go, self._task.speed, self._robot.max_speed)
        towards = np.subtract(point, here) / (math.dist(point, here) or 1.0)
        world.set_agent_pref_velocity(self._me, tuple(speed * towards + noise))
        world.do_step()
        return world.get_agent_velocity(self._me).to_tuple()


def positions(scenario: Scenario, seed: int, settings: Settings) -> Iterator[list[Vector]]:
    """The true positions at each tick, until all have arrived. Bases follow commands at once."""
    chance, robots, tick = random.Random(seed), scenario.robots, 1 / scenario.rate
    network = Network(scenario, chance)
    controllers = [Controller(scenario, me, settings) for me in range(len(robots))]
    team = [robot.start[:2] for robot in robots]
    for number in range(round(scenario.duration * scenario.rate) + 1):
        yield list(team)
        if all(scenario.has_arrived(r, Pose(*at)) for r, at in zip(robots, team, strict=True)):
            return
        now = number * tick
        for me, (robot, controller) in enumerate(zip(robots, controllers, strict=True)):
            for packet in network.receive(now, robot.name):
                controller.hear(*packet)
            noise = chance.gauss(0, settings.noise), chance.gauss(0, settings.noise)
            (x, y), (vx, vy) = team[me], controller.velocity(now, team[me], noise)
            packet = me, now, x, y, vx, vy
            controller.hear(*packet)
            outbox = [(other.name, packet) for other in robots if other is not robot]
            network.send(now, now, robot.name, outbox)
            team[me] = x + vx * tick, y + vy * tick
