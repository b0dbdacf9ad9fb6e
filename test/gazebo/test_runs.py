"""Teams in the real Gazebo, judged from its true poses."""

import math
import os
import signal

import numpy as np
import pytest
from ros.judging import least_distance
from ros.programs import is_running, wait_for, write_scenario

WHEELED = {"model": "differential", "max_turn_rate": 2, "max_accel": 1.5, "max_turn_accel": 8}


def test_the_formation_is_safe_and_arrives(gazebo):
    run = gazebo("formation")
    summary = run.finish()
    assert summary["safe"]
    assert summary["arrived"]
    assert set(summary["min_barrier"]) == {"sum", "difference", "collision"}
    assert math.dist(run.path("r3")[-1, 1:3], (7.8, 5.5)) <= 0.1
    assert not any(map(is_running, run.program.children.values()))


def test_mixed_bases_swap(gazebo, tmp_path):
    robots = {
        "north": ([0, 1, -1.5], [0, -1], WHEELED),
        "south": ([0, -1, 1], [0, 1], {"max_accel": 1}),
        "east": ([1, 0, 3], [-1, 0], WHEELED),
        "west": ([-1, 0], [1, 0]),
    }
    run = gazebo(write_scenario(tmp_path, robots))
    assert run.finish()["arrived"]
    assert least_distance(*(run.path(name)[:, :3] for name in robots)) >= 0.3


def test_unfiltered_robots_bump_and_the_report_says_so(gazebo, tmp_path):
    robots = {"a": ([0, 0], [1, 0]), "b": ([1, 0], [0, 0])}
    keys = {"barriers": [{"type": "collision", "margin": 0.1}], "coordination": {"law": "none"}}
    task = {"type": "goto", "unstick": False}
    run = gazebo(write_scenario(tmp_path, robots, duration=3, task=task, **keys))
    summary = run.finish(status=1)
    assert "Not safe: collision went below zero" in run.program.output
    assert summary["min_barrier"]["collision"] == pytest.approx(-0.1, abs=0.01)
    assert least_distance(run.path("a")[:, :3], run.path("b")[:, :3]) > 0.29


def test_a_robot_rounds_a_pillar_that_only_its_laser_knows_of(gazebo, tmp_path):
    barriers = [{"type": "scan", "margin": 0.03, "sensor_pose": [0.05, 0, 1]}]
    unlisted = [{"type": "obstacle", "center": [1, 0.02], "radius": 0.2}]
    robots = {"a": ([0, 0], [2, 0], WHEELED)}
    run = gazebo(write_scenario(tmp_path, robots, barriers=barriers, unlisted=unlisted))
    assert run.finish()["arrived"]
    assert 0.02 < least_distance(run.path("a")[:, :3], [(0, 1, 0.02)]) - 0.35 < 0.4


def test_a_robot_whose_controller_is_killed_stands_within_its_timeout(gazebo, lab, tmp_path):
    from nav_msgs.msg import Odometry

    poses = lab.listen(Odometry, "/a/odom")
    scenario = write_scenario(tmp_path, {"a": ([0, 0], [2, 0])}, defaults={"command_timeout": 0.3})
    run = gazebo(scenario, "--restart")
    wait_for(lambda: poses and poses[-1].pose.pose.position.x > 0.4)
    os.kill(run.program.children["a controller"], signal.SIGKILL)
    assert run.finish()["arrived"]
    commands, path = run.commands("a"), run.path("a")
    moving = commands[commands[:, 1] > 0, 0]
    last, next_one = moving[np.argmax(np.diff(moving)) :][:2]
    assert next_one - last > 0.4, "the controller was never away"
    x = [np.interp(time, path[:, 0], path[:, 1]) for time in (last, last + 0.3, next_one - 0.05)]
    assert x[1] - x[0] > 0.02, "it was not under way"
    assert x[2] - x[1] < 0.001


@pytest.mark.parametrize(
    ("victim", "number", "complaint"),
    [
        ("run", signal.SIGINT, "error: interrupted"),
        ("run", signal.SIGKILL, ""),
        ("gazebo", signal.SIGKILL, "error: gazebo (process"),
    ],
)
def test_no_end_leaves_a_process_behind(victim, number, complaint, gazebo, lab, tmp_path):
    program = gazebo(write_scenario(tmp_path, {"a": ([0, 0], [99, 0])})).program
    lab.await_state("active", "a")
    os.kill(program.children.get(victim, program.process.pid), number)
    assert program.wait() == (3 if complaint else -signal.SIGKILL)
    assert complaint in program.output
    assert "Traceback" not in program.output
    wait_for(lambda: not any(map(is_running, program.children.values())), 0 if complaint else 30)
