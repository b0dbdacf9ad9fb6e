import math

import pytest
from analysis.bag_kit import PAIR, TEAM, read_bag, read_csv

FAST = ("--set", "defaults.max_speed=4", "--set", "task.gain=3", "--set", "rate=20")
HEAD_ON = (*FAST, "--set", "robots.b.start=[5, 0.05]", "--set", "robots.b.goal=[-5, 0.05]")


def test_the_summary_follows_from_the_trace(team_run):
    rows, summary = read_csv(team_run.out / "trace.csv"), team_run.summary
    assert ",".join(rows[0]) == "t,robot,x,y,theta,ux,uy,nominal_ux,nominal_uy"
    frames = list(zip(rows[::3], rows[1::3], rows[2::3], strict=True))
    assert [frame[2]["t"] for frame in frames] == [k / 20 for k in range(len(frames))]

    front = [2.5 + 0.4 * frame[0]["t"] - sum(row["x"] for row in frame) for frame in frames]
    post = min((math.hypot(r["x"] - 1, r["y"] - 1.2) - 0.3, r["t"], r["robot"]) for r in rows)
    cost = sum((r["ux"] - r["nominal_ux"]) ** 2 + (r["uy"] - r["nominal_uy"]) ** 2 for r in rows)
    assert summary["min_barrier"]["front"] == pytest.approx(min(front))
    assert summary["min_barrier"]["post"] == pytest.approx(post[0])
    assert summary["min_barrier_at"]["post"] == {"time": post[1], "robots": [post[2]]}
    assert summary["intervention"] == pytest.approx(cost / 2 / 20)
    assert summary["arrival_time"] == rows[-1]["t"] < 20
    assert (team_run.status, summary["safe"], summary["arrived"]) == (0, True, True)


def test_a_crash_shows_as_a_stop_with_its_cause(team_run):
    robots = team_run.summary["robots"]
    silence = next(stop for stop in robots["c"]["stops"] if stop["state"] == "silent")
    assert (silence["first"], silence["seconds"]) == pytest.approx((0.95, 1.05))
    assert [robot["restarts"] for robot in robots.values()] == [0, 0, 1]
    assert {"b", "front"} <= set(robots["a"]["held_by"])
    assert 0.1 < robots["b"]["lost"] / (robots["b"]["lost"] + robots["b"]["received"]) < 0.4


def test_the_bag_is_standard(team_run):
    topics = {
        (topic, kind.rpartition("/")[2]) for topic, kind, *_ in read_bag(team_run.out / "bag")
    }
    assert topics == {
        ("/scenario", "String"),
        ("/a/odom", "Odometry"),
        ("/b/odom", "PoseStamped"),
        ("/mocap/c", "PoseWithCovarianceStamped"),
        *((f"/{name}/tick", "Float64MultiArray") for name in "abc"),
    }


def test_report_on_the_bag_repeats_the_run(cli, team_run):
    report = cli("report", team_run.out / "bag")
    ran, read = team_run.summary, report.summary
    for key in ("min_barrier", "intervention", "arrival_time", "end"):
        assert read[key] == pytest.approx(ran[key], abs=1e-9)
    for key in ("scenario", "safe", "complete", "notes", "min_barrier_at", "robots"):
        assert read[key] == ran[key]
    traces = [read_csv(result.out / "trace.csv") for result in (team_run, report)]
    for simulated, recovered in zip(*traces, strict=True):
        assert recovered == pytest.approx(simulated, abs=1e-9)


@pytest.mark.parametrize(
    "setting",
    [
        "faults={jitter: 1, loss: 0.3}",
        "faults={events: [{at: 0.5, retire: c}]}",
        "robots.a.pose_type=turtlesim",
    ],
)
def test_report_gives_the_same_least_values_whatever_the_run(cli, scenario_file, setting):
    ran = cli("sim", scenario_file(TEAM), "--bag", "--no-report", "--set", setting)
    read = cli("report", ran.out / "bag", "--no-report")
    precision = 1e-6 if "turtlesim" in setting else 1e-9  # turtlesim's poses are float32.
    assert read.summary["min_barrier"] == pytest.approx(ran.summary["min_barrier"], abs=precision)
    assert read.summary["arrived"] == ran.summary["arrived"]
    assert not (read.out / "report.html").exists()


def test_the_retired_need_not_arrive(cli, scenario_file):
    retire = ("--set", "faults.events=[{at: 0.1, retire: b}]", "--set", "robots.b.start=[5, 5]")
    result = cli("sim", scenario_file(PAIR), *FAST, *retire, "--no-report")
    assert result.summary["arrived"]
    assert read_csv(result.out / "trace.csv")[-1]["x"] > 3


def test_a_violation_exits_1(cli, scenario_file):
    result = cli("sim", scenario_file(PAIR), *HEAD_ON, "--set", "coordination.law=none")
    assert (result.status, result.summary["safe"]) == (1, False)
    assert result.summary["min_barrier_at"]["collision"]["robots"] == ["a", "b"]
    assert "Not safe: collision" in result.text


def test_compare_keeps_the_scenarios_own_law_on_top(cli, scenario_file):
    words = (*HEAD_ON, "--set", "duration=2", "--compare", "none,Fixed", "sign")
    result = cli("sim", scenario_file(PAIR), *words)
    others = {law: summary["safe"] for law, summary in result.summary["compare"].items()}
    assert (result.status, result.summary["law"]) == (0, "sign")
    assert others == {"none": False, "fixed": True}
    assert (result.out / "compare/none/trace.csv").exists()


@pytest.mark.parametrize("words", [("--compare", "bogus"), ("--set", "task.type=external")])
def test_bad_input_leaves_earlier_outputs_alone(cli, scenario_file, words):
    first = cli("sim", scenario_file(PAIR), *FAST, "--set", "duration=0.2", "--no-report")
    assert cli("sim", scenario_file(PAIR), *FAST, *words, out=first.out).status == 2
    assert first.summary["arrival_time"] is None
