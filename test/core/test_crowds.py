"""Arriving on an open floor, where slow packets, links and the dead take up room."""

import pytest
from core.kit import scenario_of

from benchmarks.campaign import judge
from benchmarks.outcome import outcome_of
from benchmarks.rooms import box
from safe_dist_cbf.controller.nominal.floor import FreeSpace, floor_of
from safe_dist_cbf.controller.nominal.path import LAST_RESORT, Disc
from safe_dist_cbf.controller.nominal.planner import Planner

SLOW = {"delay": [0.28, 0.3]}


def arrives(*journeys, **keys):
    outcome = outcome_of(scenario_of(*journeys, **{"rate": 10, "duration": 40} | keys))
    return outcome.safe and outcome.arrival_time is not None


def parked(x, y):
    return (x, y), (x, y)


@pytest.mark.parametrize("model", ["holonomic", "differential"])
def test_on_a_slow_network_a_gap_must_be_wider_than_the_bodies_need(model):
    journeys = ((-1.5, 0), (1.5, 0)), parked(0, 0.35), parked(0, -0.35)
    assert arrives(*journeys, defaults={"model": model, "max_turn_rate": 3}, faults=SLOW)


@pytest.mark.parametrize("posts", [[], [(-0.3, 0.1)], [(0, 0)]], ids=["open", "beside", "hidden"])
def test_a_route_leads_round_a_disc_that_reaches_past_the_roadmap(posts):
    barriers = [{"type": "obstacle", "center": post, "radius": 0.1} for post in posts]
    team = scenario_of(((-1, 0), (2, 0)), defaults={"radius": 0.05}, barriers=barriers)
    disc, start = Disc(0.3 + 0j, 0.85, LAST_RESORT), -0.58 + 0j
    route = Planner(FreeSpace(floor_of(team), team.robots[0])).route(start, 2 + 0j, [disc])
    assert route.complete
    assert not route.enters(disc, start)


def test_a_robot_takes_the_longer_way_round_when_the_shorter_is_out_of_range():
    post = {"type": "obstacle", "center": [0, 1.35], "radius": 0.55}
    barriers = [{"type": "collision"}, {"type": "connectivity", "range": 1.9}, post]
    assert arrives(((-1, 1.5), (1, 1.5)), parked(0, 0), barriers=barriers, graph="line")


@pytest.mark.parametrize("model", ["holonomic", "differential"])
def test_two_robots_take_turns_in_a_lane_between_a_fence_and_retired_teammates(model):
    journeys = ((-1.5, 0.2), (1.5, 0)), ((1.5, 0.2), (-1.5, 0))
    assert arrives(
        *journeys,
        *(parked(x, -0.15) for x in (-0.5, 0, 0.5)),
        defaults={"model": model, "max_turn_rate": 3},
        barriers=[{"type": "collision"}, {"type": "keep_in", "polygon": box(2.5, 0.45)[:4]}],
        faults=SLOW | {"events": [{"at": 0.1, "retire": name} for name in "cde"]},
    )


def test_a_robot_pinned_against_a_post_asks_the_teammate_behind_it_for_room():
    post = {"type": "obstacle", "center": [0, 0.41], "radius": 0.3}
    journeys = ((0, 0), (0, 1.2)), parked(0, -0.4)
    assert arrives(*journeys, barriers=[{"type": "collision"}, post], faults=SLOW)


def test_unused_budget_crosses_a_chain_whose_multipliers_flicker_with_noise():
    """Ten robots share a `spread`, with 50% loss. The budget that is left lies five links away."""
    verdict = judge(500036)
    assert (verdict.should_arrive, verdict.safe, verdict.arrived) == (True, True, True)
