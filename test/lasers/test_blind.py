"""What a laser cannot see is not clear."""

import math
from itertools import pairwise

import numpy as np
import pytest
from lasers.laser_kit import (
    AHEAD,
    BACK,
    DEGREE,
    Drive,
    Scanner,
    covered,
    field_of,
    four_posts,
    scattered,
    wall,
)

from safe_dist_cbf import State
from safe_dist_cbf.controller.events import Action, Order
from safe_dist_cbf.models.geometry import Twist

EMPTY = [math.nan, 0.0, 0.01]
HOLONOMIC = {"model": "holonomic"}
LEG, POST = (0.6, 0, 0.03), (0.8, 0, 0.15)
BOX_BEHIND = wall((-0.205, -0.3), (-0.205, 0.3))


@pytest.mark.parametrize("reading", [-math.inf, math.inf, *EMPTY])
@pytest.mark.parametrize("leg", [LEG, (0.6, 0.05, 0.005)])
def test_a_robot_stops_short_of_a_leg_that_its_blind_zone_would_hide(reading, leg):
    drive = Drive(Scanner(range_min=0.2, too_near=reading), [leg], noise=0.03).run(6)
    assert 0.02 <= drive.least_gap < 0.12


@pytest.mark.parametrize("reading", [-math.inf, *EMPTY])
def test_a_thing_that_starts_in_the_blind_zone_bars_the_way_until_it_goes(reading):
    drive = Drive(Scanner(range_min=0.2, too_near=reading), [(0.18, 0, 0.03)])
    assert drive.run(1).moved == 0
    drive.things = []
    assert drive.run(1).body.x > 0.1


@pytest.mark.parametrize("reading", [-math.inf, *EMPTY])
def test_a_thin_thing_that_comes_into_the_blind_zone_is_not_lost(reading):
    drive = Drive(Scanner(range_min=0.2, too_near=reading))
    for x in np.arange(0.4, 0.16, -0.02):
        drive.things = [(x, 0, 0.008)]
        drive.run(0.1, Twist())
    assert drive.run(2).moved < 0.01
    assert ("saw earlier" in drive.words) == (reading != -math.inf)
    assert drive.run(2, BACK).body.x < -0.15


@pytest.mark.parametrize("reading", EMPTY)
@pytest.mark.parametrize("keys", [{}, {"empty_is_clear": True}])
def test_a_laser_with_no_reading_stops_the_robot(reading, keys):
    drive = Drive(Scanner(spoil=covered(-180, 180, reading)), **keys).run(1, Twist(0.1, 0, 1))
    assert (drive.body.pose[:3], drive.state) == ((0, 0, 0), State.BAD_SCAN)
    assert "ranges are NaN, 0 or below range_min" in drive.words
    drive.scanners["scan"] = Scanner()
    assert drive.run(1).state == State.ACTIVE


@pytest.mark.parametrize("reading", EMPTY)
def test_scattered_empty_rays_do_no_harm(reading):
    door = wall((0.4, 0.22), (0.4, 0.6)) + wall((0.4, -0.22), (0.4, -0.6))
    drive = Drive(Scanner(spoil=scattered(reading)), [*door, (1.3, 0, 0.03)], noise=0.03)
    whole = Drive(Scanner(), drive.things, noise=0.03)
    assert drive.run(5).body.x == pytest.approx(whole.run(5).body.x, abs=0.01)
    assert drive.body.x > 0.6
    assert {decision.status.state for decision in drive.decisions} == {State.ACTIVE}
    assert 0.02 <= drive.run(6).least_gap < 0.04


@pytest.mark.parametrize("reading", EMPTY)
@pytest.mark.parametrize("arc", [(-10, 10), (-80, 80), (15, 50)])
def test_a_covered_arc_bars_that_way_alone(reading, arc):
    drive = Drive(Scanner()).run(1, Twist())
    drive.scanners["scan"] = Scanner(spoil=covered(*arc, reading))
    assert (drive.run(1).moved, drive.state) == (0, State.UNSEEN)
    assert "ranges of scan that way are NaN" in drive.words
    assert drive.run(2, BACK).body.x < -0.18


@pytest.mark.parametrize("reading", [0.0, math.nan])
def test_a_laser_that_reads_nothing_for_open_space_can_say_so(reading):
    def open_space(_, ranges):
        return np.where(np.isinf(ranges), reading, ranges)

    assert "empty_is_clear" in Drive(Scanner(spoil=open_space), [POST]).run(1).words
    drive = Drive(Scanner(spoil=open_space), [POST], empty_is_clear=True).run(6)
    assert 0.02 <= drive.least_gap < 0.04


@pytest.mark.parametrize("robot", [{}, HOLONOMIC])
@pytest.mark.parametrize(
    "scanner",
    [
        field_of(180),
        field_of(180, place=(0.12, 0, 0)),
        field_of(270),
        Scanner(spoil=lambda angles, ranges: np.where(np.cos(angles) < 0, math.nan, ranges)),
    ],
)
def test_a_robot_that_cannot_see_behind_turns_first(scanner, robot):
    box = wall((-0.205, -0.1), (-0.205, 0.1))
    drive = Drive(scanner, box, goal=(-1.5, 0.1), robot=robot)
    assert drive.run(0.5).moved == 0
    while drive.state != State.ARRIVED:
        assert drive.run(1).bench.now < 60
    assert drive.least_gap > 0.01  # The far side of the box is unseen, and takes some margin.


@pytest.mark.parametrize("robot", [{}, HOLONOMIC])
def test_a_robot_with_only_a_camera_does_not_cut_into_the_unseen_side_of_a_box(robot):
    corners = [(-0.205, -0.1), (-0.205, 0.1), (-0.6, 0.1), (-0.6, -0.1), (-0.205, -0.1)]
    box = [disc for side in pairwise(corners) for disc in wall(*side)[::2]]
    drive = Drive(field_of(90, place=(0.12, 0, 0)), box, goal=(-1, 0.1), robot=robot)
    assert drive.run(16).least_gap >= 0.02
    assert drive.body.x < -0.5


@pytest.mark.parametrize("request_", [BACK, Twist(0, 0.1), Twist(-0.05, -0.1)])
def test_a_request_into_the_unseen_is_refused_and_explained(request_):
    drive = Drive(field_of(180), robot=HOLONOMIC, noise=0.03).run(5, request_)
    assert (drive.moved, drive.state) == (0, State.UNSEEN)
    assert "outside the angles of scan" in drive.words


@pytest.mark.parametrize("scanner", [field_of(180, place=(0.12, 0, 0)), field_of(90)])
def test_a_narrow_view_does_not_bend_an_arc_in_an_empty_room(scanner):
    drive = Drive(scanner).run(3, Twist(0.14, 0, 1))
    arcs = [each.twist.turn / each.twist.forward for each in drive.decisions[10:]]
    assert arcs == pytest.approx([1 / 0.14] * 50)
    assert drive.body.theta > 2


def test_a_robot_backs_only_over_floor_that_it_has_just_seen():
    drive = Drive(field_of(180), BOX_BEHIND, noise=0.03).run(3)
    furthest = drive.body.x
    assert drive.run(3, BACK).body.x < furthest - 0.15
    assert drive.run(5, BACK).least_gap >= 0.05
    furthest = drive.run(3).run(11, Twist()).body.x
    assert (drive.run(1, BACK).body.x, drive.state) == (furthest, State.UNSEEN)


def test_a_leg_that_has_left_a_narrow_view_is_remembered():
    camera = field_of(60, place=(0.1, 0, 0))
    drive = Drive(camera, [(0.9, 0.13, 0.02)]).run(20)
    assert drive.least_gap >= 0.019
    assert not np.isfinite(camera.scan(0, drive.body.pose, drive.things).ranges).any()
    drive.things = []
    drive.tick(AHEAD, None, orders=[Order(Action.RESUME)])
    assert drive.run(3).body.x > 1


def test_the_robots_own_posts_are_named_and_self_radius_frees_it():
    drive = Drive(Scanner(spoil=four_posts), [POST]).run(1)
    assert (drive.moved, drive.state) == (0, State.SEES_ITSELF)
    assert "0.10 m" in drive.words
    assert "self_radius" in drive.words
    drive = Drive(Scanner(spoil=four_posts), [POST], self_radius=0.1, noise=0.03).run(6)
    assert 0.02 <= drive.least_gap < 0.04


def test_a_thing_never_comes_so_near_that_it_passes_for_the_robots_own():
    assert 0.07 < Drive(Scanner(), [LEG], self_radius=0.2).run(6).least_gap < 0.1


@pytest.mark.parametrize("keys", [{}, {"self_radius": 0.12}])
def test_a_hand_over_the_scanner_is_not_clear(keys):
    scanner = Scanner(place=(0.05, 0, 0), spoil=covered(-180, 180, 0.06))
    for request in (AHEAD, BACK):
        drive = Drive(scanner, **keys).run(1, request)
        assert drive.moved == 0
        assert "self_radius" in drive.words


def test_a_robot_is_slow_enough_to_stop_within_range_max():
    fast = {"max_speed": 2, "max_accel": 1}
    drive = Drive(Scanner(range_max=0.8), [(6, 0, 0.3)], robot=fast).run(14, Twist(2))
    assert 0.02 <= drive.least_gap < 0.05
    assert 0.5 < max(each.twist.forward for each in drive.decisions) < math.sqrt(2 * 0.8)


@pytest.mark.parametrize(
    ("scanner", "keys"),
    [
        (Scanner(mirrored=True), {"upside_down": True}),
        (Scanner(mirrored=True, place=(-0.05, 0.06, 2.0)), {"upside_down": True}),
        (Scanner(first=math.pi, step=-DEGREE), {}),
        (Scanner(first=0.0, rays=361), {}),
        (Scanner(first=-4.0, rays=500), {}),
        (Scanner(rays=72, step=5 * DEGREE), {}),
        (Scanner(rays=3600, step=DEGREE / 10), {}),
        (Scanner(place=(0.2, -0.1, -1.0), range_min=0.15, too_near=0.0), {}),
    ],
)
def test_any_order_of_rays_and_any_mounting_finds_the_thing(scanner, keys):
    drive = Drive(scanner, [(0.4, 0.4, 0.1)], robot=HOLONOMIC, **keys)
    assert 0.02 <= drive.run(2, Twist(0.09, 0.09)).least_gap < 0.2
    assert drive.run(4, Twist(0.09, 0.09)).least_gap >= 0.02
