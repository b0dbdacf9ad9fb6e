"""Scans that are late, malformed or several, and things that move."""

import math
import re
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lasers.laser_kit import AHEAD, BACK, Drive, Scanner, field_of, gap, wall

from benchmarks.hostile_lasers import judge
from safe_dist_cbf import InputError, State
from safe_dist_cbf.barriers.scan import LaserScan, Mounting
from safe_dist_cbf.controller.sensing.motion import Motion, Path
from safe_dist_cbf.models.geometry import Twist

SLUGGISH = {"max_speed": 1, "command_delay": 0.1, "command_lag": 0.1, "max_turn_accel": 4}


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [
        ("ranges", [], "ranges is empty"),
        ("time", math.nan, "time_increment"),
        ("angle_min", math.inf, "angle_min"),
        ("angle_increment", 0.0, "angle_increment is 0"),
        ("angle_increment", math.nan, "angle_increment"),
        ("angle_increment", 1.0, "angle_increment .* radians"),
        ("range_min", math.nan, "range_min"),
        ("range_max", 0.0, "range_max"),
        ("range_max", math.nan, "range_max"),
        ("range_max", 0.1, "range_max .* too short"),
        ("mounting", Mounting(math.nan), "mounting"),
    ],
)
def test_a_malformed_scan_stops_the_robot_and_names_its_field(field, value, words):
    drive = Drive(Scanner()).run(1)
    drive.tick(AHEAD, drive.scans()["scan"]._replace(**{field: value}))
    assert (drive.state, drive.decisions[-1].twist) == (State.BAD_SCAN, Twist())
    assert re.search(words, drive.words)
    assert drive.run(0.5).state == State.ACTIVE


odd = st.floats() | st.floats(-7, 7)


@settings(max_examples=80)
@given(odd, odd, odd, odd, odd, st.lists(odd, max_size=9))
def test_no_numbers_in_a_scan_crash_the_controller(time, first, step, least, most, ranges):
    drive = Drive(Scanner())
    for later in (0, 0.05):
        drive.tick(AHEAD, LaserScan(time + later, first, step, least, most, ranges))
        assert np.isfinite(drive.decisions[-1].twist).all()


def slow_laser(drive, seconds, request, skip):
    """At 5 Hz. A scan comes when its sweep ends, and bears the time of its first ray."""
    begun = None
    for tick in range(20 * seconds):
        ended, begun = (begun, drive.scans()) if tick % 4 == 0 else (None, begun)
        drive.tick(request, None if tick % (4 * skip) == 0 else ended)


@pytest.mark.parametrize("things", [[], wall((0, 0.2), (2, 0.2)) + wall((0, -0.2), (2, -0.2))])
def test_a_skipped_sweep_does_not_stop_the_robot(things):
    drive = Drive(Scanner(), things)
    slow_laser(drive, 10, AHEAD, skip=15)
    assert min(each.twist.forward for each in drive.decisions[10:]) > 0.07


def test_a_skipped_sweep_does_not_carry_a_fast_robot_into_a_wall():
    drive = Drive(Scanner(), wall((3, -1), (3, 1)), robot=SLUGGISH)
    slow_laser(drive, 12, Twist(1), skip=3)
    assert 0.02 <= drive.least_gap < 0.05


def test_the_gate_alone_keeps_a_robot_off_what_a_late_laser_saw():
    assert all(judge(seed).safe for seed in range(20))
    with patch.object(Motion, "path_since", return_value=Path(0, 0, 0, 0)):
        assert not all(judge(seed).safe for seed in range(20))


@pytest.mark.parametrize("age", [0.0, 0.3])
def test_one_scan_given_again_and_again_goes_stale(age):
    drive = Drive(Scanner()).run(1)
    scan = drive.scans()["scan"]._replace(time=drive.bench.now - age)
    states = [drive.tick(AHEAD, scan) or drive.state for _ in range(12)]
    assert (states[9], states[11]) == (State.ACTIVE, State.STALE_SCAN)


@pytest.mark.parametrize("things", [[(0.16, 0, 0.01)], wall((0.17, -0.5), (0.17, 0.5))])
def test_a_robot_backs_straight_out_of_a_margin_unhindered(things):
    drive = Drive(Scanner(), things, margin=0.05, noise=0.03)
    assert drive.run(1).moved == 0
    assert drive.run(5, BACK).body.pose[:3] == pytest.approx((-0.5, 0, 0), abs=0.01)


def front_and_rear(**keys):
    scanners = {"front": field_of(200, place=(0.1, 0, 0))}
    scanners["rear"] = field_of(200, place=(-0.1, 0, math.pi))
    return Drive(scanners, [(0.5, 0, 0.05), (-0.5, 0, 0.05)], **keys)


def test_several_scanners_make_one_view():
    drive = front_and_rear()
    assert drive.run(5, BACK).body.x == pytest.approx(-0.295, abs=0.01)
    assert drive.run(7).body.x == pytest.approx(0.295, abs=0.01)
    assert drive.least_gap >= 0.02


def test_the_one_of_several_scanners_that_falls_silent_is_named():
    drive = front_and_rear().run(1)
    del drive.scanners["rear"]
    assert drive.run(0.6).decisions[-1].status[:2] == (State.STALE_SCAN, "rear")


def test_a_scan_for_no_barrier_is_refused():
    drive = front_and_rear()
    with pytest.raises(InputError, match=r"'back'.*front, rear"):
        drive.tick(AHEAD, {"back": drive.scans()["rear"]})


def test_a_scans_own_mounting_overrides_the_barriers():
    scanner = Scanner(mirrored=True, place=(0.05, 0.05, 1.0))
    drive = Drive(scanner, [(0.6, 0.05, 0.05)], sensor_pose=[0, 0, 0])
    for _ in range(120):
        drive.tick(AHEAD, drive.scans()["scan"]._replace(mounting=Mounting(*scanner.place, True)))
    assert 0.02 <= drive.least_gap < 0.04


def speeds_when_reached(mover_speed, bearing, robot, request):
    """A body chases the robot at 1.2 m/s, from 5 m off."""
    drive = Drive(Scanner(), robot=robot, mover_speed=mover_speed)
    body, mover = drive.body, 5 * np.array([math.cos(bearing), math.sin(bearing)])
    fastest = 0.0
    while gap([(*mover, 0.15)], body.x, body.y) > 0:
        assert drive.bench.now < 40
        drive.things = [(*mover, 0.15)]
        drive.run(0.05, request)
        towards = (body.x, body.y) - mover
        mover += 0.06 * towards / np.linalg.norm(towards)
        fastest = max(fastest, body.twist.forward)
    assert fastest > 0.1
    return max(map(abs, body.twist)), drive


@pytest.mark.parametrize("robot", [{}, SLUGGISH, SLUGGISH | {"model": "holonomic"}])
@pytest.mark.parametrize("bearing", [0, 1.6, math.pi])
def test_a_robot_is_at_rest_before_a_mover_reaches_it(bearing, robot):
    speed, drive = speeds_when_reached(1.2, bearing, robot, Twist(0.6, 0, 0.2))
    assert speed <= 1e-3
    assert "mover_speed" in drive.words
    drive.things = []
    assert drive.run(1).state == State.ACTIVE


@pytest.mark.parametrize("reading", [-math.inf, math.nan, 0.0])
def test_a_mover_that_may_be_in_the_blind_zone_keeps_the_robot_at_rest(reading):
    drive = Drive(Scanner(range_min=0.3, too_near=reading), [(-0.2, 0, 0.04)], mover_speed=1)
    assert (drive.run(1).moved, drive.state) == (0, State.MOVER_NEAR)


def test_without_mover_speed_it_is_still_moving():
    assert speeds_when_reached(0, math.pi, SLUGGISH, Twist(0.6, 0, 0.2))[0] > 0.1


def test_mover_speed_lets_a_robot_leave_a_wall_that_it_drove_up_to():
    drive = Drive(Scanner(), wall((1, -1), (1, 1)), mover_speed=1).run(10)
    assert 0.25 < drive.least_gap < 0.55
    stood_at = drive.body.x
    assert drive.run(3, BACK).body.x < stood_at - 0.25
