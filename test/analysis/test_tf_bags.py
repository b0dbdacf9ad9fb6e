"""`report` on bags whose poses are in tf."""

import math

import pytest
from analysis.bag_kit import PAIR, TEAM, nanoseconds, read_csv, write_bag

from safe_dist_cbf.recording import messages
from safe_dist_cbf.tf.transform import Transform
from safe_dist_cbf.tf.tree import Link

SHARED = "pose_topic: /tf, pose_type: tf, base_frame: '{name}/base_link'"
OWN = "pose_type: tf"


def link(parent, child, time, x=0.0, y=0.0, yaw=0.0):
    rotation = 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2)
    return Link(parent, child, Transform((x, y, 0.0), rotation), nanoseconds(time))


def passing(shared, edit=lambda time, link: link):
    """a and b pass 0.5 m apart at t = 5 s. Their odometry runs along its own x from zero.

    Each base_link is 0.1 m ahead of its base_footprint. Corrections come at 1 Hz, stamped ahead.
    """
    stream = []
    for name, x, y, yaw in (("a", -5.1, 0.0, 0.0), ("b", 5.1, 0.5, math.pi)):
        own, topic = (f"/{name}/", "/tf") if shared else ("", f"/{name}/tf")
        body = link(f"{own}base_footprint", f"{own}base_link", -9000, 0.1)
        sent = [(f"{topic}_static", -0.1, body)]
        sent += [(topic, t - 0.01, link("map", f"{own}odom", t + 1, x, y, yaw)) for t in range(11)]
        for time in (step / 20 for step in range(201)):
            sent.append((topic, time, link(f"{own}odom", f"{own}base_footprint", time, time)))
        for where, time, each in sent:
            if each := edit(time, each):
                stream.append((where, messages.TF, nanoseconds(time), messages.write_links([each])))
    return sorted(stream, key=lambda message: message[2])


@pytest.fixture
def report(cli, scenario_file, tmp_path):
    def run(stream, keys):
        scenario = scenario_file(PAIR.replace("pose_topic: pose, pose_type: pose_stamped", keys))
        bag = write_bag(tmp_path / "bag", stream)
        return cli("report", bag, "--scenario", scenario, "--no-report")

    return run


@pytest.mark.parametrize("keys", [SHARED, OWN])
def test_a_bag_is_reported_in_the_frame_of_the_map(keys, report):
    result = report(passing(keys == SHARED), keys)
    assert result.status == 0
    rows = read_csv(result.out / "trace.csv")
    assert rows[-1]["t"] == pytest.approx(10)
    for row in rows:
        expected = (row["t"] - 5, 0) if row["robot"] == "a" else (5 - row["t"], 0.5)
        assert (row["x"], row["y"]) == pytest.approx(expected, abs=1e-5)


def ceased(time, link):
    return None if link.child == "odom" and time > 2 else link


def repeated(time, link):
    """As slam_toolbox does once its laser has died."""
    return link._replace(stamp=nanoseconds(3)) if link.child == "odom" and time > 2 else link


def zeroed(time, link):
    broken = Transform(rotation=(0.0, 0.0, 0.0, 0.0))
    return link._replace(transform=broken) if link.child == "odom" and 2 < time < 6 else link


@pytest.mark.parametrize(
    ("edit", "why"),
    [
        (ceased, "map -> b/odom has not been renewed"),
        (repeated, "map -> b/odom has not been renewed"),
        (zeroed, "not finite"),
    ],
)
def test_a_pose_that_a_controller_would_refuse_shows_nothing(edit, why, report):
    def only_b(time, link):
        edited = edit(time, link._replace(child=link.child.removeprefix("/b/")))
        return edited and edited._replace(child=link.child)

    result = report(passing(True, only_b), SHARED)
    assert result.summary["verdict"] == "unknown"
    assert why in result.text


def test_a_missing_link_is_named(report):
    result = report(passing(False, lambda _, link: link.child != "odom" and link), OWN)
    assert result.status == 2
    assert "a has no pose: tf has no link map -> odom" in result.text


def test_the_simulator_writes_tf_that_reads_back_the_same(cli, scenario_file):
    changes = [f"robots.{name}.pose_type=tf" for name in "abc"] + ["duration=3"]
    words = [word for change in changes for word in ("--set", change)]
    run = cli("sim", scenario_file(TEAM), *words, "--bag", "--no-report")
    again = cli("report", run.out / "bag", "--no-report")
    rows = zip(read_csv(run.out / "trace.csv"), read_csv(again.out / "trace.csv"), strict=True)
    for ran, read in rows:
        assert (read["x"], read["y"]) == pytest.approx((ran["x"], ran["y"]), abs=1e-6)
