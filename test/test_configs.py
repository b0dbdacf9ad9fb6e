"""The scenarios in config/, which people copy for their own robots."""

from pathlib import Path

import numpy as np
import pytest

from safe_dist_cbf.analysis.metrics.truth import barrier_values
from safe_dist_cbf.scenario import load_scenario
from safe_dist_cbf.sim.simulator import simulate

CONFIG = Path(__file__).parents[1] / "config"

# The first robot's pose topic, type and frame, and its command topic, as each driver has them.
CONTRACTS = {
    "turtlebot3": ("/tb1/odom", "odometry", "start", "/tb1/cmd_vel"),
    "turtlebot4": ("/tb1/odom", "odometry", "start", "/tb1/cmd_vel"),
    "diff_drive_controller": (
        "/bot1/diff_drive_controller/odom",
        "odometry",
        "start",
        "/bot1/diff_drive_controller/cmd_vel",
    ),
    "vrpn_mocap": ("/vrpn_mocap/tb1/pose", "pose_stamped", "world", "/tb1/cmd_vel"),
}


def load(name, *overrides):
    return load_scenario(str(CONFIG / f"{name}.yaml"), overrides)


def run(scenario):
    """The least value of any barrier, and the farthest that a robot ends from its goal."""
    frames = list(simulate(scenario))
    times = np.array([frame.time for frame in frames])
    positions = np.array([[pose[:2] for pose in frame.poses] for frame in frames])
    barriers = barrier_values(scenario, times, positions).values()
    misses = np.linalg.norm(positions[-1] - [robot.goal for robot in scenario.robots], axis=1)
    return np.min([barrier.values for barrier in barriers]), misses.max()


@pytest.mark.parametrize("name", CONTRACTS)
def test_topics_are_the_drivers(name):
    robot = load(name).robots[0]
    topics = robot.topics
    pose, command = robot.resolve(topics.pose_topic), robot.resolve(topics.cmd_topic)
    assert (pose, topics.pose_type, topics.pose_frame, command) == CONTRACTS[name]
    assert topics.cmd_type == "twist_stamped"


@pytest.mark.parametrize(
    ("name", "track", "top_speed"),
    [("turtlebot3", 0.16, 0.22), ("vrpn_mocap", 0.16, 0.22), ("turtlebot4", 0.233, 0.306)],
)
def test_the_rated_speed_is_used_and_no_wheel_saturates(name, track, top_speed):
    frames = simulate(load(name))
    twists = [tick.decision.twist for frame in frames for tick in frame.ticks]
    assert max(abs(each.forward) + abs(each.turn) * track / 2 for each in twists) <= top_speed
    assert max(each.forward for each in twists) > 0.95 * top_speed
    assert name != "turtlebot4" or min(each.forward for each in twists) >= 0


@pytest.mark.parametrize("faults", ["{}", "{loss: 0.2, delay: [0, 0.1], pose_noise: 0.01}"])
@pytest.mark.parametrize("name", CONTRACTS)
def test_the_team_arrives_safely(name, faults):
    scenario = load(name, f"faults={faults}")
    least, miss = run(scenario)
    assert least >= 0
    assert miss <= scenario.task.tolerance


@pytest.mark.parametrize("name", CONTRACTS)
def test_the_team_would_crash_unfiltered(name):
    least, _ = run(load(name, "coordination.law=none"))
    assert least < -0.1
