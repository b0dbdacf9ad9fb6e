"""Barriers and tasks that a user writes."""

import sys

import pytest

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.scenario import load_scenario, parse_scenario

MODULE = """
from __future__ import annotations
from dataclasses import dataclass, field
from typing import Any, Literal
from safe_dist_cbf.barriers.base import Face, RobotBarrier, TeamBarrier
from safe_dist_cbf.tasks.base import Task

@dataclass(frozen=True, kw_only=True)
class Wall(RobotBarrier):
    x: float
    side: Literal["left", "right"] = "left"
    doors: list[tuple[float, float]] = ()
    count: int | None = 1
    extra: Any = None
    cache: object = field(init=False, default_factory=object, compare=False)

    def __post_init__(self):
        if self.x == 13:
            raise ValueError("x is unlucky. Choose another.")

    def faces(self, robot, x, y):
        yield Face(self.x - x, -1 / self.count, 0) if self.count else 0.0

@dataclass(frozen=True, kw_only=True)
class Altitude(TeamBarrier):
    def load(self, robot, x, y):
        return Face(1 / y, 0, 1)

@dataclass(frozen=True, kw_only=True)
class Drift(Task):
    heading: tuple[float, float] = (1, 0)

    def velocity(self, situation):
        return self.heading

@dataclass(frozen=True, kw_only=True)
class Unfinished(RobotBarrier):
    pass

class Undecorated(Wall):
    y: float = 0.0

def helper(**keys):
    raise SystemExit("called")
"""
SCENARIO = """
version: 1
robots: [{name: a, start: [0, 0], goal: [1, 0]}]
task: lab_rules:Drift
barriers: [{type: lab_rules.Wall, x: 2}]
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "lab_rules.py").write_text(MODULE)
    (tmp_path / "broken_rules.py").write_text("import math\nmath.sqrt(-1)")
    (tmp_path / "s.yaml").write_text(SCENARIO)
    yield tmp_path / "s.yaml"
    sys.modules.pop("lab_rules", None)


def test_fields_are_keys(file):
    keys = "side: RIGHT, doors: [[1, 2e0]], count: '3', extra: {b: [1e3, '1e3', no, ~], a: true}"
    scenario = load_scenario(file, [f"barriers.Wall={{type: lab_rules:Wall, x: 2, {keys}}}"])
    wall = scenario.barriers[0]
    assert (wall.name, wall.x, wall.side, wall.doors) == ("Wall", 2, "right", ((1, 2),))
    assert (wall.count, wall.extra) == (3, {"a": True, "b": (1000, "1e3", "no", None)})
    assert scenario.task.velocity(None) == (1, 0)
    assert parse_scenario(scenario.text, "s", import_from=file.parent) == scenario
    assert str(file.parent) not in sys.path


def test_the_fingerprint_covers_their_values(file):
    plain = load_scenario(file).fingerprint
    same = ["task.heading=[1.0, 0]", "barriers.0.type=lab_rules:Wall"]
    assert load_scenario(file, same).fingerprint == plain
    assert load_scenario(file, ["barriers.0.extra=[1]"]).fingerprint != plain


def test_text_alone_imports_nothing(file, monkeypatch):
    monkeypatch.syspath_prepend(file.parent)
    with pytest.raises(InputError, match=r"task\.type: lab_rules:Drift is Python code"):
        parse_scenario(SCENARIO, "bag")
    assert "lab_rules" not in sys.modules


def test_each_scenario_gets_the_module_beside_it(file):
    other = file.parent / "other"
    other.mkdir()
    (other / "lab_rules.py").write_text(MODULE.replace("= (1, 0)", "= (0, 1)"))
    (other / "s.yaml").write_text(SCENARIO)
    headings = [load_scenario(path).task.heading for path in (file, other / "s.yaml", file)]
    assert headings == [(1, 0), (0, 1), (1, 0)]


def test_a_module_named_like_one_of_pythons_is_explained(file):
    (file.parent / "json.py").write_text(MODULE)
    with pytest.raises(InputError, match="Python already has a module json"):
        load_scenario(file, ["task=json:Drift"])


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("barriers.0.x=null", r"barriers\.0\.x: is missing"),
        ("barriers.0.x=far", "must be a number"),
        ("barriers.0.x=13", r"barriers\.0: x is unlucky\. Choose another\.$"),
        ("barriers.0.x=-1", "outside the safe set of barrier 'Wall': h = -1"),
        ("barriers.0.sid=left", r"Did you mean side\?"),
        ("barriers.0.cache=1", "is not a key here"),
        ("barriers.0.side=up", "Choose from: left, right"),
        ("barriers.0.doors=[[1]]", r"doors\.0: takes at least 2"),
        ("barriers.0.count=1.5", "must be a whole number or null"),
        ("barriers.0.count=0", r"Wall gave 0\.0\. It must give Face"),
        ("barriers.0.gain=-1", "must be at least"),
        ("barriers.0={type: lab_rules:Altitude}", "bound: is missing"),
        (
            "barriers.0={type: lab_rules:Altitude, bound: 1}",
            r"ZeroDivision.*lab_rules\.py, line 27",
        ),
        ("barriers.0.type=lab_rules:Wal", r"Did you mean Wall\?"),
        ("barriers.0.type=lab_rules:helper", "no subclass of RobotBarrier or TeamBarrier"),
        ("barriers.0.type=lab_rules:Drift", "no subclass of RobotBarrier or TeamBarrier"),
        ("barriers.0.type=lab_rules:Unfinished", "Define faces"),
        ("barriers.0.type=lab_rules:Undecorated", "Put @dataclass"),
        ("task=absent_rules:Drift", "cannot import absent_rules: .* or on PYTHONPATH"),
        ("task=broken_rules:Drift", r"ValueError: .*broken_rules\.py, line 2"),
    ],
)
def test_mistakes(file, override, message):
    with pytest.raises(InputError, match=message):
        load_scenario(file, [override])
