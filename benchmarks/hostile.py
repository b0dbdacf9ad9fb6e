"""Short runs in a tight room with hostile stages ahead of the gate, judged from true poses."""

import argparse
import json
import math
import random
import sys
from collections import deque
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from benchmarks.hostile_stages import HostileAllocator
from benchmarks.safeguards import REMOVALS
from safe_dist_cbf import Agent, InputError, Pose, Robot, Scenario, Twist
from safe_dist_cbf.analysis.metrics.truth import TOLERANCE, barrier_values
from safe_dist_cbf.scenario import parse_scenario
from safe_dist_cbf.sim.body import Body
from safe_dist_cbf.sim.network import Network

SECONDS = 6.0
_COASTING = 2.0
_LIMITS = {
    "max_accel": (0.4, 3),
    "max_turn_accel": (0.5, 6),
    "command_delay": (0.02, 0.3),
    "command_lag": (0.02, 0.3),
    "pose_error": (0.002, 0.03),
    "heading_error": (0.02, 0.3),
    "max_reverse_speed": (0, 0.2),
}
_ROOT = Path(__file__).parents[1]


class Verdict(NamedTuple):
    seed: int
    least: float
    barrier: str
    metres: float

    @property
    def safe(self) -> bool:
        return self.least >= -TOLERANCE


def judge(seed: int) -> Verdict:
    chance = random.Random(seed)
    scenario = _scenario(chance)
    in_step = chance.random() < (0.5 if len(scenario.robots) > 1 else 0.3)
    allocator = partial(HostileAllocator, chance, in_step)
    with patch("safe_dist_cbf.controller.agent.Allocator", allocator):
        times, positions = _run(scenario, chance)
    series = barrier_values(scenario, times, positions)
    least, barrier = min((float(values.min()), name) for name, (values, _) in series.items())
    return Verdict(seed, least, barrier, np.linalg.norm(np.diff(positions, axis=0), axis=2).sum())


class _EagerBody(Body):
    """Speeds up at once, and slows down or changes course no faster than it must."""

    def _move(self, until: float) -> None:
        (forward, left, turn), target = self.twist, self._target
        if forward * target.forward + left * target.left >= math.hypot(forward, left) ** 2:
            forward, left, _ = target if any(target[:2]) else self.twist
        if turn * target.turn >= turn**2:
            turn = target.turn or turn
        self.twist = Twist(forward, left, turn)
        super()._move(until)


class _Host:
    """A base anywhere within its stated limits, and sensors anywhere within theirs."""

    def __init__(self, scenario: Scenario, robot: Robot, chance: random.Random) -> None:
        self._scenario, self.robot, self._chance = scenario, robot, chance
        better = partial(_at_or_within, chance)
        self.body = chance.choice([Body, _EagerBody])(
            replace(
                robot,
                command_delay=robot.command_delay * better(),
                command_lag=robot.command_lag * better(),
                max_accel=robot.max_accel / max(better(), 0.1),
                max_turn_accel=robot.max_turn_accel / max(better(), 0.1),
            )
        )
        self._poses: deque[Pose] = deque(maxlen=chance.choice([1, 1, 1, 3]))
        self._bias = chance.uniform(-math.pi, math.pi)
        self._incarnation, self._asleep_until = 0, 0.0
        self.agent: Agent | None = None
        self._mishaps = chance.choice([0.0, 0.3, 0.8]) / scenario.rate

    def step(self, now: float, network: Network) -> None:
        chance, name = self._chance, self.robot.name
        inbox = network.receive(now, name)
        self._poses.append(self._measure(now))
        if now < self._asleep_until:
            return
        if self.agent is None:
            self._incarnation += 1
            self.agent = Agent(self._scenario, name, self._incarnation)
        decision = self.agent.step(now, self._poses[0], inbox)
        self.body.command(decision.twist)
        network.send(now, now, name, decision.outbox)
        if any(decision.twist) and chance.random() < self._mishaps:  # A hang, restart or death.
            self._asleep_until = now + chance.choice([0.15, 0.6, 0.6, 1.0, math.inf])
            self.agent = chance.choice([self.agent, None])

    def _measure(self, now: float) -> Pose:
        body, robot = self.body, self.robot
        body.advance(now)
        if self._chance.random() < 0.1:
            self._bias = self._chance.uniform(-math.pi, math.pi)
        x = body.x + robot.pose_error * math.cos(self._bias)
        y = body.y + robot.pose_error * math.sin(self._bias)
        return Pose(x, y, body.theta + math.copysign(robot.heading_error, self._bias), now)


def _at_or_within(chance: random.Random) -> float:
    return chance.choice([1.0, 1.0, chance.random()])


def _run(scenario: Scenario, chance: random.Random) -> tuple[np.ndarray, np.ndarray]:
    """True positions before each robot's tick, and then until every base is at rest."""
    hosts = [_Host(scenario, robot, chance) for robot in scenario.robots]
    network, positions = Network(scenario, chance), []
    step = 1 / scenario.rate / len(hosts)
    power_cut = chance.choice([-1, -1, round(chance.uniform(2, 4) / step)])
    for number in range(round((SECONDS + _COASTING) / step)):
        now = number * step
        for host in hosts:
            host.body.advance(now)
            host.agent = None if number == power_cut else host.agent
        positions.append([(host.body.x, host.body.y) for host in hosts])
        if now < SECONDS:
            hosts[number % len(hosts)].step(now, network)
    return np.zeros(len(positions)), np.array(positions)


def _scenario(chance: random.Random) -> Scenario:
    while True:
        try:
            return parse_scenario(json.dumps(_document(chance)), "hostile", import_from=_ROOT)
        except InputError as error:
            if "start" not in str(error):
                raise


def _document(chance: random.Random) -> dict[str, Any]:
    count = chance.choice([1, 1, 2, 2, 2, 3])
    spacing, longest = chance.uniform(0.45, chance.choice([1, 3])), chance.choice([0, 0.05, 0.3])
    limits = [key for key in _LIMITS if chance.random() < 0.3]
    robots = [_robot(chance, number, spacing, limits) for number in range(count)]
    kinds = chance.sample(sorted(_OWN_BARRIERS), chance.choice([1, 2] if count == 1 else [0, 0, 2]))
    barriers = [_OWN_BARRIERS[kind](chance, spacing * (count - 1)) for kind in kinds]
    if count > 1:
        barriers += _shared_barriers(chance, robots, spacing)
    return {
        "version": 1,
        "rate": chance.choice([10, 20]),
        "robots": robots,
        "graph": "line",
        "task": {"type": "benchmarks.hostile_stages:Flailing", "unstick": False},
        "barriers": barriers,
        "faults": {
            "loss": chance.choice([0, 0.2, 0.5]),
            "duplicate": chance.choice([0, 0.2]),
            "delay": [chance.uniform(0, longest), longest],
        },
    }


def _robot(chance: random.Random, number: int, spacing: float, limits: list[str]) -> dict[str, Any]:
    """A run has only some `limits`, so that these have no other margin to hide behind."""
    robot = {
        "name": f"r{number}",
        "start": [number * spacing, chance.uniform(-0.1, 0.1), chance.uniform(-math.pi, math.pi)],
        "goal": [0, 0],
        "model": chance.choice(["holonomic", "differential"]),
        "radius": chance.uniform(0.03, 0.15),
        "max_speed": chance.uniform(0.2, 2),
        "max_turn_rate": chance.uniform(1, 5),
        "command_timeout": chance.choice([0.1, 0.2, 0.5]),
    }
    return robot | {key: chance.uniform(*_LIMITS[key]) for key in limits}


def _shared_barriers(
    chance: random.Random, robots: list[dict[str, Any]], spacing: float
) -> list[dict[str, Any]]:
    starts = np.array([robot["start"][:2] for robot in robots])
    centre, slack = starts.mean(axis=0), chance.uniform(0.2, 0.8)
    spread = float(np.sum((starts - centre) ** 2))
    choices = [
        {"type": "collision"},
        {"type": "connectivity", "range": spacing + 0.1 + slack},
        {"type": "collective", "weights": [0, 1], "bound": starts[:, 1].sum() + slack},
        {"type": "spread", "center": centre.tolist(), "bound": spread + slack},
    ]
    return chance.choice([choices[:1], choices[:1], choices[2:3], chance.sample(choices, 2)])


def _fence(chance: random.Random, length: float) -> dict[str, Any]:
    x, y = chance.uniform(0.3, 2), chance.uniform(0.3, 1)
    return {"type": "keep_in", "polygon": [[-x, -y], [length + x, -y], [length + x, y], [-x, y]]}


def _post(chance: random.Random, length: float) -> dict[str, Any]:
    centre = [chance.uniform(-1, length + 1), chance.choice([-1, 1]) * chance.uniform(0.5, 1)]
    return {"type": "obstacle", "center": centre, "radius": chance.uniform(0.01, 0.2)}


def _wall(chance: random.Random, length: float) -> dict[str, Any]:
    side = chance.choice([-1, 1])
    points = [[chance.uniform(-1, length + 1), side * chance.uniform(0.35, 1)] for _ in range(3)]
    return {"type": "wall", "points": points, "thickness": chance.choice([0, 0.1])}


def _ring(chance: random.Random, length: float) -> dict[str, Any]:
    keys = {"center": [length / 2, 0], "radius": length / 2 + chance.uniform(0.3, 1)}
    return {"type": "benchmarks.hostile_stages:Ring", "name": "ring"} | keys


_OWN_BARRIERS = {"fence": _fence, "post": _post, "wall": _wall, "ring": _ring}


def first_violation(safeguard: str, seeds: range) -> Verdict | None:
    with REMOVALS[safeguard]():
        return next((verdict for verdict in map(judge, seeds) if not verdict.safe), None)


def _report_removals(safeguards: list[str], seeds: range, pool: ProcessPoolExecutor) -> bool:
    print("| safeguard taken out | first unsafe seed | least value |\n|---|---|---|")
    all_found = True
    findings = pool.map(first_violation, safeguards, [seeds] * len(safeguards))
    for safeguard, found in zip(safeguards, findings, strict=True):
        row = f"{found.seed} | {found.least:.2g} ({found.barrier})" if found else "none |"
        print(f"| {safeguard} | {row} |", flush=True)
        all_found &= found is not None
    return all_found


def _report_campaign(seeds: range, pool: ProcessPoolExecutor) -> bool:
    verdicts = list(pool.map(judge, seeds, chunksize=20))
    unsafe = [each for each in verdicts if not each.safe]
    print(*unsafe, sep="\n")
    tightest = min(verdicts, key=lambda each: each.least)
    print(f"{len(verdicts)} runs, {sum(each.metres for each in verdicts):.0f} m driven")
    print(f"within 0.01 of a barrier: {sum(each.least < 0.01 for each in verdicts)}")
    print(f"violations: {len(unsafe)}; least value {tightest.least:.2g} ({tightest.barrier})")
    return not unsafe


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument(
        "--without",
        nargs="*",
        metavar="SAFEGUARD",
        help=f"look for a violation with each of these taken out (default all): {list(REMOVALS)}",
    )
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.count)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        if arguments.without is None:
            return 0 if _report_campaign(seeds, pool) else 1
        return 0 if _report_removals(arguments.without or list(REMOVALS), seeds, pool) else 1


if __name__ == "__main__":
    sys.exit(main())
