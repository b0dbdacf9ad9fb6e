"""Each release_*/ is what that release shipped and wrote. Never remake one: add another."""

import csv
import json
import re
import shutil
from pathlib import Path

import pytest

import safe_dist_cbf
from safe_dist_cbf import Agent, Pose, State, load_scenario, simulate
from safe_dist_cbf.cli.main import main
from safe_dist_cbf.recording.bag_writer import RELEASE

HERE = Path(__file__).parent
RELEASES = {"0.1.0": HERE / "release_0_1", "0.2.0": HERE / "release_0_2"}
STORED = RELEASES["0.1.0"]


@pytest.mark.parametrize("release", RELEASES)
def test_scenario_files_keep_the_fingerprints_that_their_bags_hold(release):
    files = (RELEASES[release] / "scenarios").glob("*.yaml")
    then = json.loads((RELEASES[release] / "fingerprints.json").read_text())
    assert {file.stem: load_scenario(file).fingerprint for file in files} == then


def test_a_teammate_that_runs_0_1_keeps_the_robot_standing_and_is_named():
    packets = json.loads((STORED / "packets_to_tb1.json").read_text())
    agent = Agent(load_scenario(STORED / "scenarios" / "turtlebot4.yaml"), "tb1")
    decisions = [agent.step(tick / 20, Pose(-1, 0), packets) for tick in range(200)]
    status = decisions[-1].status
    assert not any(any(decision.twist) for decision in decisions)
    assert (status.state, status.subject) == (State.WAITING, "tb2")
    assert "from tb2, comes from another release" in status.traffic.explain_drops()


@pytest.mark.parametrize("release", RELEASES)
def test_a_bag_gives_the_same_summary_and_trace(release, tmp_path):
    run = RELEASES[release] / "ros_run"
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


@pytest.mark.parametrize("release", RELEASES)
def test_replay_says_which_release_made_the_bag(release, tmp_path, capsys):
    main(["replay", str(RELEASES[release] / "ros_run" / "bag"), "--out", str(tmp_path)])
    assert capsys.readouterr().out.startswith(f"This bag was made by release {release},")


def test_a_new_bag_names_its_release_for_others_to_read(tmp_path, capsys):
    def replay(bag):
        capsys.readouterr()
        assert main(["replay", str(bag), "--out", f"{bag}_replay"]) == 0
        return capsys.readouterr().out

    main(["sim", "obstacles", "--set", "duration=1", "--bag", "--out", str(tmp_path / "run")])
    ours = tmp_path / "run" / "bag"
    metadata = shutil.copytree(ours, tmp_path / "later") / "metadata.yaml"
    metadata.write_text(metadata.read_text().replace(RELEASE, "9.0.0"))
    assert replay(ours).startswith("Commands match")
    assert replay(metadata.parent).startswith("This bag was made by release 9.0.0,")


@pytest.mark.parametrize("file", ["setup.py", "package.xml"])
def test_the_package_has_the_release_that_its_bags_name(file):
    text = (HERE.parent / file).read_text()
    assert re.findall(r'(?: {4}version="|<version>)([\d.]+)', text) == [RELEASE]


def test_a_program_written_for_0_1_still_runs():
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
