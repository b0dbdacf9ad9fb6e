"""`report` on bags as other people's recorders and robots make them."""

import math
import random
import struct
import sys

import pytest
from analysis.bag_kit import (
    PAIR,
    STAMPED,
    nanoseconds,
    passing,
    read_bag,
    read_csv,
    write_bag,
)

from safe_dist_cbf.controller.events import Action, Decision, Inputs, Order, Tick
from safe_dist_cbf.controller.status import State, Status
from safe_dist_cbf.models.geometry import Pose, Twist
from safe_dist_cbf.recording import messages
from safe_dist_cbf.recording.tick_record import encode_tick
from safe_dist_cbf.scenario import parse_scenario

# With these bounds both robots' x must add up to zero, so any error in timing shows.
TIMED = PAIR.replace(
    "[{type: collision}]",
    """
  - {type: collective, name: ahead, weights: [1, 0], bound: 1}
  - {type: collective, name: behind, weights: [-1, 0], bound: 1}
  - {type: collective, name: pace, weights: [1, 0], bound: -4, bound_rate: 1, robots: [a]}
""",
)
ON_TIME = {"ahead": 1, "behind": 1, "pace": 1}


@pytest.fixture
def report(cli, scenario_file, tmp_path):
    def run(stream, scenario=PAIR):
        bag = write_bag(tmp_path / "bag", stream)
        chosen = ("--scenario", scenario_file(scenario)) if scenario else ()
        return cli("report", bag, *chosen, "--no-report")

    return run


def in_order(stream):
    return sorted(stream, key=lambda message: message[2])


def ticks(robot, times, team_time=lambda time: time, orders=None, state=State.ACTIVE, first=0):
    team = parse_scenario(PAIR, "pair")
    for number, time in enumerate(times, first):
        inputs = Inputs(time + 77, None, orders=(orders or {}).get(time, ()))
        decision = Decision(Twist(), (1, 0), (1, 2), (), Status(state, time=team_time(time)))
        data = messages.write_floats(encode_tick(team, Tick(robot, 1, number, inputs, decision)))
        yield f"/{robot}/tick", messages.FLOATS, nanoseconds(time), data


EVERY_TENTH = [k / 10 for k in range(101)]


@pytest.mark.parametrize("kind", sorted(messages.POSE_TYPES))
def test_poses_alone_at_differing_rates(report, kind):
    result = report(passing(offset=0.15, kind=kind))
    summary = result.summary
    assert (result.status, summary["safe"], summary["intervention"]) == (1, False, None)
    assert summary["min_barrier"]["collision"] == pytest.approx(-0.05, abs=1e-6)
    assert summary["min_barrier_at"]["collision"] == {"time": 5, "robots": ["a", "b"]}
    assert "t = 0 is the first pose" in result.text
    last = read_csv(result.out / "trace.csv")[-1]
    assert (last["x"], math.cos(last["theta"])) == pytest.approx((-5, -1))
    assert math.isnan(last["ux"])


def test_one_close_pose_between_ticks_is_found(report):
    swerve = messages.write_pose(Pose(-0.013, 0.31), nanoseconds(5.013), STAMPED)
    result = report(in_order([*passing(), ("/a/pose", STAMPED, nanoseconds(5.013), swerve)]))
    assert result.summary["min_barrier"]["collision"] == pytest.approx(-0.01)


@pytest.mark.parametrize(
    ("missing", "gap"),
    [((4, 6), [4, 6]), ((7, 11), [7, 10]), ((-1, 4), [0, 4]), ((-1, 11), [0, 10])],
)
def test_a_gap_is_unknown_not_safe(report, missing, gap):
    def keep(robot, time):
        return robot == "a" or not missing[0] < time < missing[1]

    result = report(passing(keep=keep))
    summary = result.summary
    assert (result.status, summary["safe"], summary["verdict"]) == (3, None, "unknown")
    assert [robot["pose_gaps"] for robot in summary["robots"].values()] == [[], [gap]]
    rows = [row for row in read_csv(result.out / "trace.csv") if row["t"] not in gap]
    assert all(math.isnan(r["x"]) == (r["robot"] == "b" and gap[0] < r["t"] < gap[1]) for r in rows)


def test_a_violation_outweighs_a_gap(report):
    result = report(passing(offset=0.1, keep=lambda _, time: not 1 < time < 3))
    assert (result.status, result.summary["doubts"]) == (1, ["No pose of a, b from 1.0 to 3.0 s."])


def test_a_slow_source_has_no_gaps(report):
    assert report(passing(rates=(50, 1))).status == 0


def test_poses_that_are_not_finite_or_not_readable_make_a_gap(report):
    bad = [messages.write_pose(Pose(math.nan, 0), 0, STAMPED), b"\0\1\0\0short"]
    spoilt = [
        (*message[:3], bad[i % 2]) if nanoseconds(2) < message[2] < nanoseconds(3) else message
        for i, message in enumerate(passing())
    ]
    result = report(spoilt)
    assert result.summary["robots"]["a"]["pose_gaps"] == [[2, 3]]
    assert "on /a/pose (the pose is not finite)" in result.text


def test_a_stray_message_from_years_later_costs_nothing(report):
    stream = passing()
    result = report([*stream, (*stream[-1][:2], nanoseconds(1e8), stream[-1][3])])
    assert result.status == 3
    assert len(read_csv(result.out / "trace.csv")) < 3000


def test_hosts_clocks_may_disagree_and_delivery_may_vary(report):
    chance = random.Random(0)
    delayed = [
        (topic, kind, receipt + chance.choice([0, 10**7, 10**8]), data)
        for topic, kind, receipt, data in passing(skews=(-3600, 0.3))
    ]
    result = report(in_order(delayed), TIMED)
    assert result.summary["min_barrier"] == pytest.approx(ON_TIME, abs=1e-6)
    assert "a's pose stamps were moved by +3600.000 s" in result.text


def test_stamps_left_at_zero_are_ignored(report):
    stream = [(*m[:3], m[3][:4] + bytes(8) + m[3][12:]) for m in passing()]
    assert report(stream, TIMED).summary["min_barrier"] == pytest.approx(ON_TIME, abs=1e-6)


def test_a_bag_written_topic_by_topic(report):
    result = report(sorted(passing(), key=lambda message: message[0]), TIMED)
    assert result.status == 0
    assert result.summary["min_barrier"] == pytest.approx(ON_TIME, abs=1e-6)


def clock(time):
    data = b"\0\1\0\0" + struct.pack("<iI", *divmod(nanoseconds(time), 10**9))
    return "/clock", messages.CLOCK, nanoseconds(time), data


@pytest.mark.parametrize("wall", [False, True])
def test_simulated_time_slowed_and_paused(report, wall):
    clocks = [clock(k / 100) for k in range(1001)]
    stream = in_order([*clocks, *passing(), *ticks("a", EVERY_TENTH)])
    if wall:
        stream = [
            (topic, kind, 3 * time + 10**10 * (time > nanoseconds(4)), data)
            for topic, kind, time, data in stream
        ]
    result = report(stream, TIMED)
    assert (result.status, result.summary["end"]) == (0, pytest.approx(10))
    assert result.summary["min_barrier"] == pytest.approx(ON_TIME, abs=1e-6)


def test_a_simulation_that_was_reset_is_not_called_safe(report):
    stream = in_order([*map(clock, EVERY_TENTH), *passing()])
    result = report(stream + stream)
    assert (result.status, "/clock went back at t = 10.00 s" in result.text) == (3, True)


def test_the_earliest_estimate_of_the_start_counts(report):
    first = ticks("a", EVERY_TENTH, lambda time: time - 0.5 if time >= 0.5 else None)
    second = ticks("b", EVERY_TENTH, lambda time: time - 0.9 if time >= 0.9 else None)
    result = report(in_order([*passing(), *first, *second]), TIMED)
    assert result.summary["end"] == pytest.approx(9.5)
    # Before the start the bound stands at its first value, and so is never tighter than this.
    assert result.summary["min_barrier"]["pace"] == pytest.approx(0.5)


def test_a_new_goal_and_a_retirement_decide_arrival(report):
    orders = {1.0: [Order(Action.SET_GOAL, position=(2, 0))], 2.0: [Order(Action.RETIRE, "b")]}
    result = report(in_order([*passing(), *ticks("a", EVERY_TENTH, orders=orders)]))
    assert result.summary["arrival_time"] == pytest.approx(6.96)


def test_late_missing_and_infeasible_ticks_are_counted(report):
    early = ticks("a", [0, 0.1, 0.2, 0.4, 0.5], state=State.INFEASIBLE)
    stream = in_order([*passing(), *early, *ticks("a", EVERY_TENTH[9:], first=8)])
    summary = report(stream, PAIR + "rate: 10").summary
    robot = summary["robots"]["a"]
    assert (summary["infeasible_ticks"], robot["late_ticks"], robot["missing_ticks"]) == (5, 1, 3)
    assert [(stop["state"], stop["count"]) for stop in robot["stops"]] == [("infeasible", 1)]


def test_a_scan_barrier_is_named_as_not_judged(report):
    scenario = PAIR.replace("{type: collision}", "{type: collision}, {type: scan, name: laser}")
    result = report(passing(), scenario)
    assert (result.status, result.summary["not_judged"]) == (0, ["laser"])
    assert "Safe as far as is known: laser was not judged" in result.text


def test_a_recorder_started_late_keeps_the_teams_time(report, team_run):
    scenario, *rest = read_bag(team_run.out / "bag")
    since = rest[-1][2] - round((team_run.summary["end"] - 3) * 1e9)
    repeated = ("/b/scenario", scenario[1], since + 10**9, scenario[3])
    late = [m for m in rest if m[2] >= since + 10**9 * (m[0] == "/mocap/c")]
    result = report(in_order([repeated, *late]), scenario=None)
    summary = result.summary
    assert (result.status, summary["complete"]) == (0, False)
    # A robot's team time may lag by a message's delay, and never leads.
    assert 3.85 < summary["start"] <= 4
    assert 0 <= team_run.summary["arrival_time"] - summary["arrival_time"] < 0.15
    assert "the bag covers only" in result.text


def test_a_bag_with_no_usable_pose_lists_its_topics(report):
    result = report([(f"/other{m[0]}", *m[1:]) for m in passing()])
    assert (result.status, result.out.exists()) == (2, False)
    assert f"/other/b/pose  ({STAMPED})" in result.text


def test_a_class_that_a_bag_names_is_never_imported(report, tmp_path, monkeypatch):
    (tmp_path / "named_in_a_bag.py").write_text("")
    monkeypatch.syspath_prepend(tmp_path)
    text = messages.write_string(PAIR.replace("collision", "'named_in_a_bag:Wall'"))
    result = report([("/a/scenario", messages.STRING, nanoseconds(0), text), *passing()], None)
    assert (result.status, "--scenario" in result.text) == (2, True)
    assert "named_in_a_bag" not in sys.modules
