"""Follows docs/tutorial.md: saves its files, runs its commands, and looks for what it shows."""

import itertools
import math
import re
import shlex
import signal

import numpy as np
import pytest
from ros.programs import ROOT, wait_for

from safe_dist_cbf import load_scenario
from safe_dist_cbf.cli.main import main

TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
SCENARIO, FOR_ROBOTS = re.findall(r"```yaml\n(.*?)```", TUTORIAL, re.S)
STEPS = [
    ([shlex.split(line) for line in commands.replace("\\\n", "").splitlines()], shown)
    for commands, shown in re.findall(r"```bash\n(.*?)```\s*```text\n(.*?)```", TUTORIAL, re.S)
]
*WITHOUT_ROS, IN_GAZEBO, ON_ROBOTS = STEPS


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "team.yaml").write_text(SCENARIO)
    return tmp_path


def assert_shown(shown, output):
    """Every line is there, whatever its figures."""
    for line in shown.splitlines():
        assert re.sub(r"\d+(\.\d+)?", "#", line) in re.sub(r"\d+(\.\d+)?", "#", output)


def test_no_command_is_left_out():
    assert len(STEPS) == TUTORIAL.count("```bash")
    assert {words[0] for commands, _ in STEPS for words in commands} == {"safe-dist-cbf"}


def test_the_steps_without_ros(folder, capsys):
    for commands, shown in WITHOUT_ROS:
        for words in commands:
            assert main(words[1:]) == (1 if shown.startswith("Not safe") else 0)
        assert_shown(shown, capsys.readouterr().out)
    for page in re.findall(r"`(out/\S+\.html)`", TUTORIAL):
        assert (folder / page).is_file()


def test_the_step_in_gazebo(installation, domain, start):
    (words,), shown = IN_GAZEBO
    program = start(*words[1:])
    assert program.wait() == 0
    assert_shown(shown, program.output)
    assert "Arrived at" in program.output


def test_the_step_on_robots(folder, lab, start):
    from ros.lab import StandIn

    (folder / "team.yaml").write_text(SCENARIO + FOR_ROBOTS)
    robots = load_scenario("team.yaml").robots
    bases = [StandIn(lab, f"/{robot.name}", robot.start[:3], turtlebot=True) for robot in robots]
    commands, shown = ON_ROBOTS
    programs = [start(*words[1:]) for words in commands]
    lab.await_state("arrived", *(robot.name for robot in robots), seconds=120)
    for program in programs:
        program.find(shown.strip())
        program.signal(signal.SIGINT)
    assert [program.wait() for program in programs] == [0, 0, 0]
    wait_for(lambda: not any(base.moving for base in bases))
    for robot, base in zip(robots, bases, strict=True):
        assert math.dist(base.position, robot.goal) < 0.1
    for first, second in itertools.combinations([np.array(base.path) for base in bases], 2):
        apart = [
            first[:, axis] - np.interp(first[:, 0], *second[:, [0, axis]].T) for axis in (1, 2)
        ]
        assert np.hypot(*apart).min() >= 2 * 0.125 + 0.02
