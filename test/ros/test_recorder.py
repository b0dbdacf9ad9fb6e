"""When the recorder lets a team start, which it does by subscribing to the ticks."""

import sys
import time

import pytest
from ros.programs import wait_for, write_scenario

from safe_dist_cbf.ros.process.plan import Planner

pytest.importorskip("rclpy")

from ros.lab import StandIn

PAIR = {"a": ([0, 0], [1, 0]), "b": ([0, 2], [1, 2])}


@pytest.fixture
def start_recorder(start, lab, tmp_path):
    """Its patience is replaced, so that no verdict depends on the machine's speed."""

    def start_recorder(patience):
        planner = Planner(str(write_scenario(tmp_path, PAIR)), [], tmp_path)
        *_, role, settings = planner.observers(tmp_path / "bag")[-1].command()
        program = (
            "import runpy; from safe_dist_cbf.ros.nodes import recorder; "
            f"recorder._POSE_PATIENCE = {patience}; runpy.run_module('safe_dist_cbf.ros')"
        )
        return start(role, settings, command=[sys.executable, "-c", program])

    return start_recorder


def ticks_heard(lab):
    return [lab.node.count_subscribers(f"/{name}/tick") for name in PAIR]


def test_the_team_waits_until_every_pose_is_heard(start_recorder, lab):
    StandIn(lab, "/a", (0, 0))
    start_recorder(patience=1000)
    wait_for(lambda: lab.node.count_subscribers("/b/odom"))
    time.sleep(1)
    assert ticks_heard(lab) == [0, 0]
    StandIn(lab, "/b", (0, 2))
    wait_for(lambda: ticks_heard(lab) == [1, 1])


def test_a_pose_that_never_comes_does_not_hold_the_team_for_ever(start_recorder, lab):
    start_recorder(patience=0.2)
    wait_for(lambda: ticks_heard(lab) == [1, 1])


def test_a_signal_ends_the_wait(start_recorder, lab):
    recorder = start_recorder(patience=1000)
    wait_for(lambda: lab.node.count_subscribers("/b/odom"))
    recorder.process.terminate()
    assert recorder.wait() == 0
