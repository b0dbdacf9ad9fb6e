"""`safe-dist-cbf run`: many processes over real DDS."""

import json
import os
import signal

import pytest
from ros.programs import is_running, wait_for, write_scenario
from rosbags.highlevel import AnyReader

from safe_dist_cbf.cli.main import main

pytest.importorskip("rclpy")

# Between them they use every kind of pose and command that needs no turtlesim.
CROSSING = {
    "north": ([0, 1.5], [0, -1.5]),
    "south": ([0, -1.5, 1], [0, 1.5], {"pose_frame": "start", "cmd_type": "twist_stamped"}),
    "east": ([1.5, 0], [-1.5, 0], {"pose_type": "pose_stamped", "pose_topic": "/mocap/{name}"}),
    "west": ([-1.5, 0], [1.5, 0], {"pose_type": "pose_with_covariance_stamped"}),
}


def summary(out):
    return json.loads((out / "summary.json").read_text())


def speeds(bag, topic):
    with AnyReader([bag]) as reader:
        connections = [each for each in reader.connections if each.topic == topic]
        twists = [reader.deserialize(raw, c.msgtype) for c, _, raw in reader.messages(connections)]
    return [abs(twist.linear.x) + abs(twist.linear.y) for twist in twists]


def test_the_demo_arrives_safely(start, tmp_path):
    run = start("run", "formation", "--out", tmp_path)
    assert run.wait() == 0
    result = summary(tmp_path)
    assert result["safe"]
    assert result["arrived"]
    assert set(result["min_barrier"]) == {"sum", "difference", "collision"}
    assert min(result["min_barrier"].values()) >= 0
    assert sum(label.endswith("controller") for label in run.children) == 9
    assert not any(map(is_running, run.children.values()))
    assert (tmp_path / "report.html").exists()


def test_the_team_finishes_after_a_controller_is_killed_in_mid_crossing(
    start, domain, lab, tmp_path
):
    from nav_msgs.msg import Odometry

    out = tmp_path / "out"
    poses = lab.listen(Odometry, "/north/odom")
    scenario = write_scenario(tmp_path, CROSSING)
    run = start("run", scenario, "--out", out, "--restart", "--no-report", "--domain", domain)
    wait_for(lambda: poses and poses[-1].pose.pose.position.y < 0.7)
    os.kill(run.children["north controller"], signal.SIGKILL)
    assert run.wait() == 0
    assert not is_running(run.find(r"killed by signal 9; restarted as process (\d+)")[1])
    assert summary(out)["arrived"]
    assert 0 <= summary(out)["min_barrier"]["collision"] < 0.5
    replay = ["replay", str(out / "bag"), "--out", str(tmp_path / "replay")]
    assert main(replay) == 0
    assert main([*replay, "--set", "task.gain=1.9"]) == 1


@pytest.mark.parametrize(
    ("victim", "number", "complaint"),
    [
        ("run", signal.SIGINT, "error: interrupted"),
        ("run", signal.SIGKILL, ""),
        ("b controller", signal.SIGKILL, "was killed by signal 9"),
    ],
)
def test_any_end_sends_zero_last_and_leaves_no_process(
    victim, number, complaint, start, domain, lab, tmp_path
):
    from nav_msgs.msg import Odometry

    out = tmp_path / "out"
    poses = lab.listen(Odometry, "/a/odom")
    scenario = write_scenario(tmp_path, {"a": ([0, 0], [99, 0]), "b": ([0, 9], [99, 9])})
    run = start("run", scenario, "--out", out, "--no-report", "--domain", domain)
    lab.await_state("active", "a", "b")
    wait_for(lambda: poses and poses[-1].pose.pose.position.x > 0.5)  # It speeds up by a ramp.
    if victim == "run":
        run.signal(number)
    else:
        os.kill(run.children[victim], number)
    assert run.wait() == (3 if complaint else -signal.SIGKILL)
    assert complaint in run.output
    assert "Traceback" not in run.output
    wait_for(lambda: not any(map(is_running, run.children.values())), 0 if complaint else 30)
    commands = speeds(out / "bag", "/a/cmd_vel")
    assert max(commands) > 0.4
    assert commands[-1] == 0


def test_what_only_the_simulator_does_is_pointed_out(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    refused_before_it_starts = ["--domain", "0"]
    main(["run", "formation", *refused_before_it_starts])
    assert "note:" not in capsys.readouterr().err
    main(["run", "lossy", "--seed", "0", *refused_before_it_starts])
    notes = capsys.readouterr().err
    assert "`faults` are for `sim`" in notes
    assert "--seed is for `sim`, and has no effect" in notes


def test_a_view_without_a_display_is_refused_before_anything_starts(start, tmp_path):
    out = tmp_path / "out"
    run = start("run", "formation", "--view", "--out", out, environment={"MPLBACKEND": "agg"})
    assert run.wait() == 2
    assert "--view cannot open a window" in run.output
    assert not out.exists()
