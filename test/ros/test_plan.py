import importlib.util
import os
import sys
from xml.etree import ElementTree

import pytest
from ros.programs import ROOT, write_scenario

from safe_dist_cbf.cli.main import main
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.models.robot import Topics
from safe_dist_cbf.ros.process.network import private_network
from safe_dist_cbf.ros.process.plan import Planner, ScenarioFile

needs_rclpy = pytest.mark.skipif(not importlib.util.find_spec("rclpy"), reason="needs rclpy")


@pytest.mark.parametrize(
    ("words", "mend"),
    [
        (["run", "paper_formation"], "--set coordination.exchange=async"),
        (["run", "formation", "--set", "coordination.law=central"], "--set coordination.law=sign"),
        (["robot", "paper_formation", "r1"], "--set coordination.exchange=async"),
        *(
            pytest.param(words, mend, marks=needs_rclpy)
            for words, mend in [
                (["run", "formation", "--domain", "0"], "from 1 to 101"),
                (["robot", "formation", "r10"], "It has r1, r2"),
                (["robot", "formation", "r1", "--set", "defaults.max_speed=null"], "max_speed"),
                (["robot", "swap_10", "r1", "--set", "defaults.command_timeout=0.05"], "two ticks"),
            ]
        ),
    ],
)
def test_what_cannot_run_is_refused_with_its_mend(words, mend, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(words) == 2
    assert mend in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("words", [["run", "formation"], ["robot", "formation", "r1"]])
def test_without_rclpy_the_commands_say_how_to_get_it(words, start):
    hide = "import runpy, sys; sys.modules['rclpy'] = None; runpy.run_module('safe_dist_cbf')"
    program = start(*words, command=[sys.executable, "-c", hide])
    assert program.wait() == 2
    assert 'pip install ".[ros]"' in program.output


@needs_rclpy
@pytest.mark.parametrize(
    ("world", "topics"),
    [("gazebo", Topics()), ("turtlesim", Topics(pose_topic="pose", pose_type="turtlesim"))],
)
def test_a_world_that_drives_on_gets_watchdogs_and_its_own_topics(world, topics, tmp_path):
    planner = Planner(str(ROOT / "config" / "turtlebot3.yaml"), [], tmp_path, world)
    controller, watchdog, _ = planner.team()
    assert ScenarioFile(*controller.settings["scenario"]).load().robots[0].topics == topics
    assert controller.settings["watched"]
    assert (watchdog.label, watchdog.settings["cmd_type"]) == ("tb1 watchdog", "twist")


@needs_rclpy
def test_a_team_that_does_not_fit_its_world_is_refused(tmp_path):
    with pytest.raises(InputError, match="outside turtlesim's world"):
        Planner("swap_10", [], tmp_path, "turtlesim")
    crowd = write_scenario(tmp_path, {f"r{i}": ([i, 0], [i, 1]) for i in range(49)})
    with pytest.raises(InputError, match="at most 48"):
        Planner(str(crowd), [], tmp_path, "builtin")


@needs_rclpy
def test_a_bag_is_not_overwritten(tmp_path):
    with pytest.raises(InputError, match="never overwritten"):
        Planner("formation", [], tmp_path).observers(bag=tmp_path)


def test_a_domain_is_shared_neither_with_another_run_nor_with_the_user(tmp_path, monkeypatch):
    with private_network(tmp_path, 1) as first:
        taken = int(first["ROS_DOMAIN_ID"])
        with private_network(tmp_path, 1) as second, private_network(tmp_path, 1) as third:
            usual, free = int(second["ROS_DOMAIN_ID"]), int(third["ROS_DOMAIN_ID"])
        monkeypatch.setattr("safe_dist_cbf.ros.process.network.DOMAINS", [taken, usual, free])
        monkeypatch.setitem(os.environ, "ROS_DOMAIN_ID", str(usual))
        for _ in range(20):
            with private_network(tmp_path, 1) as chosen:
                assert chosen["ROS_DOMAIN_ID"] == str(free)
                assert chosen["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"


def test_cyclone_dds_gets_room_for_every_process(tmp_path):
    with private_network(tmp_path, processes=99) as environment:
        settings = ElementTree.fromstring(environment["CYCLONEDDS_URI"])
    assert 99 <= int(settings.findtext("Domain/Discovery/MaxAutoParticipantIndex")) < 120
