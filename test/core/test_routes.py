"""Finding the way, and giving way. Whole runs, judged from true poses."""

import math
from collections import Counter
from dataclasses import replace

import pytest
from core.kit import Bench, scenario_of

from benchmarks.outcome import outcome_of
from benchmarks.rooms import LAYOUTS, box, in_layout
from benchmarks.rooms import scenario_of as parse
from safe_dist_cbf import State, simulate
from safe_dist_cbf.controller.events import Action, Order, Request
from safe_dist_cbf.models.geometry import Twist

BASE = {"radius": 0.15, "max_speed": 0.5, "max_turn_rate": 2.5, "max_accel": 1.5}
LANE = [(-1.5, 1.5), (-1.5, 0.27), (1.5, 0.27), (1.5, 1.5)]
ONE_LANE = [box(3.5, 1.5), LANE, [(x, -y) for x, y in LANE]]
DEAD_END = [
    [
        (0, 0.27),
        (2.5, 0.27),
        (2.5, -0.27),
        (0, -0.27),
        (0, -1.5),
        (-3, -1.5),
        (-3, 1.5),
        (0, 1.5),
        (0, 0.27),
    ]
]
ALCOVE = [
    [
        (-3, -0.27),
        (3, -0.27),
        (3, 0.27),
        (1.3, 0.27),
        (1.3, 0.85),
        (0.7, 0.85),
        (0.7, 0.27),
        (-3, 0.27),
        (-3, -0.27),
    ]
]
TWO_DOORS = [box(3, 2), [(0, -2), (0, -0.3)], [(0, 0.3), (0, 1.2)], [(0, 1.8), (0, 2)]]


def room(walls, *journeys, model="differential", **keys):
    barriers = [{"type": "collision"}, *({"type": "wall", "points": wall} for wall in walls)]
    usual = {"barriers": barriers, "rate": 10, "duration": 90, "faults": {"loss": 0.1}}
    return scenario_of(*journeys, defaults=BASE | {"model": model}, **usual | keys)


def parked(x, y):
    return (x, y), (x, y)


MEETINGS = {
    "head on in a lane": (ONE_LANE, ((-0.5, 0), (3, 0)), ((0.5, 0), (-3, 0))),
    "a queue backs out": (
        ONE_LANE,
        ((-1, 0), (3, 0)),
        ((-0.2, 0), (-3, 1)),
        ((0.4, 0), (-3, 0)),
        ((1, 0), (-3, -1)),
    ),
    "parked in a lane": (ONE_LANE, ((-3, 0), (3, 0)), parked(0, 0)),
    "three parked in a lane": (ONE_LANE, ((-3, 0), (3, 0)), *(parked(x, 0) for x in (-1, 0, 1))),
    "a goal behind a parked robot": (DEAD_END, ((-2, 0), (2.2, 0)), parked(1, 0)),
    "shut in by a parked robot": (DEAD_END, ((2.2, 0), (-2, 0)), parked(1, 0)),
    "trading places in a dead end": (DEAD_END, ((2.2, 0), (1, 0)), ((1, 0), (2.2, 0))),
    "one alcove": (ALCOVE, ((-2.5, 0), (2.5, 0)), ((2.5, 0), (-2.5, 0))),
    "the alcove is behind the first": (ALCOVE, ((-0.5, 0), (-2.5, 0)), ((-1.5, 0), (2.5, 0))),
}


@pytest.mark.parametrize("model", ["holonomic", "differential"])
@pytest.mark.parametrize("meeting", MEETINGS)
def test_where_two_cannot_pass_one_gives_way_and_all_arrive(meeting, model):
    outcome = outcome_of(room(*MEETINGS[meeting], model=model))
    assert outcome.safe
    assert outcome.arrival_time is not None
    assert outcome.states[State.GIVING_WAY]
    assert not outcome.states[State.NO_ROUTE]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_slice_of_the_rooms_benchmark(layout):
    outcome = outcome_of(parse(in_layout(layout, seed=0) | {"rate": 10}))
    assert outcome.safe
    assert outcome.arrival_time is not None


def test_a_fast_robot_that_starts_beside_a_lane_does_not_cut_the_corner_for_good():
    scenario = room(ONE_LANE, ((1.7, 0.45, 3), (-3, 1)))
    robot = replace(scenario.robots[0], radius=0.18, max_speed=1.0)
    assert outcome_of(replace(scenario, robots=(robot,), duration=30)).arrival_time is not None


def test_robots_drive_round_one_that_died_in_a_door():
    faults = {"events": [{"at": 1, "crash": "b"}]}
    outcome = outcome_of(
        room(TWO_DOORS, ((-2.5, 0), (2, 0)), parked(0, 0), parked(-2, -1.5), faults=faults)
    )
    assert outcome.safe
    assert math.dist(outcome.last.poses[0][:2], (2, 0)) <= 0.05


def test_a_robot_takes_the_other_door_when_a_retired_one_fills_the_first():
    faults = {"events": [{"at": 1, "retire": "b"}]}
    outcome = outcome_of(room(TWO_DOORS, ((-2, 0), (2, 0)), parked(0, 0), faults=faults))
    assert outcome.safe
    assert outcome.arrival_time is not None
    assert math.dist(outcome.last.poses[1][:2], (0, 0)) < 0.05


def test_a_robot_goes_round_a_stopped_teammate_and_asks_nothing_of_it():
    bench = Bench(room(TWO_DOORS, ((-2, 0), (2, 0)), parked(0, 0)))
    bench.tick(b={"orders": [Order(Action.STOP)]})
    assert bench.run(20).says("a") == (State.ARRIVED, "")


@pytest.mark.parametrize("retired", [True, False])
def test_a_robot_stops_beside_a_teammate_that_stays_on_its_goal(retired):
    bench = Bench(room([], ((-2, 0.3), (0.05, 0)), parked(0, 0)))
    if retired:
        bench.tick(a={"orders": [Order(Action.RETIRE, "b", (0, 0))]})
    assert bench.run(10).says("a") == (State.GOAL_COVERED, "b")
    assert bench.stands("a")
    assert 0.3 < math.hypot(*bench.bodies["a"].pose[:2]) < 0.5
    assert bench.bodies["b"].pose[:2] == (0, 0)


def test_it_goes_on_once_its_goal_is_free():
    bench = Bench(room([], ((-2, 0.3), (0.05, 0)), parked(0, 0))).run(10)
    bench.tick(b={"orders": [Order(Action.SET_GOAL, position=(2, 0))]})
    assert bench.run(8).says("a") == (State.ARRIVED, "")


@pytest.mark.parametrize("goal", [(0, 1), (9, 0)], ids=["in a closed room", "outside"])
def test_a_goal_with_no_way_to_it_is_reported_at_once(goal):
    bench = Bench(room(ONE_LANE, parked(-3, 0))).run(1)
    bench.tick(a={"orders": [Order(Action.SET_GOAL, position=goal)]})
    assert bench.says("a") == (State.NO_ROUTE, "")
    bench.tick(a={"orders": [Order(Action.SET_GOAL, position=(3, 1))]})
    assert bench.run(20).says("a") == (State.ARRIVED, "")


def test_nobody_starves_while_all_shuttle_through_one_door():
    ends = [((side * 2.0, y), (-side * 2.5, y)) for side, y in ((1, -1), (1, 0), (1, 1), (-1, 0.5))]
    bench = Bench(room([box(3, 2), [(0, -2), (0, -0.3)], [(0, 0.3), (0, 2)]], *ends))
    goals, trips = dict(zip("abcd", (goal for _, goal in ends), strict=True)), Counter()
    for _ in range(1000):
        orders = {}
        for name, (x, y) in goals.items():
            if math.dist(bench.bodies[name].pose[:2], (x, y)) < 0.1:
                goals[name] = (-x, y)
                orders[name] = {"orders": [Order(Action.SET_GOAL, position=(-x, y))]}
        trips.update(orders.keys())
        bench.tick(**orders)
    assert min(trips[name] for name in goals) >= 3


def test_a_robot_leaves_a_pocket_that_only_its_laser_shows():
    pocket = {"type": "wall", "points": [(0, 0.8), (1, 0.8), (1, -0.8), (0, -0.8)]}
    outcome = outcome_of(
        room([], ((-1, 0.1), (2, 0)), barriers=[{"type": "scan"}], unlisted=[pocket])
    )
    assert outcome.safe
    assert outcome.arrival_time is not None


@pytest.mark.parametrize(
    "far_off",
    [
        {"type": "keep_in", "polygon": box(1e5, 1e5)[:4]},
        {"type": "obstacle", "center": [1e5, 1e5], "radius": 1},
    ],
    ids=["a vast fence", "a distant post"],
)
def test_what_lies_far_off_does_not_blur_what_is_near(far_off):
    barriers = [far_off, {"type": "obstacle", "center": [0, 0], "radius": 0.4}]
    outcome = outcome_of(room([], ((-1.5, 0), (1, 0)), barriers=barriers))
    assert outcome.arrival_time < 15
    assert not outcome.states[State.NO_ROUTE]


def test_a_robot_parked_in_a_hallway_wide_enough_for_two_only_pulls_over():
    frames = list(simulate(room([box(4, 0.42)], ((-3, 0), (3, 0)), parked(0, 0))))
    assert math.dist(frames[-1].poses[0][:2], (3, 0)) <= 0.05
    assert max(abs(frame.poses[1].x) for frame in frames) < 1


def test_a_formation_breaks_ranks_to_get_through_a_door():
    journeys = ((-2, -1), (2, -1)), ((-2, -1.6), (2, -1.6))
    task = {"type": "formation", "leaders": ["a"]}
    outcome = outcome_of(room(TWO_DOORS, *journeys, task=task, graph="line"))
    assert outcome.safe
    assert outcome.arrival_time is not None


def ahead(speed):
    return lambda bench: {"request": Request(Twist(speed), bench.now)}


@pytest.mark.parametrize("model", ["holonomic", "differential"])
def test_external_planners_keep_the_steering_and_are_told_of_a_deadlock(model):
    journeys = ((-1, 0, 0), (3, 0)), ((1, 0, math.pi), (-3, 0))
    bench = Bench(room(ONE_LANE, *journeys, model=model, task={"type": "external"}))
    bench.run(8, a=ahead(0.4), b=ahead(0.4))
    assert [bench.says(name) for name in "ab"] == [(State.DEADLOCK, "b"), (State.DEADLOCK, "a")]
    assert bench.bodies["a"].x > -0.3
    assert bench.bodies["b"].x < 0.3
    bench.run(2, a=ahead(0.2), b=ahead(-0.2))
    assert State.DEADLOCK not in {bench.says(name)[0] for name in "ab"}


def test_a_robot_that_is_only_parked_in_the_way_is_no_deadlock():
    bench = Bench(room(ONE_LANE, ((-1, 0), (3, 0)), parked(0, 0), task={"type": "external"}))
    bench.run(8, a=ahead(0.4), b=ahead(0.0))
    assert bench.bodies["a"].x > -0.5
    assert State.DEADLOCK not in {bench.says(name)[0] for name in "ab"}


def test_robots_behind_a_retired_one_in_the_only_door_name_it_and_claim_nothing():
    bench = Bench(room(ONE_LANE, parked(-1.2, 0), ((-3, 1), (3, 1)), ((-3, -1), (3, -1)))).run(1)
    bench.tick(b={"orders": [Order(Action.RETIRE, "a", (-1.2, 0))]})
    assert {bench.run(2).says(name) for name in "bc"} == {(State.NO_ROUTE, "a")}
    bench.run(30)
    assert {bench.says(name) for name in "bc"} == {(State.STUCK, "a")}
