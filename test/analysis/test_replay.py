import pytest
from analysis.bag_kit import PAIR, TEAM, passing, read_bag, read_csv, write_bag

from safe_dist_cbf.recording import messages
from safe_dist_cbf.recording.tick_record import Heading


def number_of(message):
    return Heading(*messages.read_floats(message[3])[:6]).number


def test_a_run_with_loss_and_a_restart_replays_exactly(cli, team_run):
    result = cli("replay", team_run.out / "bag")
    ticks = sum(message[0].endswith("/tick") for message in read_bag(team_run.out / "bag"))
    assert result.status == 0
    assert f"Commands match on {ticks} ticks; the largest difference is 0." in result.text
    rows = read_csv(result.out / "replay.csv")
    assert {row["incarnation"] for row in rows if row["robot"] == "c"} == {1, 2}
    assert max(abs(row["replayed_forward"]) for row in rows) > 0.3


@pytest.mark.parametrize(
    "setting",
    ["coordination.exchange=lockstep", "coordination.law=central", "faults={jitter: 1}"],
)
def test_every_way_of_stepping_replays(cli, scenario_file, setting):
    words = ("--set", "faults=null", "--set", setting, "--set", "duration=2", "--no-report")
    result = cli("replay", cli("sim", scenario_file(TEAM), "--bag", *words).out / "bag")
    assert (result.status, "Commands match" in result.text) == (0, True)
    assert len(read_csv(result.out / "replay.csv")) > 3 * 40


@pytest.mark.parametrize(("error", "status"), [(2e-9, 1), (5e-10, 0)])
def test_the_first_tick_that_differs_is_named(cli, team_run, tmp_path, error, status):
    stream = read_bag(team_run.out / "bag")
    for at, message in enumerate(stream):
        if message[0] == "/b/tick" and number_of(message) in (30, 50):
            data = messages.read_floats(message[3])
            data[6] += error
            stream[at] = (*message[:3], messages.write_floats(data))
    result = cli("replay", write_bag(tmp_path / "bag", stream))
    assert result.status == status
    assert ("The first is b, tick 30," in result.text) == bool(status)


def test_other_settings_still_hear_the_recorded_messages(cli, team_run):
    result = cli("replay", team_run.out / "bag", "--set", "task.speed=0.2")
    rows = read_csv(result.out / "replay.csv")
    assert (result.status, "do not fit" in result.text) == (1, False)
    assert max(row["forward"] for row in rows) > 0.3
    assert max(row["replayed_forward"] for row in rows) == pytest.approx(0.2, abs=0.01)


def test_settings_that_change_the_messages_are_pointed_out(cli, team_run):
    result = cli("replay", team_run.out / "bag", "--set", "barriers.front=null")
    assert "do not fit this scenario" in result.text


@pytest.mark.parametrize("setting", ["coordination.law=central", "robots.a.name=z"])
def test_settings_that_no_record_can_serve_are_refused(cli, team_run, setting):
    result = cli("replay", team_run.out / "bag", "--set", "faults=null", "--set", setting)
    assert (result.status, "a replay cannot" in result.text) == (2, True)


def test_a_bag_from_the_middle_cannot_be_replayed(cli, team_run, tmp_path):
    stream = read_bag(team_run.out / "bag")
    result = cli("replay", write_bag(tmp_path / "bag", [stream[0], *stream[-60:]]))
    assert (result.status, "only from the middle" in result.text) == (2, True)


def test_a_lost_record_ends_that_robots_replay(cli, team_run, tmp_path):
    stream = [m for m in read_bag(team_run.out / "bag") if m[0] != "/a/tick" or number_of(m) != 20]
    result = cli("replay", write_bag(tmp_path / "bag", stream))
    assert (result.status, "a's ticks 20 to 20 are not in the bag" in result.text) == (3, True)
    assert sum(row["robot"] == "a" for row in read_csv(result.out / "replay.csv")) == 20


def test_poses_alone_cannot_be_replayed(cli, scenario_file, tmp_path):
    bag = write_bag(tmp_path / "bag", passing())
    result = cli("replay", bag, "--scenario", scenario_file(PAIR))
    assert (result.status, "nothing to replay" in result.text) == (2, True)


def test_a_faithful_replay_of_an_unsafe_run_exits_1(cli, scenario_file):
    words = ("--set", "coordination.law=none", "--set", "duration=2", "--no-report")
    result = cli("replay", cli("sim", scenario_file(TEAM), "--bag", *words).out / "bag")
    assert (result.status, "Commands match" in result.text) == (1, True)
