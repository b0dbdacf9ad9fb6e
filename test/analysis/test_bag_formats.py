import shutil
import sqlite3
import struct
from contextlib import closing
from pathlib import Path

import lz4.frame
import pytest
import yaml
from analysis.bag_kit import PAIR, contents, passing, read_bag, write_bag
from hypothesis import given, settings
from hypothesis import strategies as st

from safe_dist_cbf.recording.bag_reader import Bag
from safe_dist_cbf.recording.bag_writer import BagWriter
from safe_dist_cbf.scenario import parse_scenario

PUBLIC_BAGS = Path(__file__).resolve().parents[3] / "shared" / "bags"
FORMATS = [
    ("MCAP", "NONE"),
    ("MCAP", "STORAGE"),
    ("MCAP", "FILE"),
    ("MCAP", "MESSAGE"),
    ("SQLITE3", "NONE"),
    ("SQLITE3", "FILE"),
    ("SQLITE3", "MESSAGE"),
]
STREAM = passing(rates=(200, 7))


def read(path):
    bag = Bag(path)
    return [tuple(message) for message in bag.messages(lambda *_: True)], bag.damage


def storage_file(folder):
    return next(path for path in folder.iterdir() if path.name != "metadata.yaml")


@pytest.fixture(scope="module", params=FORMATS, ids="-".join)
def whole(request, tmp_path_factory):
    bag = write_bag(tmp_path_factory.mktemp("format") / "bag", STREAM, *request.param)
    return bag.rename(bag.with_name("an odd? #name%20"))


def test_every_format_reads_the_same_and_is_left_unchanged(whole):
    before = contents(whole)
    assert read(whole) == read(storage_file(whole)) == read(whole / "metadata.yaml") == (STREAM, [])
    assert contents(whole) == before


@settings(max_examples=12)
@given(st.floats(0, 0.6))
def test_a_cut_file_gives_what_is_whole_and_says_so(whole, fraction):
    data = storage_file(whole).read_bytes()
    cut = whole.parent / storage_file(whole).name
    cut.write_bytes(data[: int(len(data) * fraction)])
    found, damage = read(cut)
    assert found == STREAM[: len(found)]
    assert cut.name in damage[0]


@settings(max_examples=12)
@given(st.floats(0, 0.999), st.binary(min_size=1, max_size=8))
def test_a_corrupt_file_never_raises(whole, place, junk):
    data = bytearray(storage_file(whole).read_bytes())
    at = int(len(data) * place**4)  # Mostly in the headers.
    data[at : at + len(junk)] = junk
    corrupt = whole.parent / storage_file(whole).name
    corrupt.write_bytes(data)
    assert len(read(corrupt)[0]) <= len(STREAM)


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
def test_report_covers_what_a_killed_recorder_left(cli, scenario_file, tmp_path, storage):
    bag = write_bag(tmp_path / "bag", STREAM, storage)
    file = storage_file(bag)
    file.write_bytes(file.read_bytes()[: int(file.stat().st_size * 0.75)])
    (bag / "metadata.yaml").unlink()
    result = cli("report", bag, "--scenario", scenario_file(PAIR), "--no-report")
    assert (result.status, result.summary["complete"]) == (0, False)
    assert 6 < result.summary["end"] < 9.5
    assert result.summary["min_barrier"]["collision"] == pytest.approx(0.3)
    assert "Safe as far as is known" in result.text
    assert f"{file.name} is cut short" in result.text


def test_our_own_bag_is_on_disk_before_it_is_closed(tmp_path):
    with BagWriter(tmp_path / "bag", parse_scenario(PAIR, "pair")) as writer:
        for message in STREAM:
            writer.write_serialized(*message)
        found, _ = read(shutil.copytree(tmp_path / "bag", tmp_path / "killed"))
    assert found[1:] == STREAM[: len(found) - 1]
    assert STREAM[-1][2] - found[-1][2] <= 2e9


def test_our_own_bag_is_described_as_rosbags_would_describe_it(tmp_path):
    with BagWriter(tmp_path / "ours" / "bag", parse_scenario(PAIR, "pair")) as writer:
        for message in STREAM:
            writer.write_serialized(*message)
    found = read_bag(tmp_path / "ours" / "bag")
    assert found[1:] == STREAM
    (tmp_path / "theirs").mkdir()
    write_bag(tmp_path / "theirs" / "bag", found, version=8)
    ours, theirs = (
        yaml.safe_load((tmp_path / name / "bag" / "metadata.yaml").read_text()).popitem()[1]
        for name in ("ours", "theirs")
    )
    assert ours.keys() == theirs.keys()
    assert {key for key in ours if ours[key] != theirs[key]} == {"custom_data", "ros_distro"}


def test_messages_still_in_a_write_ahead_log_are_read(tmp_path):
    live = storage_file(write_bag(tmp_path / "live", STREAM[:100], "SQLITE3"))
    with closing(sqlite3.connect(live)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        ids = dict(database.execute("SELECT name, id FROM topics"))
        rows = [(ids[topic], time, data) for topic, _, time, data in STREAM[100:]]
        database.executemany("INSERT INTO messages VALUES (NULL, ?, ?, ?)", rows)
        database.commit()
        killed = shutil.copytree(live.parent, tmp_path / "killed")
    before = contents(killed)
    assert read(killed)[0] == STREAM
    assert contents(killed) == before


def test_lz4_chunks_are_read(tmp_path):
    file = storage_file(write_bag(tmp_path / "bag", STREAM))
    data = file.read_bytes()
    start = 17 + struct.unpack_from("<Q", data, 9)[0]
    end = start + 9 + struct.unpack_from("<Q", data, start + 1)[0]
    packed = lz4.frame.compress(data[start + 49 : end])
    chunk = data[start + 9 : start + 37] + struct.pack("<I3sQ", 3, b"lz4", len(packed)) + packed
    file.write_bytes(data[:start] + struct.pack("<BQ", 6, len(chunk)) + chunk + data[end:])
    assert read(file) == (STREAM, [])


def test_a_split_bag_is_read_in_order_and_a_missing_part_is_named(tmp_path):
    bag = tmp_path / "split"
    bag.mkdir()
    for part in range(12):
        piece = write_bag(tmp_path / f"split_{part}", STREAM[200 * part : 200 * (part + 1)])
        shutil.move(storage_file(piece), bag)
    assert read(bag) == (STREAM, [])
    names = [f"split/split_{part}.mcap" for part in range(12)]
    metadata = f"rosbag2_bagfile_information: {{version: 3, relative_file_paths: {names}}}"
    (bag / "metadata.yaml").write_text(metadata)
    (bag / "split_3.mcap").unlink()
    assert read(bag) == (STREAM[:600] + STREAM[800:], ["split_3.mcap is missing."])


def test_a_newer_format_is_refused(cli, team_run, tmp_path):
    metadata = shutil.copytree(team_run.out / "bag", tmp_path / "bag") / "metadata.yaml"
    metadata.write_text(metadata.read_text().replace("_format: '1'", "_format: '2'"))
    result = cli("report", metadata.parent)
    assert (result.status, "format version 2" in result.text) == (2, True)


@pytest.mark.parametrize("name", ["absent", "empty", "notes.txt", "junk.mcap", "junk.db3"])
def test_what_is_not_a_bag_exits_2(cli, tmp_path, name):
    (tmp_path / "empty").mkdir()
    if "." in name:
        (tmp_path / name).write_text("not a bag" * 100)
    result = cli("report", tmp_path / name)
    assert (result.status, name in result.text, result.out.exists()) == (2, True, False)


def test_nothing_is_written_into_a_bag_or_over_a_strangers_file(cli, team_run, tmp_path):
    bag = team_run.out / "bag"
    before = contents(bag)
    for command in ("report", "replay"):
        assert cli(command, bag, out=bag).status == cli(command, bag, out=bag / "in").status == 2
    assert contents(bag) == before
    (tmp_path / "trace.csv").write_text("mine")
    assert cli("report", bag, out=tmp_path).status == 2
    assert (tmp_path / "trace.csv").read_text() == "mine"


@pytest.mark.skipif(not PUBLIC_BAGS.exists(), reason="needs the public bags")
class TestPublicBags:
    SCENARIO = """
    version: 1
    robots: [{name: turtle1, start: [5, 5], goal: [5, 5], pose_topic: "%s"}]
    task: {type: goto}
    barriers: [{type: collective, name: east, weights: [1, 0], bound: 1000}]
    """

    @pytest.mark.parametrize(
        ("name", "topic", "count"),
        [("turtlesim_jazzy", "/turtle1/pose", 2519), ("plotjuggler_v2", "/pose", 4695)],
    )
    def test_poses_alone_are_judged(self, cli, scenario_file, tmp_path, name, topic, count):
        bag = shutil.copytree(PUBLIC_BAGS / name, tmp_path / name)
        found, damage = read(bag)
        assert (len(found), sorted(found), damage) == (count, sorted(read_bag(bag)), [])
        offset, code = (4, "<f") if name == "turtlesim_jazzy" else (-56, "<d")
        east = max(struct.unpack_from(code, m[3], offset)[0] for m in found if m[0] == topic)
        result = cli("report", bag, "--scenario", scenario_file(self.SCENARIO % topic))
        assert result.summary["min_barrier"]["east"] == pytest.approx(1000 - east, abs=1e-9)

    def test_a_bag_with_no_pose_lists_its_topics(self, cli, scenario_file, tmp_path):
        bag = shutil.copytree(PUBLIC_BAGS / "nav2_zstd", tmp_path / "nav2")
        for words in ((), ("--scenario", scenario_file(self.SCENARIO % "odom"))):
            result = cli("report", bag, *words)
            assert result.status == 2
            assert "/local_costmap/costmap  (nav2_msgs/msg/Costmap)" in result.text
