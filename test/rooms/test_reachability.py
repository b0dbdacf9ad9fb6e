"""A goal is called cut off only if it is."""

import math

import numpy as np
import pytest
import shapely.geometry as geometry
from core.kit import scenario_of
from rooms.map_kit import load, save_map, save_scenario
from shapely.ops import unary_union

from safe_dist_cbf.cli.main import main
from safe_dist_cbf.scenario.reachability import cut_off_goals

ROOM = {"type": "wall", "points": [[-2, -1], [2, -1], [2, 1], [-2, 1], [-2, -1]]}
FENCE = {"type": "keep_in", "polygon": ROOM["points"]}


def door(width):
    return [{"type": "wall", "points": [[0, side], [0, side * width / 2]]} for side in (-1, 1)]


@pytest.mark.parametrize(
    ("barriers", "cut_off"),
    [
        ([ROOM, *door(0.201)], False),
        ([ROOM, *door(0.16)], True),
        ([FENCE, *door(0.16)], True),
        (door(0), False),
        ([ROOM, {"type": "obstacle", "polygon": [[0, -0.9], [0.3, 0], [0, 0.9]]}], True),
        ([ROOM, *door(0.4), {"type": "obstacle", "center": [0, 0], "radius": 0.1}], True),
    ],
)
def test_a_door_must_be_as_wide_as_the_robot(barriers, cut_off):
    scenario = scenario_of(((-1, 0.5), (1, 0.5)), ((-1, 0), (-1.5, 0)), barriers=barriers)
    named = [line.partition(":")[0] for line in cut_off_goals(scenario)]
    assert named == ["the goal of a cannot be reached"] * cut_off


@pytest.mark.parametrize(("radius", "cut_off"), [(0.24, False), (0.33, True)])
def test_so_must_a_gap_in_a_map(tmp_path, radius, cut_off):
    pixels = np.full((40, 80), 254, np.uint8)
    pixels[:15, 40] = pixels[25:, 40] = 0
    save_map(tmp_path, pixels, resolution=0.05)
    assert len(list(cut_off_goals(load(tmp_path, radius=radius)))) == cut_off


@pytest.mark.parametrize(
    ("goal", "message"), [([3, 1], "cannot be reached"), ([2.25, 1], "It is inside a wall")]
)
def test_check_and_sim_warn_and_go_on(tmp_path, capsys, goal, message):
    save_map(tmp_path, "....#.... " * 4)
    file = str(save_scenario(tmp_path, goal=goal))
    assert main(["check", file]) == 0
    assert message in capsys.readouterr().out
    assert main(["sim", file, "--no-report", "--out", str(tmp_path / "out")]) == 0
    assert message in capsys.readouterr().err


def test_random_walls_cut_off_what_shapely_says_they_do():
    def apart(walls, radius):
        solid = unary_union([geometry.LineString(wall).buffer(radius) for wall in walls])
        ends = geometry.MultiPoint([(-1.7, 0), (1.7, 0)])
        return not any(p.contains(ends) for p in geometry.box(-3, -3, 3, 3).difference(solid).geoms)

    random, verdicts = np.random.default_rng(0), []
    for _ in range(25):
        walls = [ROOM["points"], *random.uniform(-1, 1, (3, 2, 2)).tolist()]
        scenario = scenario_of(
            ((-1.7, 0), (1.7, 0)),
            defaults={"radius": 0.25},
            barriers=[{"type": "wall", "points": wall} for wall in walls],
        )
        verdicts.append(any(cut_off_goals(scenario)))
        assert apart(walls, 0.25 - 0.01 - math.sqrt(2) * 0.25 / 20) <= verdicts[-1]
        assert verdicts[-1] <= apart(walls, 0.25)
    assert 5 < sum(verdicts) < 20
