"""Turns a scenario into one that presses on its barriers, where a thin margin would show."""

import math
import random
from dataclasses import dataclass
from typing import Any

from safe_dist_cbf import Situation, Task


@dataclass(frozen=True, kw_only=True)
class Whirl(Task):
    """Round the origin and outwards for ever, which slides along any barrier in the way."""

    def velocity(self, situation: Situation) -> tuple[float, float]:
        x, y = situation.pose.x, situation.pose.y
        return x - 2 * y, y + 2 * x


def make_reckless(chance: random.Random, document: dict[str, Any]) -> None:
    """Walls that hug the starts, goals beyond them, poor brakes, and crashes at full tilt."""
    robots = document["robots"]
    (west, east), (south, north) = (_extent(robots, axis) for axis in (0, 1))
    walls = [[west, south], [east, south], [east, north], [west, north]]
    document["barriers"] = [each for each in document["barriers"] if each["type"] != "keep_in"]
    whirls = chance.random() < 0.3
    if not whirls or chance.random() < 0.5:
        document["barriers"].append({"type": "keep_in", "polygon": walls})
    document["task"] = {"type": f"{__name__}:Whirl" if whirls else "goto", "unstick": False}
    events = document["faults"]["events"] = []
    for robot in robots:
        x, y = robot["start"][:2]
        beyond = [x + math.copysign(chance.uniform(1, 4), x), y + chance.uniform(-4, 4)]
        robot["goal"] = chance.choice([beyond, beyond, [0, 0]])
        if "max_accel" in robot:
            robot["max_accel"] /= chance.choice([1, 4])
        for at in (chance.uniform(0.05, 0.5), chance.uniform(2, 5), chance.uniform(7, 12)):
            if chance.random() < 2 / len(robots):
                events.append({"at": at, "crash": robot["name"]})
                events.append({"at": at + chance.uniform(0.3, 1), "restart": robot["name"]})


def _extent(robots: list[dict[str, Any]], axis: int) -> tuple[float, float]:
    rims = [
        robot["start"][axis] + side * (robot["radius"] + robot["pose_error"] + 0.002)
        for robot in robots
        for side in (-1, 1)
    ]
    return min(rims), max(rims)
