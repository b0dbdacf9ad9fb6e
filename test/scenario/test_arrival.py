"""`check` warns of a team that cannot arrive, and the simulator agrees."""

import itertools
import json
import math
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from safe_dist_cbf.cli.main import main
from safe_dist_cbf.scenario import arrival, load_scenario, parse_scenario, shipped_names
from safe_dist_cbf.scenario.near_pairs import near_pairs
from safe_dist_cbf.sim.simulator import simulate

CONFIGS = sorted((Path(__file__).parents[2] / "config").glob("*.yaml"))
PAIR = """
version: 1
rate: 20
duration: 15
defaults: {radius: 0.1, max_speed: 0.5}
robots:
  - {name: a, start: [-1, 0], goal: [0, 0]}
  - {name: b, start: [3, 0], goal: [2, 0]}
graph: line
task: {type: goto, gain: 2, tolerance: 0.02}
barriers: [{type: collision}]
"""
POST = "barriers.1={type: obstacle, name: post, center: [%g, 0], radius: 0.2}"
WALL = "barriers.1={type: keep_in, name: wall, polygon: [[-5, -5], [5, -5], [5, %g], [-5, %g]]}"
SLOW = "faults.delay=[0.22, 0.24]; task.unstick=false"
PARTING = "robots.a.start=[0, 0]; robots.a.goal=[-1, 0]; robots.b.start=[%g, 0]"

# Overrides with a length in them, the warning, and that length with and without the warning.
CASES = [
    (f"defaults.pose_error=0.1; {POST}", "goal of a is inside the margins of post", 0.375, 0.39),
    (
        f"defaults.pose_error=0.1; robots.a.start.1=-1; robots.b={{name: b, start: [3, -1], "
        f"goal: [2, -1]}}; {WALL}",
        "goal of a is inside the margins of wall",
        0.17,
        0.21,
    ),
    (
        "defaults.pose_error=0.05; robots.b.goal.0=%g",
        "goals of a and b are inside the margins of collision",
        0.26,
        0.3,
    ),
    (f"{SLOW}; robots.b.goal.0=%g", "collision, which take about 0.11 m", 0.26, 0.29),
    (
        f"{SLOW}; robots.a.start.0=1; robots.b.start.0=1.6; "
        "barriers=[{type: connectivity, range: %g}]",
        "goals of a and b are inside the margins of connectivity",
        2.06,
        2.09,
    ),
    (f"{SLOW}; defaults.radius=0.04; {PARTING}", "Start them more than 0.108 m apart", 0.1, 0.12),
]


def load(overrides, length=None):
    return parse_scenario(PAIR, "pair", overrides.replace("%g", str(length)).split("; "))


def warnings(scenario):
    return "\n".join(arrival.hindrances(scenario))


def arrives(scenario):
    *_, last = simulate(scenario)
    return last.time < scenario.duration


@pytest.mark.parametrize(
    ("overrides", "warning", "tight", "roomy"), CASES, ids=[c[1] for c in CASES]
)
def test_a_warned_team_does_not_arrive_and_with_a_little_more_room_does(
    overrides, warning, tight, roomy
):
    assert warning in warnings(load(overrides, tight))
    assert not arrives(load(overrides, tight))
    assert not warnings(load(overrides, roomy))
    assert arrives(load(overrides, roomy))


@pytest.mark.parametrize(
    "overrides",
    [
        f"defaults.pose_error=0.1; barriers=[]; {WALL.replace('1=', '0=') % (0.12, 0.12)}",
        f"{SLOW}; robots.b.goal.0=0.25; task.tolerance=0.1",
        f"{SLOW}; robots.b.goal.0=0.25; faults.events=[{{at: 0.1, retire: b}}]",
        f"{SLOW}; defaults.radius=0.04; {PARTING % 0.1}; robots.a.goal.0=0; robots.b.goal.0=0.1",
        f"{SLOW}; defaults.radius=0.04; {PARTING % 0.1}; robots.b.max_speed=0.1; robots.b.goal.0=1",
        "faults.delay=[0.57, 0.57]; defaults.command_timeout=0.05; task.gain=9; "
        "robots.b.start.0=1.7; robots.b.goal.0=0.7",
        "robots.b.goal.0=0.205; coordination.exchange=lockstep",
        "robots.b.goal.0=0.205; coordination.law=none",
        "robots.b.goal.0=0.205; coordination.law=central",
    ],
    ids=["wall", "tolerant", "retired", "there", "free", "brisk", "lockstep", "none", "central"],
)
def test_a_team_that_arrives_all_the_same_is_not_warned(overrides):
    assert not warnings(load(overrides))
    assert arrives(load(overrides))


@pytest.mark.parametrize("name", [*shipped_names(), *CONFIGS], ids=lambda name: Path(name).stem)
def test_nothing_that_we_ship_is_warned(name):
    assert not warnings(load_scenario(name))


def test_check_prints_the_warning_and_still_exits_0(capsys):
    assert main(["check", "swap_10", "--set", "faults.delay=[3, 3]"]) == 0
    section = capsys.readouterr().out.split("Not guaranteed:")[1].split("\n\n")[0]
    assert section.count("neither moves") == 5


@given(st.lists(st.tuples(*[st.floats(-50, 50)] * 2, st.floats(-1, 40)), max_size=12))
def test_near_pairs_are_exactly_those_within_the_longer_reach(discs):
    found = near_pairs({i: disc[:2] for i, disc in enumerate(discs)}, lambda i: discs[i][2])
    assert sorted(found) == [
        (i, j)
        for (i, a), (j, b) in itertools.combinations(enumerate(discs), 2)
        if math.dist(a[:2], b[:2]) < max(a[2], b[2])
    ]


def test_one_giant_does_not_make_the_search_quadratic():
    positions = {i: (i % 40, i // 40) for i in range(1600)} | {-1: (-500, 0)}
    with mock.patch("math.dist", wraps=math.dist) as dist:
        assert not list(near_pairs(positions, lambda i: 400 if i < 0 else 0.9))
    assert len(positions) < dist.call_count < 10 * len(positions)


limits = st.fixed_dictionaries(
    {
        "radius": st.floats(0, 0.3),
        "max_speed": st.floats(0.1, 3),
        "max_accel": st.floats(0.5, 50),
        "pose_error": st.floats(0, 0.2),
        "command_timeout": st.floats(0.05, 2),
    }
)


@given(limits, limits, st.floats(0.6, 6))
def test_the_search_misses_no_pair_of_unlike_robots(first, second, gap):
    robots = [
        first | {"name": "a", "start": [0, 0], "goal": [0, 50]},
        second | {"name": "b", "start": [2 * gap, 0], "goal": [gap, 50]},
    ]
    scenario = load(f"{SLOW}; robots={json.dumps(robots)}")
    with mock.patch.object(arrival, "near_pairs", return_value=[(0, 1)]):
        expected = warnings(scenario)
    assert warnings(scenario) == expected
