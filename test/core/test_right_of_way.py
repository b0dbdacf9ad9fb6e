"""One robot's place in the queue, against a claim that the test makes."""

from core.kit import scenario_of

from safe_dist_cbf.controller.network.peer import Peer
from safe_dist_cbf.controller.nominal.floor import FreeSpace, floor_of
from safe_dist_cbf.controller.nominal.intent import Intent, Mode
from safe_dist_cbf.controller.nominal.path import Path
from safe_dist_cbf.controller.nominal.planner import Planner
from safe_dist_cbf.controller.nominal.retreat import Retreat
from safe_dist_cbf.controller.nominal.right_of_way import Need, RightOfWay
from safe_dist_cbf.controller.nominal.route import Route
from safe_dist_cbf.controller.nominal.traffic import Claim, Priority, Teammate


def test_a_robot_keeps_its_turn_until_it_is_past_the_teammate_that_it_waited_for():
    team = scenario_of(((0.1, 1), (0.1, -3)), ((0, 0), (0, 0.8)))
    space = FreeSpace(floor_of(team), team.robots[0])
    ours = RightOfWay(0, space, Retreat(Planner(space), 1.0), 0.3, 0.5, 1.0)
    other = Teammate(Peer(1, team.robots[1], True), 0j, Mode.INSISTING, 0.2, 0.3)

    def gives_way(time, position, their_ticket):
        intent = Intent(Mode.INSISTING, -1, their_ticket, 1.6, [0.8j])
        claim = Claim(Priority(their_ticket, 1), other, intent, Path([0j, 0.8j]), [], False)
        ours.update(
            Need(time, position, Route([0.1 - 3j]), False, 0.0, False, -1), [other], [claim]
        )
        return ours.gives_way

    assert gives_way(10, 0.1 + 1j, their_ticket=9)
    # The other got nowhere, and went to the back of the queue.
    assert not any(gives_way(20 + n / 4, 0.1 + 1j - 0.05j * n, their_ticket=20) for n in range(8))
    assert not gives_way(25, 0.1 - 1j, their_ticket=20)
    assert not ours.is_queued
