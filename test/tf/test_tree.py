"""The tree of frames, against matrices from SciPy."""

import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.models.orientation import flaw_of
from safe_dist_cbf.models.robot import Robot, Topics
from safe_dist_cbf.scenario import parse_scenario
from safe_dist_cbf.tf.locator import Locator
from safe_dist_cbf.tf.transform import Transform
from safe_dist_cbf.tf.tree import Link, TfError, Tree

TRIPLES = st.tuples(*[st.floats(-3, 3)] * 3)
NOW = 100.0


def place(x=0.0, y=0.0, z=0.0, roll=0.0, pitch=0.0, yaw=0.0):
    return Transform((x, y, z), tuple(Rotation.from_euler("xyz", [roll, pitch, yaw]).as_quat()))


def matrix(transform):
    result = np.eye(4)
    result[:3, :3] = Rotation.from_quat(transform.rotation).as_matrix()
    result[:3, 3] = transform.translation
    return result


def locator(links, places=None, **keys):
    """`links` is like "map>odom:1 odom>base_link:0": each has an age, or none if it is static."""
    tree = Tree()
    for parent, child, age in re.findall(r"([\w/]+)>([\w/]+):?(\S*)", links):
        transform = (places or {}).get(child, Transform())
        tree.add(Link(parent, child, transform, 0, NOW - float(age) if age else None))
    return Locator(Robot(name="a", start=Pose(0, 0), topics=Topics(**keys)), tree)


@given(st.lists(st.tuples(st.integers(0), TRIPLES, TRIPLES), min_size=1, max_size=8), st.data())
def test_any_frame_is_placed_in_any_other(frames, data):
    tree, in_root = Tree(), [np.eye(4)]
    for child, (choice, shift, angles) in enumerate(frames, 1):
        transform = place(*shift, *angles)
        tree.add(Link(f"f{choice % child}", f"f{child}", transform))
        in_root.append(in_root[choice % child] @ matrix(transform))
    start, end = (data.draw(st.integers(0, len(frames))) for _ in range(2))
    found = matrix(tree.lookup(f"f{start}", f"f{end}", NOW, 1))
    assert found == pytest.approx(np.linalg.inv(in_root[start]) @ in_root[end], abs=1e-9)


@pytest.mark.parametrize(
    ("links", "keys", "age"),
    [
        ("map>odom:2 odom>base_link:0.1", {}, 0.1),
        ("map>odom odom>base_link:0.1", {}, 0.1),
        ("map>base_link:0.1", {}, 0.1),
        ("map>odom:2 odom>base_footprint:0.1 base_footprint>base_link", {}, 0.1),
        ("map>odom:2 odom>base_footprint:0.2 base_footprint>base_link:0", {}, 0.2),
        ("map>a/odom:2 a/odom>a/base_link:0.1", {"base_frame": "/{name}/base_link"}, 0.1),
        ("world>map:2 map>odom_combined:1 odom_combined>base_link:0", {"map_frame": "world"}, 0),
        ("earth>map earth>odom:2 odom>base_link:0.1", {}, 0.1),
        ("base_link>odom:0.1 odom>map:2", {}, 0.1),
        ("map>wheels:2 wheels>base_link:0.1", {"odom_frame": "wheels"}, 0.1),
        ("map>odom:8 odom>base_link:0.1", {"correction_timeout": 10}, 0.1),
        ("map>odom:99 odom>base_link:0.1", {"map_frame": "odom"}, 0.1),
    ],
)
def test_a_pose_is_as_old_as_its_odometry(links, keys, age):
    assert locator(links, **keys).locate(NOW).time == pytest.approx(NOW - age)


@pytest.mark.parametrize(
    ("links", "why"),
    [
        ("", "no link map -> base_link"),
        ("odom>base_link:0", "no link map -> odom, only odom -> base_link"),
        ("map>odom:0 base_footprint>base_link", "no link odom -> base_footprint"),
        ("map>odom:0 base_link>laser", "no link odom -> base_link"),
        ("map>a/odom:0 a/odom>a/base_link:0", "no frame base_link, only a/base_link, a/odom, map"),
        ("map>odom:3 odom>base_link:0", "correction map -> odom has not been renewed for 2.5 s"),
        ("map>odom:inf odom>base_link:0", "the stamp of tf's map -> odom has not advanced"),
        ("map>odom:-50 odom>base_link:0", "correction map -> odom has not been renewed"),
        ("map>odom:0 odom>base_link:1", "odom -> base_link is older than pose_timeout"),
        ("map>odom:0 odom>foot:1 foot>base_link:0", "odom -> foot is older than pose_timeout"),
        ("map>odom:1 odom>base_link", "map -> odom is older than pose_timeout"),
        ("map>wheels:1 wheels>base_link:0", "map -> wheels is older.*set odom_frame"),
        ("map>odom odom>base_link", "every link from map to base_link is static"),
        ("base_link>odom:0 odom>base_link:0", "a loop"),
    ],
)
def test_a_missing_or_ceased_link_is_named(links, why):
    with pytest.raises(TfError, match=why):
        locator(links).locate(NOW)


def test_links_may_be_tilted_as_long_as_the_robot_is_not():
    links = "map>odom:0 odom>camera:0 camera>base_link"
    mount = place(0.1, 0, 0.4, -math.pi / 2, 0, -math.pi / 2)
    places = {"odom": place(1, 2, yaw=math.pi / 2), "camera": place(3, yaw=0.5).then(mount)}
    fix = locator(links, places | {"base_link": mount.inverse()}).locate(NOW)
    assert fix.pose[:3] == pytest.approx((1, 5, math.pi / 2 + 0.5))
    assert "z must point up" in flaw_of(locator(links, places).locate(NOW).pose)


@pytest.mark.parametrize(
    ("mount", "expected"),
    [
        (place(0.1, 0.2, 0.3, yaw=1), (0.1, 0.2, 1, False)),
        (place(0.1, roll=math.pi, yaw=1), (0.1, 0, 1, True)),
        (place(pitch=math.pi, yaw=1), (0, 0, 1 - math.pi, True)),
    ],
)
def test_a_scanner_is_mounted_as_tf_says(mount, expected):
    links = "base_link>deck deck>laser"
    assert locator(links, {"laser": mount}).mounting("laser", NOW) == pytest.approx(expected)


@pytest.mark.parametrize("mount", [place(pitch=1), place(math.nan), place(roll=math.pi / 2)])
def test_a_scanner_that_is_not_level_is_refused(mount):
    with pytest.raises(TfError, match="laser is not level on base_link"):
        locator("base_link>laser", {"laser": mount}).mounting("laser", NOW)


def test_a_scanner_on_a_joint_needs_that_joint_fresh():
    assert locator("base_link>turret:0.1 turret>laser").mounting("laser", NOW) == (0, 0, 0, False)
    with pytest.raises(TfError, match="base_link -> turret has not been renewed"):
        locator("base_link>turret:1 turret>laser").mounting("laser", NOW)


PAIR = """
version: 1
task: external
defaults: {pose_type: tf}
robots: [{name: a, start: [0, 0]}, {name: b, start: [1, 0]}]
"""


def test_tf_is_each_robots_own_unless_the_scenario_shares_it():
    own = parse_scenario(PAIR, "s")
    shared = parse_scenario(PAIR, "s", ["defaults.pose_topic=/tf", "robots.b.base_frame=b/base"])
    for scenario, topic in ((own, "/b/tf"), (shared, "/tf")):
        robot = scenario.robots[1]
        assert robot.resolve(robot.topics.pose_topic) == topic
        assert robot.resolve(robot.topics.static_topic) == f"{topic}_static"
    assert own.fingerprint == shared.fingerprint


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ("defaults.pose_topic=/tf", "base_frame: base_link on /tf is already a's"),
        ("defaults.base_frame=/map", "map is also the map_frame"),
        ("defaults.base_frame='{robot}/base_link'", "a tf frame's name"),
        ("robots.b.cmd_topic=/a/tf", "already a's pose_topic"),
    ],
)
def test_frames_that_cannot_work_are_refused(change, why):
    with pytest.raises(InputError, match=why):
        parse_scenario(PAIR, "s", [change])
