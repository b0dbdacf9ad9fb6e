"""What a good scenario loads to."""

import dataclasses
import json
import math

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft7Validator

from safe_dist_cbf.barriers import BARRIER_TYPES
from safe_dist_cbf.barriers.collective import Collective
from safe_dist_cbf.controller.team import Coordination
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.models.robot import Robot, Topics
from safe_dist_cbf.scenario import load_scenario, parse_scenario, scenario_folder, shipped_names
from safe_dist_cbf.scenario.model import Event, Faults
from safe_dist_cbf.scenario.schema import SCHEMA_FILE, published_schema
from safe_dist_cbf.tasks import TASK_TYPES, External, GoTo

LEAST = "version: 1\ntask: goto\nrobots: [{name: a, start: [0, 0], goal: [1, 2]}]"


def test_every_key_reaches_its_field(everything):
    scenario = parse_scenario(everything, "lab/floor.v2.yaml")
    assert (scenario.name, scenario.rate, scenario.duration) == ("floor.v2", 20, 45.5)
    assert scenario.robots[1] == Robot(
        name="bo",
        start=Pose(1.5, 0, 0),
        goal=(3, 1.5),
        model="holonomic",
        radius=0.25,
        max_speed=0.25,
        max_turn_rate=2,
        max_accel=1.5,
        pose_error=0.001,
        command_timeout=0.2,
        pose_timeout=0.4,
        topics=Topics(
            pose_topic="/mocap/{name}/pose",
            pose_type="pose_stamped",
            pose_latency=0.01,
            cmd_topic="base/cmd_vel",
            cmd_type="twist_stamped",
        ),
    )
    assert scenario.edges == ((0, 1), (0, 2))
    assert scenario.task.leaders == ("ada",)
    names = [barrier.name for barrier in scenario.barriers]
    assert names[:4] == ["collision", "connectivity", "obstacle_1", "Säule am Café"]
    assert scenario.barriers[5] == Collective(
        name="collective", weights=(1, 0), bound=1250.5, bound_rate=0.1, robots=("ada", "bo")
    )
    assert scenario.coordination == Coordination(law="edge", gain=2, boundary_layer=0.1)
    assert scenario.faults.delay == (0, 0.1)
    assert scenario.faults.events[:2] == (
        Event(at=2, until=6, kind="partition", robots=("ada", "bo")),
        Event(at=5, kind="crash", robots=("cy",)),
    )
    assert hash(scenario) == hash(parse_scenario(scenario.text, "floor.v2.yaml"))


def test_defaults():
    scenario = parse_scenario(LEAST + "\nbarriers:\nfaults:", "s")
    assert (scenario.rate, scenario.duration, scenario.task) == (30, 60, GoTo())
    assert scenario.robots == (Robot(name="a", start=Pose(0, 0), goal=(1, 2)),)
    assert (scenario.coordination, scenario.faults) == (Coordination(), Faults())
    slow = parse_scenario(LEAST, "s", ["rate=4"]).robots[0]
    assert (slow.command_timeout, slow.pose_timeout) == (1, 0.75)


def test_external_needs_no_goal():
    scenario = parse_scenario(LEAST, "s", ["task=external", "robots.a.goal=null"])
    assert (scenario.task, scenario.robots[0].goal) == (External(), None)


@pytest.mark.parametrize(
    ("graph", "count", "edges"),
    [
        ("line", 3, ((0, 1), (1, 2))),
        ("ring", 4, ((0, 1), (0, 3), (1, 2), (2, 3))),
        ("ring", 2, ((0, 1),)),
        ("ring", 1, ()),
        ("complete", 3, ((0, 1), (0, 2), (1, 2))),
        ("[[r2, r0], [r0, r2], [r1, r0]]", 3, ((0, 1), (0, 2))),
    ],
)
def test_graphs(graph, count, edges):
    robots = json.dumps([{"name": f"r{i}", "start": [i, 0]} for i in range(count)])
    text = f"{{version: 1, task: external, graph: {graph}, robots: {robots}}}"
    assert parse_scenario(text, "s").edges == edges


@pytest.mark.parametrize("name", shipped_names())
def test_shipped_scenarios_load_and_fit_the_published_schema(name):
    scenario = load_scenario(name)
    assert scenario.name == name
    assert parse_scenario(scenario.text, name) == scenario
    data = yaml.safe_load((scenario_folder(name) / f"{name}.yaml").read_text(encoding="utf-8"))
    Draft7Validator(json.loads(SCHEMA_FILE.read_text())).validate(data)


def test_a_file_wins_over_a_shipped_name_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "swap_10").write_text(LEAST)
    (tmp_path / "paper_formation").mkdir()
    assert len(load_scenario("swap_10").robots) == 1
    assert scenario_folder("swap_10") == tmp_path
    assert len(load_scenario("paper_formation").robots) == 9


def test_an_editor_can_use_the_published_schema(everything):
    schema = json.loads(SCHEMA_FILE.read_text())
    Draft7Validator.check_schema(schema)
    validator, data = Draft7Validator(schema), yaml.safe_load(everything)
    assert validator.is_valid(data)
    assert validator.is_valid(data | {"task": "goto", "barriers": [{"type": "my:Own", "any": 1}]})
    for wrong in ({"type": "collision", "range": 1}, {"type": "obstacle"}, {"type": "wall"}):
        assert not validator.is_valid(data | {"barriers": [wrong]})


def test_the_schema_has_exactly_the_fields_of_the_classes():
    def fields(*classes):
        return {field.name for cls in classes for field in dataclasses.fields(cls)}

    schema = published_schema()
    parts = schema["definitions"] | schema["properties"]
    expected = {name: fields(cls) | {"type"} for name, cls in (BARRIER_TYPES | TASK_TYPES).items()}
    expected["robot"] = fields(Robot, Topics) - {"topics"}
    expected["defaults"] = expected["robot"] - {"name", "start", "goal"}
    expected |= {"coordination": fields(Coordination), "faults": fields(Faults)}
    assert {name: set(parts[name]["properties"]) for name in expected} == expected


@settings(max_examples=60)
@given(
    numbers=st.lists(st.floats(-1e9, 1e9), min_size=3, max_size=3),
    robot=st.sampled_from(["no", "null", "On", "_1", "e3", "nan"]),
    label=st.text(max_size=60).filter(lambda text: "\ufffd" not in text)
    | st.sampled_from(["1e3", "~", "a: b", "<<", "x\n\t# y", "e\u0301\xa0 z"]),
)
def test_text_loads_to_the_same_scenario(numbers, robot, label):
    label = label.strip() or "-"
    data = {
        "version": 1,
        "task": "external",
        "robots": [{"name": robot, "start": numbers}],
        "barriers": [{"type": "scan", "name": label}],
    }
    scenario = parse_scenario(yaml.safe_dump(data, default_style='"'), "s")
    again = parse_scenario(scenario.text, "s")
    assert again == scenario
    assert [x.hex() for x in again.robots[0].start[:3]] == [x.hex() for x in numbers]
    assert (again.robots[0].name, again.barriers[0].name) == (robot, label)


@pytest.mark.parametrize(
    "override",
    [
        "duration=5",
        "faults=null",
        "defaults.pose_topic=odom",
        "defaults.pose_frame=start",
        "barriers.scan.topic=scan",
        "barriers.collision.name=apart",
        "barriers.spread.robots=[cy, bo, ada]",
        "barriers.spread.bound_rate=-0.0",
        "robots.ada.radius=125e-3",
        "robots.bo.start=[1.5, 0, 0]",
        "graph=[[cy, ada], [bo, ada]]",
        "coordination={law: EDGE, boundary_layer: '0.1', gain: 2.0}",
    ],
)
def test_the_fingerprint_ignores_what_does_not_decide_commands(everything, override):
    changed = parse_scenario(everything, "other", [override])
    assert changed.fingerprint == parse_scenario(everything, "s").fingerprint


def test_the_fingerprint_follows_what_decides_commands(everything):
    overrides = [
        "version=1",
        "rate=21",
        f"robots.ada.radius={math.nextafter(0.125, 1)}",
        "robots.ada.start.2=0",
        "robots.cy.goal.0=2",
        "robots.cy.pose_timeout=1",
        "graph=ring",
        "task.leaders=[bo]",
        "task.unstick=true",
        "barriers.collision.gain=0.1",
        "barriers.collective.robots=[ada, cy]",
        "barriers.scan=null",
        "coordination.boundary_layer=auto",
    ]
    prints = {parse_scenario(everything, "s", [override]).fingerprint for override in overrides}
    assert len(prints) == len(overrides)
    assert all(0 <= value < 2**48 for value in prints)


def test_the_fingerprint_is_the_same_on_every_host():
    # Robots and bags with different values refuse each other, so this changes only on purpose.
    assert parse_scenario(LEAST, "s").fingerprint == 59829110221825


def test_overrides_by_index_and_name(everything):
    overrides = [
        "robots.cy.radius=0.2",
        "robots.0.start.1=0.25",
        "barriers.obstacle_1.name=post.left",
        "barriers.post.left.radius=0.75",
        "barriers.connectivity=null",
        "barriers.7={type: obstacle, center: [4, 4], radius: 0}",
        "defaults.max_accel=null",
    ]
    scenario = parse_scenario(everything, "s", overrides)
    assert (scenario.robots[2].radius, scenario.robots[0].start.y) == (0.2, 0.25)
    assert (scenario.barriers[1].name, scenario.barriers[1].radius) == ("post.left", 0.75)
    assert (scenario.barriers[7].name, scenario.robots[0].max_accel) == ("obstacle_3", math.inf)
    assert parse_scenario(scenario.text, "s") == scenario


def test_overrides_create_missing_sections():
    overrides = ["task.gain=2", "faults.events.0={at: 1, crash: a}", "barriers.0.type=scan"]
    scenario = parse_scenario(LEAST, "s", overrides)
    assert scenario.task == GoTo(gain=2)
    assert scenario.faults.events == (Event(at=1, kind="crash", robots=("a",)),)
    assert scenario.barriers[0].name == "scan"


def test_aliases_and_merges_are_copies():
    text = """
    version: 1
    task: goto
    robots:
      - &first {name: a, start: [0, 0], goal: &home [5, 5], radius: 0.5}
      - {<<: *first, name: b, start: *home}
    """
    first, second = parse_scenario(text, "s", ["robots.b.goal.0=7"]).robots
    assert (first.goal, second.goal) == ((5, 5), (7, 5))
    assert (second.name, second.start, second.radius) == ("b", Pose(5, 5), 0.5)


@settings(max_examples=60)
@given(st.lists(st.tuples(*[st.integers(-12, 12)] * 2, st.integers(0, 3)), min_size=2, max_size=7))
def test_a_start_is_refused_exactly_when_two_robots_overlap(discs):
    robots = [{"name": f"r{i}", "start": d[:2], "radius": d[2]} for i, d in enumerate(discs)]
    overrides = [
        f"robots={json.dumps(robots)}",
        "task=external",
        "defaults.max_speed=1",
        "barriers=[{type: collision, margin: 1}]",
    ]
    if any(
        math.dist(a[:2], b[:2]) < a[2] + b[2] + 1 for i, a in enumerate(discs) for b in discs[:i]
    ):
        with pytest.raises(InputError, match="outside the safe set"):
            parse_scenario(LEAST, "s", overrides)
    else:
        assert len(parse_scenario(LEAST, "s", overrides).robots) == len(discs)
