"""The launch files, under the real `ros2 launch`."""

import importlib.util
import json
import re
import signal
from contextlib import suppress

import pytest
from ros.programs import ROOT, is_running, wait_for, write_scenario

from safe_dist_cbf.cli.main import main
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.ros.process.installation import find_gazebo

pytest.importorskip("launch_ros.actions")

from ros.lab import StandIn
from visualization_msgs.msg import MarkerArray

PAIR = {"turtle1": ([4, 5], [6, 5]), "b": ([6, 5.1], [4, 5.1])}
HAS_TURTLESIM = any(map(importlib.util.find_spec, ("turtlesim", "turtlesim_msgs")))


def has_gazebo():
    with suppress(InputError):
        return bool(find_gazebo())
    return False


@pytest.fixture
def launch(start, domain):
    def launch(file, **arguments):
        words = [f"{key}:={value}" for key, value in arguments.items()]
        return start(ROOT / "launch" / f"{file}.launch.py", *words, command=["ros2", "launch"])

    return launch


def interrupt(program):
    program.signal(signal.SIGINT)
    assert program.wait() == 0
    assert "Traceback" not in program.output
    assert not any(map(is_running, re.findall(r"started with pid \[(\d+)\]", program.output)))


def report(bag):
    assert main(["report", str(bag), "--out", str(bag.parent / "report")]) == 0
    return json.loads((bag.parent / "report" / "summary.json").read_text())


@pytest.mark.parametrize(
    "world",
    [
        "builtin",
        pytest.param("gazebo", marks=pytest.mark.skipif(not has_gazebo(), reason="no Gazebo")),
        pytest.param(
            "turtlesim", marks=pytest.mark.skipif(not HAS_TURTLESIM, reason="no turtlesim")
        ),
    ],
)
def test_a_team_swaps_and_is_recorded(world, launch, domain, lab, tmp_path):
    bag, scenario = tmp_path / "bag", write_scenario(tmp_path, PAIR)
    changes = "barriers.0.margin=0.05; rate=25"
    options = {"world": world, "headless": True, "domain": domain, "set": changes}
    program = launch("formation", scenario=scenario, record=bag, **options)
    lab.await_state("arrived", *PAIR)
    interrupt(program)
    assert report(bag)["arrived"]
    assert main(["replay", str(bag), "--out", str(tmp_path / "replay")]) == 0


def test_a_robot_is_watched_recorded_and_replayed(launch, lab, tmp_path):
    scenario = write_scenario(tmp_path, {"a": ([0, 0], [1, 0])})
    pictures = lab.listen(MarkerArray, "/markers")
    base = StandIn(lab, "/a", (0, 0))
    watch = launch("watch", scenario=scenario, record=tmp_path / "afar")
    wait_for(lambda: lab.node.count_subscribers("/a/tick") >= 2)
    robot = launch("robot", scenario=scenario, name="a", record=tmp_path / "bag")

    def drawn_at_its_goal():
        markers = pictures[-1].markers if pictures else []
        return any(marker.ns == "bodies" and marker.pose.position.x > 0.9 for marker in markers)

    lab.await_state("arrived", "a")
    wait_for(drawn_at_its_goal)
    interrupt(robot)
    interrupt(watch)
    assert not base.moving
    assert report(tmp_path / "bag")["arrived"]
    assert report(tmp_path / "afar")["arrived"]

    pictures.clear()
    replay = launch("replay", bag=tmp_path / "bag", speed=2, rviz=False)
    wait_for(drawn_at_its_goal)
    interrupt(replay)


def test_a_bad_scenario_starts_nothing(launch):
    program = launch("formation", scenario="paper_formation")
    assert program.wait() != 0
    assert "coordination.exchange=async" in program.output
    assert "process started" not in program.output
