"""The controller's barriers and the judge's are written apart, and must agree."""

import math
from dataclasses import replace

import numpy as np
import pytest
from core.kit import scenario_of
from hypothesis import assume, given
from hypothesis import strategies as st

from safe_dist_cbf import Pose, RobotBarrier
from safe_dist_cbf.analysis.metrics.truth import barrier_values
from safe_dist_cbf.barriers.keep_in import KeepIn
from safe_dist_cbf.controller.network.roster import Roster
from safe_dist_cbf.controller.safety.surroundings import Teammates

SCENARIO = scenario_of(
    ((0, 0), (1, 0)),
    ((0, 1), (1, 1)),
    ((0, 2), (1, 2)),
    graph="line",
    barriers=[
        {"type": "obstacle", "center": [2, 2], "radius": 0.5},
        {"type": "keep_in", "polygon": [[-4, -3], [-3, 5], [4, 4], [5, -4], [-4, -3]]},
        {"type": "collective", "weights": [0.3, -0.2], "bound": 4, "bound_rate": 0.5},
        {"type": "spread", "center": [1, 0], "bound": 30, "robots": ["a", "b"]},
        {"type": "collision", "margin": 0.05},
        {"type": "connectivity", "range": 3},
    ],
)
points = st.tuples(st.floats(-6, 6), st.floats(-6, 6))


def faces_of(barrier, x, y):
    robot = SCENARIO.robots[0]
    if isinstance(barrier, RobotBarrier):
        return list(barrier.faces(robot, x, y))
    return [barrier.load(robot, x, y)]


@given(st.sampled_from(SCENARIO.barriers[:4]), points)
def test_gradients_match_finite_differences(barrier, point):
    assume(math.dist(point, (2, 2)) > 0.1)
    x, y, step = *point, 1e-6
    around = [(x, y), (x + step, y), (x, y + step)]
    for here, east, north in zip(*(faces_of(barrier, *each) for each in around), strict=True):
        slopes = ((east.value - here.value) / step, (north.value - here.value) / step)
        assert slopes == pytest.approx((here.gradient_x, here.gradient_y), abs=1e-4)


@given(st.lists(points, min_size=3, max_size=3), st.floats(0, 10))
def test_the_judge_agrees_with_the_controller(team, time):
    judged = barrier_values(SCENARIO, np.array([time]), np.array([team]))
    obstacle, keep_in, collective, spread, *_ = SCENARIO.barriers
    assert {
        each.name: judged[each.name].values[0] for each in SCENARIO.barriers[:4]
    } == pytest.approx(
        {
            "obstacle": min(face.value for p in team for face in faces_of(obstacle, *p)),
            "keep_in": min(face.value for p in team for face in faces_of(keep_in, *p)),
            "collective": 4 + time / 2 - sum(faces_of(collective, *p)[0].value for p in team),
            "spread": 30 - sum(faces_of(spread, *p)[0].value for p in team[:2]),
        },
        abs=1e-9,
    )


def pair_hazards(scenario, positions):
    """What each robot's gate is given of its teammates, when all stand at `positions`."""
    hazards = {"collision": [], "connectivity": []}
    for me, robot in enumerate(scenario.robots):
        roster = Roster(scenario, me, incarnation=1)
        for other, peer in roster.peers.items():
            peer.x, peer.y = positions[other]
            peer.position_bound, peer.retired = peer.robot.pose_error, True
        pose = Pose(*positions[me])
        for _, hazard in Teammates(scenario, me, roster).survey(0.0, pose, robot.pose_error):
            hazards[hazard.barrier.name].append(hazard)
    return hazards


def unequal_team(pose_error):
    sizes = zip(SCENARIO.robots, (0.1, 0.2, 0.45), strict=True)
    robots = tuple(replace(robot, radius=size, pose_error=pose_error) for robot, size in sizes)
    return replace(SCENARIO, robots=robots)


close_teams = st.lists(
    st.tuples(st.floats(-1.6, 1.6), st.floats(-1.6, 1.6)), min_size=3, max_size=3
)


@given(close_teams)
def test_the_judge_agrees_with_the_controllers_pair_barriers(team):
    scenario = unequal_team(pose_error=0.0)
    judged = barrier_values(scenario, np.zeros(1), np.array([team]))
    for name, hazards in pair_hazards(scenario, team).items():
        h, clearance = judged[name].values[0], min(each.clearance for each in hazards)
        assert max(clearance, 0) == pytest.approx(max(h, 0), abs=1e-5)
        if abs(h) > 1e-5:
            assert any(each.outside for each in hazards) == (h < 0)


@given(close_teams, st.lists(st.floats(0, math.tau), min_size=3, max_size=3))
def test_pair_barriers_claim_no_more_than_is_true_of_poses_at_their_error_bound(team, angles):
    scenario = unequal_team(pose_error=0.1)
    measured = np.array(team) + 0.1 * np.column_stack([np.cos(angles), np.sin(angles)])
    judged = barrier_values(scenario, np.zeros(1), np.array([team]))
    for name, hazards in pair_hazards(scenario, measured.tolist()).items():
        h = judged[name].values[0]
        assert min(each.clearance for each in hazards) <= max(h, 0)
        assert h < 0 or not any(each.outside for each in hazards)


def test_an_unknown_robot_makes_a_value_unknown_unless_the_rest_break_it():
    positions = np.array([[[0, 0], [0, 1], [np.nan] * 2], [[0, 0], [0, 0.05], [np.nan] * 2]])
    values, robots = barrier_values(SCENARIO, np.zeros(2), positions)["collision"]
    assert math.isnan(values[0])
    assert values[1] == pytest.approx(-0.2)
    assert robots[1].tolist() == [0, 1]


@given(st.integers(3, 9), st.floats(0, 7), st.sampled_from([0, 5e5, 9e6]), st.sampled_from([1, -1]))
def test_a_regular_polygon_is_convex_anywhere_on_a_map(sides, turn, centre, winding):
    corners = [turn + winding * math.tau * corner / sides for corner in range(sides)]
    polygon = tuple((centre + 2 * math.cos(a), centre + 2 * math.sin(a)) for a in corners)
    for face in faces_of(KeepIn(name="arena", polygon=polygon), centre, centre):
        assert face.value == pytest.approx(2 * math.cos(math.pi / sides) - 0.1, abs=1e-6)
