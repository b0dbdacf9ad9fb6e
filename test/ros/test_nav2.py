"""Where Nav2's commands go under our remappings, as ROS itself resolves them."""

import pytest
from ros.programs import ROOT

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.ros.process import nav2
from safe_dist_cbf.scenario import load_scenario, parse_scenario

SCENARIO = str(ROOT / "config" / "nav2.yaml")
INWARD = {"cmd_vel": "cmd_vel_nav"}
# For each node: the topic that it reads, the one that it writes, and nav2_bringup's rules for it.
HUMBLE = {
    "controller_server": (None, "cmd_vel", INWARD),
    "behavior_server": (None, "cmd_vel", {}),
    "velocity_smoother": ("cmd_vel", "cmd_vel_smoothed", INWARD | {"cmd_vel_smoothed": "cmd_vel"}),
}
JAZZY = {
    "controller_server": (None, "cmd_vel", INWARD),
    "behavior_server": (None, "cmd_vel", INWARD),
    "velocity_smoother": ("cmd_vel", "cmd_vel_smoothed", INWARD),
    "collision_monitor": ("cmd_vel_smoothed", "cmd_vel", {}),
    "docking_server": (None, "cmd_vel", {}),
}
RELEASES = {"1.1.20": HUMBLE, "1.3.13": JAZZY, "1.4.2": JAZZY}
ALONE = ["robots.tb2=null", "defaults.pose_topic=/tf", "defaults.cmd_topic=/cmd_vel"]


def wiring(lab, nodes, namespace, ours):
    """Each node's topics in and out. Launch puts our rules before the node's own."""
    found = {}
    for name, (reads, writes, own) in nodes.items():
        words = [word for rule in (*ours, *own.items()) for word in ("-r", ":=".join(rule))]
        node = lab.unspun_node(name, namespace=namespace, cli_args=["--ros-args", *words])
        found[name] = reads and node.resolve_topic_name(reads), node.resolve_topic_name(writes)
        node.destroy_node()
    return found


@pytest.mark.parametrize(
    ("changes", "team", "namespace"), [([], "", "/tb1"), ([], "/lab", "/lab/tb1"), (ALONE, "", "")]
)
@pytest.mark.parametrize("release", RELEASES)
def test_the_filter_takes_the_place_of_the_base(release, changes, team, namespace, lab, tmp_path):
    (tmp_path / "package.xml").write_text(f"<package><version>{release}</version></package>")
    robot = load_scenario(SCENARIO, changes).robots[0]
    assert f"{team}/{nav2.namespace(robot)}".rstrip("/") == namespace
    rules = nav2.remappings(robot, nav2.bringup_version(tmp_path), team)
    plain = wiring(lab, RELEASES[release], namespace, [])
    base, nominal = f"{namespace}/cmd_vel", f"{team}/tb1/cmd_vel_nominal"
    assert [writes for _, writes in plain.values()].count(base) == 2
    assert wiring(lab, RELEASES[release], namespace, rules) == {
        name: (reads, nominal if writes == base else writes)
        for name, (reads, writes) in plain.items()
    }


@pytest.mark.parametrize("topic", ["/cmd_vel", "drive/cmd_vel", "/tb1/drive/cmd_vel"])
def test_a_parameter_that_names_the_base_leads_to_the_filter_too(topic, lab):
    robot = load_scenario(SCENARIO, ["defaults.cmd_topic=drive/cmd_vel"]).robots[0]
    monitor = {"collision_monitor": (None, topic, {})}
    found = wiring(lab, monitor, "/tb1", nav2.remappings(robot, (1, 3)))
    assert found["collision_monitor"][1] == "/tb1/cmd_vel_nominal"


def test_a_scenario_that_would_ignore_nav2_is_refused():
    nav2.require_filter(load_scenario(SCENARIO))
    with pytest.raises(InputError, match="task: external"):
        nav2.require_filter(load_scenario("formation"))


def test_the_manuals_scenario_for_one_robot_needs_no_namespace():
    manual = (ROOT / "docs" / "nav2.md").read_text(encoding="utf-8")
    scenario = parse_scenario(manual.split("```yaml")[1].partition("```")[0], "manual")
    nav2.require_filter(scenario)
    assert nav2.namespace(scenario.robots[0]) == ""
