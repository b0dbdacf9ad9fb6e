"""Seeded random scenarios for the safety campaign."""

import itertools
import json
import math
import random
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

from benchmarks.reckless import make_reckless
from safe_dist_cbf.controller.safety.lease import terms_of
from safe_dist_cbf.scenario import Scenario, parse_scenario

Document = dict[str, Any]
Point = list[float]

_ROOT = Path(__file__).parents[1]
_ENDS = ("start", "goal")
_MOST_TRIES = 100_000


class Trial(NamedTuple):
    """`should_arrive` is false if the goals lie past a barrier, or a death blocks the team.

    `lost` are the robots that die, or are cut off for good, and that nobody retires.
    """

    scenario: Scenario
    should_arrive: bool
    lost: frozenset[str]


def random_trial(seed: int) -> Trial:
    chance = random.Random(seed)
    count = chance.randint(3, 20)
    rate = chance.choice([10, 15, 20, 30] if count < 10 else [10, 15])
    network = _network(chance)
    # About how old a teammate's packet is. The floor that this takes is no place for a goal.
    age = sum(network["delay"]) + 2 / rate / (1 - network["loss"])
    half_side = 0.7 + (0.4 + 0.2 * age) * math.sqrt(count)
    # Idealised robots have no margins for noise or braking to hide behind.
    ideal = chance.random() < 0.35
    out_of_reach = chance.random() < 0.25
    noise = 0.0 if ideal else chance.choice([0.0, 0.005, 0.02])
    robots = [_robot(chance, number, noise, ideal) for number in range(count)]
    obstacles = _obstacles(chance, half_side)
    while not all(_place(chance, robots, key, obstacles, half_side, age) for key in _ENDS):
        half_side *= 1.05
    edges = _graph(chance, robots)
    shared = _shared_barriers(chance, robots, edges, out_of_reach)
    barriers = [{"type": "collision"}, *obstacles, *shared]
    if chance.random() < 0.6:
        barriers.append(_arena(half_side))
    task: Document = {"type": "goto", "gain": 1.0, "tolerance": 0.08}
    if chance.random() < 0.15:
        task |= {"type": "formation", "leaders": [robot["name"] for robot in robots[::2]]}
    events = _events(chance, robots, edges)
    events += _cuts_and_deaths(random.Random(f"deaths {seed}"), robots, events)
    lost = _lost(events)
    # A robot that is gone still counts in every barrier, so a shared one can hold the rest back.
    tied = shared and (lost or any("retire" in event for event in events))
    faults_end = not (tied or (lost and not _is_outlived(robots, events, lost)))
    document = {
        "version": 1,
        "rate": rate,
        "duration": 300 if faults_end and not out_of_reach else 20,
        "robots": robots,
        "task": task,
        "barriers": barriers,
        "coordination": {"law": chance.choice(["sign", "sign", "edge", "gradient"])},
        "faults": network | {"pose_noise": noise, "events": events},
    }
    if shared or task["type"] == "formation":
        document["graph"] = [[robots[i]["name"], robots[j]["name"]] for i, j in edges]
    if out_of_reach and chance.random() < 0.75:
        make_reckless(chance, document)
    scenario = parse_scenario(json.dumps(document), f"campaign_{seed}", import_from=_ROOT)
    return Trial(scenario, faults_end and not out_of_reach, lost)


def _robot(chance: random.Random, number: int, noise: float, ideal: bool) -> Document:
    robot: Document = {
        "name": f"r{number}",
        "model": chance.choice(["holonomic", "differential"]),
        "radius": chance.uniform(0.06, 0.15),
        "max_speed": chance.uniform(0.15, 0.4),
        "pose_error": noise,
        "command_timeout": chance.choice([0.2, 0.3, 0.5]),
    }
    if robot["model"] == "differential":
        robot["max_turn_rate"] = chance.uniform(1.5, 4)
    if not ideal and chance.random() < 0.6:
        robot["max_accel"] = robot["max_speed"] / chance.uniform(0.1, 0.6)
    return robot


def _obstacles(chance: random.Random, half_side: float) -> list[Document]:
    """Far enough apart, and from the walls, for any robot to pass between."""
    obstacles: list[Document] = []
    for _ in range(chance.choice([0, 1, 2, 4])):
        center, radius = _point(chance, half_side - 1), chance.uniform(0.1, 0.3)
        if all(math.dist(center, each["center"]) > 1.4 for each in obstacles):
            obstacles.append({"type": "obstacle", "center": center, "radius": radius})
    return obstacles


def _point(chance: random.Random, half_side: float) -> Point:
    return [chance.uniform(-half_side, half_side) for _ in range(2)]


def _place(
    chance: random.Random,
    robots: list[Document],
    key: str,
    obstacles: list[Document],
    side: float,
    age: float,
) -> bool:
    """False if the floor has no room for some robot. Goals leave room for the robots' margins.

    Starts may be almost touching, but not so close that on this network a robot cannot tell which
    way its neighbour lies: neither could then ever move.
    """
    taken = [(each["center"], each["radius"]) for each in obstacles]
    for robot in robots:
        room, speed = robot["radius"] + robot["pose_error"] + 0.01, robot["max_speed"]
        room = max(room, 0.7 * speed * (age + robot["command_timeout"]) + robot["pose_error"])
        if key == "goal":
            room += 0.04 + speed * age / 2 + speed**2 / robot.get("max_accel", math.inf) / 2
        for _ in range(_MOST_TRIES):
            point = _point(chance, side - room)
            if all(math.dist(point, centre) > room + radius for centre, radius in taken):
                break
        else:
            return False
        taken.append((point, room))
        robot[key] = [*point, chance.uniform(-math.pi, math.pi)] if key == "start" else point
    return True


def _span(first: Document, second: Document) -> float:
    return max(math.dist(first[key][:2], second[key][:2]) for key in ("start", "goal"))


def _graph(chance: random.Random, robots: list[Document]) -> list[tuple[int, int]]:
    """The shortest tree, and at times a second-shortest link that closes a loop."""
    pairs = list(itertools.combinations(range(len(robots)), 2))
    graph = nx.Graph((i, j, {"weight": _span(robots[i], robots[j])}) for i, j in pairs)
    edges = sorted((min(edge), max(edge)) for edge in nx.minimum_spanning_tree(graph).edges)
    spare = sorted(set(pairs) - set(edges), key=lambda pair: graph.edges[pair]["weight"])
    return edges + spare[: chance.randint(0, 2)]


def _shared_barriers(
    chance: random.Random, robots: list[Document], edges: list[tuple[int, int]], tight: bool
) -> list[Document]:
    count, barriers = len(robots), []
    if chance.random() < 0.3:
        longest = max(_span(robots[i], robots[j]) for i, j in edges)
        barriers.append({"type": "connectivity", "range": longest + (0.05 if tight else 0.6)})
    if chance.random() < (0.7 if tight else 0.3):
        start, goal = ([sum(r[key][axis] for r in robots) for axis in (0, 1)] for key in _ENDS)
        distance = math.dist(start, goal)
        weights = [(there - here) / distance for here, there in zip(start, goal, strict=True)]
        load = weights[0] * start[0] + weights[1] * start[1]
        barrier = {"type": "collective", "weights": weights, "bound": load + _slack(robots)}
        if tight:
            for robot in robots:
                robot["goal"] = [robot["goal"][axis] + weights[axis] for axis in (0, 1)]
        barriers.append(barrier | {"bound_rate": 0 if tight else (distance + 0.2 * count) / 20})
    if chance.random() < (0.4 if tight else 0.25):
        start_load, goal_load = (sum(math.hypot(*r[key][:2]) ** 2 for r in robots) for key in _ENDS)
        load = start_load if tight else max(start_load, goal_load) + 0.6 * count
        barriers.append({"type": "spread", "center": [0, 0], "bound": load + 6 * _slack(robots)})
    return barriers


def _slack(robots: list[Document]) -> float:
    return sum(0.01 + 2 * robot["pose_error"] for robot in robots)


def _arena(half_side: float) -> Document:
    corners = [[half_side * x, half_side * y] for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    return {"type": "keep_in", "polygon": corners}


def _network(chance: random.Random) -> Document:
    longest = chance.choice([0, 0.05, 0.3, chance.uniform(0, 0.3)])
    return {
        "loss": chance.choice([0, 0.5, chance.uniform(0, 0.5)]),
        "duplicate": chance.choice([0, 0.2]),
        "delay": [chance.uniform(0, longest), longest],
        "jitter": chance.choice([0, 1, chance.random()]),
    }


def _events(
    chance: random.Random, robots: list[Document], edges: list[tuple[int, int]]
) -> list[Document]:
    """Partitions, and crashes that mostly end in a restart."""
    names = [robot["name"] for robot in robots]
    events: list[Document] = []
    for _ in range(chance.choice([0, 0, 1, 2])):
        at, island = (
            chance.uniform(0.5, 12),
            chance.sample(names, chance.randint(1, len(names) - 1)),
        )
        events.append({"at": at, "until": at + chance.uniform(0.5, 5), "partition": island})
    together = chance.random() < 0.25
    victims = chance.choice(edges) if together else chance.sample(range(len(names)), 2)
    at = chance.uniform(1, 12)
    for victim in victims if together else victims[: chance.choice([0, 1, 2])]:
        at = at if together else chance.uniform(1, 12)
        events.append({"at": at, "crash": names[victim]})
        sequel = chance.choices(["restart", "retire", "nothing"], [8, 1.5, 0.5])[0]
        if sequel != "nothing":
            events.append({"at": at + chance.uniform(0.05, 4), sequel: names[victim]})
    return events


def _cuts_and_deaths(
    chance: random.Random, robots: list[Document], others: list[Document]
) -> list[Document]:
    """One-way cuts that end, and robots that die or lose one direction for good."""
    names = [robot["name"] for robot in robots]
    events: list[Document] = []
    for _ in range(chance.choice([0, 0, 1, 2])):
        at = chance.uniform(0.5, 12)
        cut = {end: chance.sample(names, chance.randint(1, len(names))) for end in ("from", "to")}
        if len({*cut["from"], *cut["to"]}) > 1:
            events.append({"at": at, "until": at + chance.uniform(0.5, 8), "cut": cut})
    spared = [name for name in names if all(event.get("crash") != name for event in others)]
    for victim in chance.sample(spared, min(chance.choice([0, 0, 0, 1, 1, 2]), len(spared))):
        fates = [{"crash": victim}, {"cut": {"from": [victim]}}, {"cut": {"to": [victim]}}]
        events.append({"at": chance.uniform(0.5, 8)} | chance.choices(fates, [4, 1, 1])[0])
    return events


def _is_outlived(robots: list[Document], events: list[Document], lost: frozenset[str]) -> bool:
    """Whether the `lost` always have the witnesses to find them standing, and the rest a lease.

    A disc that grows while too few can vouch for it never shrinks again.
    """
    names = [robot["name"] for robot in robots]
    terms = {name: terms_of(number, len(names), 0.0, 0.0) for number, name in enumerate(names)}
    down: set[str] = set()

    def witnesses_up(name: str) -> int:
        return sum(names[number] not in down for number in terms[name].witnesses)

    for event in sorted(events, key=lambda event: event["at"]):
        down = (down | _lost([event])) - {event.get("restart")}
        if any(witnesses_up(name) < terms[name].finding for name in down & lost):
            return False
    return all(witnesses_up(name) >= terms[name].renewing for name in terms.keys() - down)


def _lost(events: list[Document]) -> frozenset[str]:
    crashed, restarted, retired = (
        frozenset(event[kind] for event in events if kind in event)
        for kind in ("crash", "restart", "retire")
    )
    cuts = [event["cut"] for event in events if "cut" in event and "until" not in event]
    cut_off = {name for cut in cuts for end in cut.values() for name in end}
    return (crashed - restarted - retired) | cut_off
