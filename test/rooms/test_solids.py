"""Walls and polygons: the controller's geometry, the judge's and Shapely's must agree."""

import math

import numpy as np
import pytest
import shapely.geometry as geometry
from core.kit import scenario_of

from safe_dist_cbf import InputError
from safe_dist_cbf.analysis.metrics.solids import true_distances
from safe_dist_cbf.barriers.obstacle import Obstacle
from safe_dist_cbf.barriers.wall import Wall

ROBOT = scenario_of(((0, 0), (1, 1))).robots[0]


def star(random, corners):
    turns = (np.arange(corners) + random.uniform(0, 0.4, corners)) * math.tau / corners
    radii = random.uniform(2, 9, corners)
    return tuple(zip(*(radii * [np.cos(turns), np.sin(turns)]).tolist(), strict=True))


def gap(capsule, x, y):
    return math.hypot(*capsule.offset_from(x, y)) - capsule.radius


@pytest.mark.parametrize("corners", [3, 7, 40, 400])
@pytest.mark.parametrize("filled", [False, True])
def test_every_distance_is_shapelys(corners, filled):
    random = np.random.default_rng(corners)
    line, places = star(random, corners), random.uniform(-12, 12, (150, 2))
    points = [geometry.Point(place) for place in places]
    if filled:
        solid, shape = Obstacle(name="o", polygon=line), geometry.Polygon(line)
        exact = [shape.exterior.distance(p) * (-1 if shape.contains(p) else 1) for p in points]
        assert [solid.encloses(*place) for place in places] == [each < 0 for each in exact]
    else:
        solid = Wall(name="w", points=line, thickness=0.2)
        shape = geometry.LineString(line).buffer(0.1, 64)
        exact = [geometry.LineString(line).distance(p) - 0.1 for p in points]
    assert solid.bounds == pytest.approx(shape.bounds, abs=1e-3)
    assert true_distances(solid, places) == pytest.approx(exact, abs=1e-9)
    assert solid.distances(*places.T) == pytest.approx(exact, abs=solid.distance_error)
    values = [solid.faces(ROBOT, *place)[0].value + 0.1 for place in places.tolist()]
    assert values == pytest.approx(exact, abs=1e-9)


@pytest.mark.parametrize("offset", [0, -5e6])
def test_the_capsules_near_a_point_are_all_there_and_few(offset):
    random = np.random.default_rng(1)
    line = offset + random.normal(0, 0.5, (300, 2)).cumsum(axis=0)
    wall = Wall(name="w", points=tuple(map(tuple, line.tolist())), thickness=0.3)
    for x, y in (line + random.normal(0, 1, line.shape)).tolist():
        reach = random.choice([0, 0.5, 1, 10 ** random.uniform(-1, 1.3)])
        near = set(wall.capsules_near(x, y, reach))
        assert near >= {each for each in wall.capsules if gap(each, x, y) <= reach}
        assert all(gap(each, x, y) <= max(1.61 * reach, 0.7) for each in near)


def test_the_judge_leaves_an_unknown_position_unknown():
    wall = Wall(name="w", points=((0, 0), (0, 0), (1, 0)))
    distances = true_distances(wall, np.array([[[0.5, 2], [np.nan, 0]]]))
    assert distances.tolist() == [[2, pytest.approx(np.nan, nan_ok=True)]]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"polygon": [[1, 1], [2, 2], [2, 1], [1, 2]]}, r"touches itself at \[1.5, 1.5\]"),
        ({"polygon": [[1, 1], [2, 2], [3, 3]]}, "encloses no area"),
        ({"polygon": [[1, 1], [1, 1], [1, 1]]}, "encloses no area"),
        ({"polygon": [[1, 1], [2, 2], [2, 1]], "radius": 0}, "not both"),
        ({"center": [1, 1]}, "radius is missing"),
        ({"polygon": [[-1, -1], [2, -1], [-1, 2]]}, "start of a .* inside the obstacle"),
        ({"type": "wall", "points": [[1, 1], [1, 1]]}, "all the same"),
        ({"type": "wall", "points": [[1, 1]]}, "at least 2"),
        ({"type": "wall", "points": [[-1, 0.2], [1, 0.2]], "thickness": 0.3}, "overlap the wall"),
    ],
)
def test_a_bad_shape_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        scenario_of(((0, 0), (5, 5)), barriers=[{"type": "obstacle"} | keys])
