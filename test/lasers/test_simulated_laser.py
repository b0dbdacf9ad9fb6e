"""The rays that the built-in world casts."""

import math

import numpy as np
import pytest
from core.kit import scenario_of
from hypothesis import assume, given
from hypothesis import strategies as st

from benchmarks.outcome import outcome_of
from safe_dist_cbf import Pose, simulate
from safe_dist_cbf.barriers.solid import Capsule
from safe_dist_cbf.sim.laser import RAYS, cast_rays

PILLAR = {"type": "obstacle", "center": [1, 0.05], "radius": 0.2}
coordinate = st.integers(-300, 300).map(lambda centimetres: centimetres / 100)
capsules = st.builds(Capsule, *[coordinate] * 4, st.sampled_from([0.0, 0.05, 0.4]))


def gap(things, x, y):
    return min(math.hypot(*each.offset_from(x, y)) - each.radius for each in things)


@given(st.lists(capsules, min_size=1, max_size=3), coordinate, coordinate, st.floats(-4, 4))
def test_a_ray_ends_where_a_march_along_it_first_meets_something(things, x, y, theta):
    assume(gap(things, x, y) > 1e-3)
    ranges = cast_rays(Pose(x, y, theta), np.array(things))
    for ray in range(0, RAYS, 17):
        cos, sin = (f(theta + math.tau * ray / RAYS) for f in (math.cos, math.sin))
        if math.isfinite(end := ranges[ray]):
            assert gap(things, x + end * cos, y + end * sin) == pytest.approx(0, abs=1e-6)
        marched = 0.0
        for _ in range(30):
            step = gap(things, x + marched * cos, y + marched * sin)
            marched += step
        assert marched <= end + 1e-6
        if step < 1e-9:
            assert end == pytest.approx(marched, abs=1e-3)


def test_a_laser_sees_teammates_and_all_solids_from_its_mounting():
    scenario = scenario_of(
        ((0, 0, math.pi / 2), (0, 0)),
        ((-2, 0.05), (-2, 0.05)),
        barriers=[{"type": "scan", "sensor_pose": [0.05, 0, -math.pi / 2]}, PILLAR],
        unlisted=[PILLAR | {"center": [0, 3]}],
    )
    scan = next(simulate(scenario)).ticks[0].inputs.scan["scan"]
    assert scan.ranges[::90] == pytest.approx([0.8, 2.75, 1.9, math.inf])


@pytest.mark.parametrize("coordination", [{}, {"exchange": "lockstep"}, {"law": "central"}])
@pytest.mark.parametrize("model", ["holonomic", "differential"])
def test_a_robot_rounds_a_pillar_that_only_its_laser_knows_of(model, coordination):
    outcome = outcome_of(
        scenario_of(
            ((0, 0), (2, 0)),
            defaults={"model": model},
            barriers=[{"type": "scan", "margin": 0.02}],
            unlisted=[PILLAR],
            coordination=coordination,
        )
    )
    assert outcome.arrival_time
    assert 0 <= outcome.least["scan"] < 0.3
