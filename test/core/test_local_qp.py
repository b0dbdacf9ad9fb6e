import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from safe_dist_cbf.controller.allocation.local_qp import solve
from safe_dist_cbf.models.differential import forward_speed
from safe_dist_cbf.models.row import Row

angles = st.floats(-math.pi, math.pi) | st.sampled_from([0.0, math.pi / 2, math.pi])
half_angles = st.just(0.0) | st.floats(0, 4)
bounds = st.just(0.0) | st.floats(0, 1)
rows = st.lists(
    st.builds(Row, angles, half_angles, bounds, st.just("x"), subtends=st.just(math.pi)),
    max_size=10,
)
velocities = st.tuples(st.floats(-2, 2), st.floats(-2, 2))


def approach(row, velocity):
    """The row's left side at its worst, by sampling the directions that it covers."""
    directions = row.bearing + np.linspace(-row.half_angle, row.half_angle, 201)
    return (np.cos(directions) * velocity[0] + np.sin(directions) * velocity[1]).max()


@settings(max_examples=400)
@given(velocities, rows, st.floats(0.01, 3))
def test_a_robot_that_may_stand_always_has_a_command_that_keeps_every_row(nominal, rows, limit):
    velocity, _, feasible = solve(nominal, rows, limit)
    assert feasible
    assert math.hypot(*velocity) <= limit + 1e-12
    assert all(approach(row, velocity) <= row.bound + 1e-8 for row in rows)


@given(
    velocities,
    st.lists(
        st.builds(Row, angles, st.just(0.0), bounds, st.just("x"), subtends=st.just(math.pi)),
        max_size=6,
    ),
)
def test_no_allowed_velocity_is_nearer_the_nominal(nominal, rows):
    grid = np.mgrid[-3:3:121j, -3:3:121j].reshape(2, -1).T
    for row in rows:
        grid = grid[grid @ (math.cos(row.bearing), math.sin(row.bearing)) <= row.bound]
    best = np.linalg.norm(grid - nominal, axis=1).min(initial=math.inf)
    assert math.dist(solve(nominal, rows, math.inf).velocity, nominal) <= best + 1e-6


def test_the_multiplier_is_the_speed_taken_away():
    velocity, multipliers, _ = solve((1.0, 0.5), [Row(2, 0, 5, "far"), Row(0, 0, 0.25, "near")], 9)
    assert velocity == pytest.approx((0.25, 0.5))
    assert multipliers == {1: pytest.approx(0.75)}


def test_a_demand_past_the_speed_limit_is_broken_least_and_reported():
    velocity, _, feasible = solve((1.0, 0.0), [Row(0, 0, -2, "bound")], 0.5)
    assert not feasible
    assert velocity == pytest.approx((-0.5, 0), abs=1e-5)


def test_a_demand_to_move_never_overrides_a_row_that_standing_keeps():
    velocity, _, feasible = solve((1.0, 0.0), [Row(0, 0, -1, "bound"), Row(math.pi, 0, 0, "b")], 2)
    assert not feasible
    assert velocity[0] == pytest.approx(0, abs=1e-9)


@settings(max_examples=300)
@given(st.floats(-1, 1), angles, st.floats(-2, 2), rows)
def test_a_differential_base_keeps_every_row_all_along_its_arc(wanted, heading, swing, rows):
    speed = forward_speed(wanted, heading, swing, rows, 0.7)
    assert abs(speed) <= min(abs(wanted), 0.7)
    assert rows or speed == max(-0.7, min(wanted, 0.7))
    for course in heading + np.linspace(0, swing, 9):
        velocity = (speed * math.cos(course), speed * math.sin(course))
        assert all(approach(row, velocity) <= row.bound + 1e-9 for row in rows)
