"""How close real bases come to a wall and to each other, and how they take a narrow door."""

import json
import math
from typing import Any, NamedTuple

from benchmarks.outcome import Outcome, outcome_of
from safe_dist_cbf.scenario import parse_scenario

BASES = {
    "0.25 m, 0.14 m/s": {"radius": 0.125, "max_speed": 0.14, "max_accel": 1.0},
    "0.35 m, 0.46 m/s": {
        "radius": 0.175,
        "max_speed": 0.46,
        "max_accel": 0.9,
        "command_timeout": 0.5,
    },
    "0.60 m, 1 m/s": {"radius": 0.3, "max_speed": 1.0, "max_accel": 1.5},
    "0.66 m, 2 m/s": {"radius": 0.33, "max_speed": 2.0, "max_accel": 2.0},
}
_SLUGGISH = {
    "model": "differential",
    "max_turn_rate": 1.5,
    "command_delay": 0.1,
    "command_lag": 0.15,
    "max_turn_accel": 4,
    "heading_error": 0.05,
    "pose_error": 0.01,
}


class Result(NamedTuple):
    """Gaps at rest in metres, and the time through the door over that on an open floor."""

    from_wall: float
    from_teammate: float
    door_ratio: float
    safe: bool


def measure(base: dict[str, float], noise: float = 0.0, offset: float = 0.0) -> Result:
    """The run through the door starts `offset` metres to one side of its middle."""
    radius, far = base["radius"], max(1.0, 2 * base["max_speed"])

    def run(journeys: list[Any], barriers: list[Any], seconds: float, unstick: bool) -> Outcome:
        robots = [
            {"name": n, "start": a, "goal": b} for n, (a, b) in zip("ab", journeys, strict=False)
        ]
        document = {"version": 1, "rate": 20, "duration": seconds, "defaults": _SLUGGISH | base}
        document |= {"robots": robots, "barriers": barriers, "faults": {"pose_noise": noise}}
        document["task"] = {"type": "goto", "unstick": unstick}
        return outcome_of(parse_scenario(json.dumps(document), "clearance"))

    across = [([-far, 0, 0], [far, 0]), ([far, 0, math.pi], [-far, 0])]
    wall = run(across[:1], [{"type": "wall", "points": [[0, -9], [0, 9]]}], 25, False)
    pair = run(across, [{"type": "collision"}], 25, False)
    jambs = [
        {"type": "wall", "points": [[0, side * (radius + 0.1)], [0, side * 9]]} for side in (-1, 1)
    ]
    through = [([-far, offset, 0], [far, 0])]
    door, open_floor = (run(through, walls, 90, True) for walls in (jambs, []))
    return Result(
        -wall.last.poses[0].x - radius,
        math.dist(*(p[:2] for p in pair.last.poses)) - 2 * radius,
        (door.arrival_time or math.inf) / (open_floor.arrival_time or math.nan),
        wall.safe and pair.safe and door.safe,
    )


def main() -> None:
    print("| base | from a wall | from a teammate | door | noisy, from 0.3 m aside |")
    print("|---|---|---|---|---|")
    for name, base in BASES.items():
        exact, noisy = measure(base), measure(base, noise=0.01, offset=0.3)
        assert exact.safe
        assert noisy.safe
        print(
            f"| {name} | {exact.from_wall:.3f} m | {exact.from_teammate:.3f} m | "
            f"{exact.door_ratio:.2f} | {noisy.door_ratio:.2f} |"
        )


if __name__ == "__main__":
    main()
