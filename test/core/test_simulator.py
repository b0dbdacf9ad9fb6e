import math
import random

import pytest
from core.kit import scenario_of

from safe_dist_cbf import InputError, load_scenario, simulate
from safe_dist_cbf.models.geometry import Twist
from safe_dist_cbf.sim.body import Body
from safe_dist_cbf.sim.network import Network

PAIR = ((0, 0), (9, 0)), ((0, 3), (9, 3))


def body_with(**limits):
    return Body(scenario_of(PAIR[0], defaults=limits).robots[0])


def test_a_held_twist_draws_an_arc_until_it_times_out():
    body = body_with(command_timeout=1)
    body.command(Twist(0.5, 0, math.pi / 2))
    body.advance(5)
    assert body.pose[:3] == pytest.approx((1 / math.pi, 1 / math.pi, math.pi / 2))


def test_a_base_with_limited_acceleration_coasts_its_braking_distance():
    body = body_with(max_accel=1, command_timeout=1)
    body.command(Twist(0.5))
    body.advance(1)
    assert body.x == pytest.approx(0.375)
    body.advance(3)
    assert body.x == pytest.approx(0.5)
    assert body.at_rest


def test_the_network_does_what_the_faults_say():
    partition = {"at": 1, "until": 2, "partition": ["a"]}
    faults = {"loss": 0.3, "duplicate": 0.5, "delay": [0.1, 0.2], "events": [partition]}
    network = Network(scenario_of(*PAIR, faults=faults), random.Random(0))
    network.send(0, 0, "a", [("b", [number]) for number in range(4000)])
    assert not network.receive(0.1, "b")
    arrived = [number for (number,) in network.receive(0.21, "b")]
    assert len(set(arrived)) == pytest.approx(2800, rel=0.05)
    assert len(arrived) == pytest.approx(4200, rel=0.05)
    assert arrived != sorted(arrived)
    network.send(1, 1.5, "a", [("b", [0])] * 100)
    assert not network.receive(9, "b")


@pytest.mark.parametrize(
    ("cut", "lost"),
    [({"from": ["a"]}, "ab ac"), ({"to": ["a"]}, "ba ca"), ({"from": ["b"], "to": ["c"]}, "bc")],
)
def test_a_cut_loses_packets_in_one_direction_while_it_lasts(cut, lost):
    events = [{"at": 1, "until": 2, "cut": cut}]
    scenario = scenario_of(*PAIR, ((9, 9), (9, 9)), faults={"events": events})
    network = Network(scenario, random.Random(0))
    links = [sender + to for sender in "abc" for to in "abc" if sender != to]
    for time, expected in [(0.9, ""), (1, lost), (2, "")]:
        for sender, to in links:
            network.send(time, time, sender, [(to, sender + to)])
        arrived = [link for name in "abc" for link in network.receive(9, name)]
        assert [link for link in links if link not in arrived] == expected.split()


def test_a_crashed_robot_drives_on_for_its_timeout():
    scenario = scenario_of(*PAIR, duration=3, faults={"events": [{"at": 1, "crash": "a"}]})
    frames = list(simulate(scenario))
    last_alive = [frame for frame in frames if frame.ticks[0]][-1]
    assert frames[-1].poses[0].x - last_alive.poses[0].x == pytest.approx(0.5 * 0.25)


def test_a_seed_decides_the_whole_run():
    scenario = load_scenario("lossy", ["duration=4"])
    first, again, other = (list(simulate(scenario, seed))[-1].poses for seed in (1, 1, 2))
    assert first == again != other


def test_a_team_that_never_hears_itself_never_moves():
    *_, last = simulate(scenario_of(*PAIR, duration=1, faults={"loss": 1}))
    assert (last.time, last.poses[0].x) == (1, 0)


def test_what_needs_real_topics_is_refused():
    with pytest.raises(InputError, match="simulator does not have"):
        simulate(scenario_of(*PAIR, task="external"))
