"""Routes on random floors, judged by shapely, and the intent section of the packet."""

import cmath
import math
import random

import pytest
from core.kit import Bench, scenario_of
from shapely.geometry import LineString, MultiLineString

from safe_dist_cbf.controller.nominal.floor import FreeSpace, floor_of
from safe_dist_cbf.controller.nominal.intent import Announcement, Intent, IntentSection, Mode
from safe_dist_cbf.controller.nominal.path import length_of
from safe_dist_cbf.controller.nominal.planner import Planner


def pair(point):
    return point.real, point.imag


@pytest.mark.parametrize("seed", range(20))
def test_a_route_threads_doors_only_a_little_wider_than_the_robot(seed):
    """A row of rooms of any size, turned and placed anywhere, with a door in each partition."""
    chance = random.Random(seed)
    radius, side = chance.uniform(0.05, 0.35), chance.uniform(2, 12)
    turn, origin = cmath.rect(1, chance.uniform(0, math.tau)), chance.choice([0, 5e5 + 4e6j])
    doors = [complex(side * k, chance.uniform(0.3, 0.7) * side) for k in (1, 2, 3)]
    walls = [[0, 4 * side, (4 + 1j) * side, 1j * side, 0]]
    for door in doors:
        half = 1j * (radius + 0.09)
        walls += [[door.real, door - half], [door + half, door.real + 1j * side]]
    walls = [[pair(origin + turn * point) for point in wall] for wall in walls]
    ends = [(0.5 + 0.5j) * side, (3.5 + 0.5j) * side]
    start, goal = (origin + turn * end for end in ends)
    barriers = [{"type": "wall", "points": wall} for wall in walls]
    team = scenario_of((pair(start), pair(goal)), defaults={"radius": radius}, barriers=barriers)
    route = Planner(FreeSpace(floor_of(team), team.robots[0])).route(start, goal, [])
    corners = [start, *route.corners]
    assert route.complete
    assert route.end == goal
    assert LineString(map(pair, corners)).distance(MultiLineString(walls)) > radius
    assert length_of(corners) < 1.1 * length_of([ends[0], *doors, ends[1]])


def test_an_intent_arrives_to_the_centimetre():
    origin, chance = 5e5 + 4e6j, random.Random(0)
    own = Announcement(origin)
    section = IntentSection(own)
    for count in range(1, 7):
        corners = [origin + cmath.rect(chance.uniform(0, 1e4), k) for k in range(count)]
        own.say(Intent(Mode.RETREATING, 3, -12.5, 2.0, corners))
        section.read([0.0, *section.write()], 1, False)
        assert section.intent[:4] == (Mode.RETREATING, 3, -12.5, 2.0)
        assert section.intent.corners == pytest.approx(corners[:4], abs=0.008)


def test_nonsense_in_a_teammates_intent_neither_raises_nor_causes_contact(monkeypatch):
    chance = random.Random(0)
    numbers = [*range(-1, 9), 0.5, -1e16, 1e16, 2.0**51 + 2.0**25]
    monkeypatch.setattr(
        IntentSection, "write", lambda _: [*map(float, chance.choices(numbers, k=8))]
    )
    walls = [{"type": "wall", "points": [(-2, y), (2, y)]} for y in (-0.2, 0.2)]
    journeys = ((-1, 0), (1, 0)), ((1, 0), (-1, 0)), ((0, 0), (0, 0))
    barriers = [{"type": "collision"}, *walls]
    bench = Bench(scenario_of(*journeys, barriers=barriers))
    for _ in range(200):
        bench.tick()
        a, b, c = (body.pose[:2] for body in bench.bodies.values())
        assert min(math.dist(a, b), math.dist(a, c), math.dist(b, c)) >= 0.2
