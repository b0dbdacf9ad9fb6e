"""The gate's bounds against a simulated base, and its geometry against brute force."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from safe_dist_cbf import Face, Pose, Robot, Twist
from safe_dist_cbf.barriers.collision import Collision
from safe_dist_cbf.barriers.solid import Capsule
from safe_dist_cbf.controller.network import promise
from safe_dist_cbf.controller.safety.hazards import GUARD, Disc, Segment, Surface
from safe_dist_cbf.controller.safety.stopping_set import (
    StoppingSet,
    speed_within,
    stopping_length,
    stopping_set,
)
from safe_dist_cbf.controller.sensing.motion import Motion
from safe_dist_cbf.models import kinematics_of
from safe_dist_cbf.sim.body import Body

ANY = Collision(name="any")
angles = st.floats(-math.pi, math.pi)
points = st.tuples(st.floats(-2, 2), st.floats(-2, 2))
robots = st.builds(
    Robot,
    name=st.just("a"),
    start=st.just(Pose(0, 0)),
    model=st.sampled_from(["holonomic", "differential"]),
    max_speed=st.just(1.0),
    max_turn_rate=st.just(2.0),
    max_accel=st.just(math.inf) | st.floats(0.5, 5),
    max_turn_accel=st.just(math.inf) | st.floats(2, 20),
    command_delay=st.just(0.0) | st.floats(0.01, 0.3),
    command_lag=st.just(0.0) | st.floats(0.01, 0.2),
    command_timeout=st.floats(0.05, 0.4),
)
twists = st.builds(Twist, st.floats(-1, 1), st.floats(-1, 1), st.just(0.0) | st.floats(-2, 2))
histories = st.lists(st.tuples(twists, st.integers(1, 8)), min_size=1, max_size=5)
sectors = st.builds(StoppingSet, angles, st.floats(0, 1.5), st.sampled_from([0, 0.05]), st.just(0))


def beyond(sector, x, y):
    """How far a displacement lies outside the sector, before it is widened."""
    angle = sector.angle_to(math.atan2(y, x))
    return math.hypot(x, y) * math.sin(min(max(angle, 0), math.pi / 2))


@settings(max_examples=300)
@given(robots, histories, st.floats(0, 1), st.booleans())
def test_a_base_comes_to_rest_inside_its_stopping_set(robot, history, promptness, zeros_follow):
    body = Body(replace(robot, command_delay=robot.command_delay * promptness))
    motion, now = Motion(robot, memory=1), 0.0
    commands = [Twist()] * 100 + [twist for twist, ticks in history for _ in range(ticks)]
    for twist in commands:
        now += 0.05
        twist = kinematics_of(robot).within_limits(twist, robot.max_speed)
        body.advance(now)
        motion.advance(now)
        assert math.hypot(*body.twist[:2]) <= motion.speed.value + 1e-9
        assert -motion.right_turn.value - 1e-9 <= body.twist.turn <= motion.left_turn.value + 1e-9
        sector = stopping_set(robot, motion, body.theta, 0.0, twist)
        body.command(twist)
        motion.command(now, twist)
    x, y = body.x, body.y
    while not body.at_rest:
        body.advance(body.time + 0.03)
        if zeros_follow:
            body.command(Twist())
            zeros_follow = False
        assert math.hypot(body.x - x, body.y - y) <= sector.length + 1e-9
        assert beyond(sector, body.x - x, body.y - y) <= sector.drift + 1e-9


@given(robots, twists)
def test_a_restarted_controller_allows_for_the_last_command_before_it(robot, twist):
    body, motion = Body(robot), Motion(robot, memory=1)
    body.command(kinematics_of(robot).within_limits(twist, robot.max_speed))
    for now in np.arange(0.005, 0.6, 0.02).tolist():
        body.advance(now)
        motion.advance(now)
        if now > 0.01:
            assert math.hypot(*body.twist[:2]) <= motion.speed.value + 1e-9
            assert abs(body.twist.turn) <= motion.left_turn.value + 1e-9
        body.command(Twist())
        motion.command(now, Twist())


@given(robots, st.floats(0, 1), st.floats(0, 1))
def test_the_speed_for_a_length_is_the_one_that_needs_it(robot, rolling, speed):
    motion = Motion(robot, memory=1)
    motion.speed.value = rolling
    length = stopping_length(robot, motion, speed)
    assert speed_within(robot, motion, length) == pytest.approx(speed, abs=1e-9)


@given(st.floats(0, 1), st.floats(0, 2), st.floats(0, 2))
def test_an_old_promise_covers_every_later_one(speed, first, second):
    robot = Robot(name="a", start=Pose(0, 0), max_speed=1.0)
    midway, before = promise.ramp(robot, speed, first)
    last, after = promise.ramp(robot, midway, second)
    assert promise.ramp(robot, speed, first + second) == pytest.approx((last, before + after))
    assert speed * first - 1e-12 <= before <= midway * first + 1e-12


def hazard_of(ends, contact):
    offset = Capsule(*ends[0], *ends[1]).offset_from(0, 0)
    if ends[0] == ends[1]:
        return Disc(ANY, "any", offset, contact, 0.0), shapely.Point(ends[0])
    return Segment(ANY, offset, ends, contact, 0.0), shapely.LineString(ends)


def arc(sector, length):
    bearings = sector.bearing + np.linspace(-1, 1, 200) * sector.half_angle
    return length * np.column_stack([np.cos(bearings), np.sin(bearings)])


@settings(max_examples=500)
@given(points, points, st.booleans(), st.floats(0.01, 0.8), sectors)
def test_the_free_length_to_a_post_or_a_wall_is_exact(a, b, is_post, contact, sector):
    assume(math.dist(a, b) > 1e-3)
    hazard, solid = hazard_of((a, a if is_post else b), contact)
    assume(hazard.clearance > sector.drift + 1e-3)
    free = hazard.free_length(sector)

    def gap(length):
        swept = shapely.MultiPoint([(0, 0), *arc(sector, length)]).convex_hull
        return swept.distance(solid) - contact - sector.drift

    if free > hazard.clearance:
        assert gap(min(free, 50)) >= -1e-9
    assert free == math.inf or gap(free) < 1e-3


def test_rounding_at_the_edge_of_a_margin_opens_no_way_in():
    for a, b in np.random.default_rng(0).uniform(-2, 2, (200, 2, 2)).tolist():
        for ends, digits in itertools.product([(a, a), (a, b)], range(-3, 4)):
            distance = hazard_of(ends, 0)[0].distance
            hazard, _ = hazard_of(ends, distance - GUARD + digits * math.ulp(distance))
            assert hazard.free_length(StoppingSet(hazard.bearing + 0.4, 0, 0, 1)) < 1e-6


@given(points, points, st.booleans(), sectors)
def test_inside_a_margin_only_a_way_out_is_free(a, b, is_post, sector):
    assume(math.dist(a, b) > 1e-3)
    hazard, solid = hazard_of((a, a if is_post else b), contact=3.0)
    nearest = shapely.distance(shapely.points(arc(sector, 1e-2)), solid).min()
    if hazard.free_length(sector) > 0:
        assert nearest >= hazard.distance - 1e-9
    elif not sector.drift and hazard.distance > 0.1:
        assert nearest < hazard.distance + 1e-3


@settings(max_examples=300)
@given(points, angles, st.floats(0, 0.1), sectors)
def test_no_step_within_the_free_length_takes_a_curved_barrier_lower(place, bias, error, sector):
    def h(at):
        return 3 - np.sum(np.square(at), axis=-1)

    face = Face(h(place), -2 * place[0], -2 * place[1], 2.0)
    free = Surface(ANY, "any", face, error).free_length(sector._replace(drift=0))
    true = np.add(place, (error * math.cos(bias), error * math.sin(bias)))
    for part in (0.3, 1):
        assert h(true + arc(sector, part * max(free, 0))).min() >= min(h(true), 0) - 1e-9
