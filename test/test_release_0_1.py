"""release_0_1/ is what release 0.1 shipped and wrote. Never remake it: add another."""

import csv
import json
from pathlib import Path

import pytest

import safe_dist_cbf
from safe_dist_cbf import Agent, Pose, State, load_scenario, simulate
from safe_dist_cbf.cli.main import main

STORED = Path(__file__).parent / "release_0_1"
FINGERPRINTS = json.loads((STORED / "fingerprints.json").read_text())


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_a_scenario_file_keeps_the_fingerprint_that_its_bags_hold(name):
    assert load_scenario(STORED / "scenarios" / f"{name}.yaml").fingerprint == FINGERPRINTS[name]


def test_a_teammate_that_runs_it_keeps_the_robot_standing_and_is_named():
    packets = json.loads((STORED / "packets_to_tb1.json").read_text())
    agent = Agent(load_scenario(STORED / "scenarios" / "turtlebot4.yaml"), "tb1")
    decisions = [agent.step(tick / 20, Pose(-1, 0), packets) for tick in range(200)]
    status = decisions[-1].status
    assert not any(any(decision.twist) for decision in decisions)
    assert (status.state, status.subject) == (State.WAITING, "tb2")
    assert "from tb2, comes from another release" in status.traffic.explain_drops()


def test_a_bag_that_it_recorded_gives_the_same_summary_and_trace(tmp_path):
    run = STORED / "ros_run"
    assert main(["report", str(run / "bag"), "--out", str(tmp_path)]) == 0
    then, now = (json.loads((each / "summary.json").read_text()) for each in (run, tmp_path))
    assert then.keys() <= now.keys()
    assert now["min_barrier"] == pytest.approx(then["min_barrier"], abs=1e-9)
    for name, robot in then["robots"].items():
        assert robot.items() <= now["robots"][name].items()
    then, now = (
        list(csv.DictReader((each / "trace.csv").read_text().splitlines()))
        for each in (run, tmp_path)
    )
    assert all(old.items() <= new.items() for old, new in zip(then, now, strict=True))


def test_replay_says_which_release_made_the_bag(tmp_path, capsys):
    main(["replay", str(STORED / "ros_run" / "bag"), "--out", str(tmp_path)])
    assert capsys.readouterr().out.startswith("This bag was made by release 0.1.0")


def test_a_program_written_for_it_still_runs():
    names = "Agent Face InputError Pose Robot RobotBarrier RunError SafeDistCbfError Scenario"
    names += " Situation State Task TeamBarrier load_scenario simulate"
    assert set(names.split()) <= set(safe_dist_cbf.__all__)
    scenario = load_scenario(STORED / "scenarios" / "turtlebot3.yaml", ["duration=2"])
    *_, frame = simulate(scenario, seed=0)
    x, _, _, time = frame.poses[0]
    assert (x > 0.1, time, frame.ticks[0].decision.status.state) == (True, None, State.ACTIVE)
    for agent in (
        Agent(scenario, "tb1", 7),
        Agent(team=scenario, name="tb1", incarnation=7),
        Agent(scenario=scenario, name="tb1"),
    ):
        decisions = [agent.step(now=n / 20, pose=Pose(0, 0), inbox=()) for n in range(10)]
        twist, velocity, nominal, outbox, status = decisions[-1]
        assert (twist.forward > 0, twist.left, list(outbox)) == (True, 0, [])
        assert (len(velocity), len(nominal), status.explain()) == (2, 2, "under way")
