"""Runs the programs in examples/, and the one in docs/extending.md."""

import ast
import math
import re
import shutil
import sys

import pytest
from ros.programs import ROOT, Program

import safe_dist_cbf
from benchmarks.outcome import outcome_of
from safe_dist_cbf import InputError, State, load_scenario

EXAMPLES = ROOT / "examples"


@pytest.fixture
def example(tmp_path):
    """Loads a copy of an example, in whose module `edit` replaces one text with another."""

    def load(name, *overrides, edit=("", "")):
        source = (EXAMPLES / f"{name}.py").read_text()
        assert edit[0] in source
        (tmp_path / f"{name}.py").write_text(source.replace(*edit))
        return load_scenario(shutil.copy(EXAMPLES / f"{name}.yaml", tmp_path), overrides)

    yield load
    for path in tmp_path.glob("*.py"):
        sys.modules.pop(path.stem, None)


def test_own_barriers_hold_the_robots_at_their_edges(example):
    filtered = outcome_of(example("own_barrier"))
    unfiltered = outcome_of(example("own_barrier", "coordination.law=none"))
    for barrier in ("Tether", "SumOfY"):
        assert unfiltered.least[barrier] < 0 <= filtered.least[barrier] < 0.1


def test_an_own_barrier_refuses_a_key_in_its_own_words(example):
    with pytest.raises(InputError, match="length must be above zero"):
        example("own_barrier", "barriers.1.length=0")


def test_an_own_task_is_followed_and_made_safe(example):
    filtered = outcome_of(example("own_task"))
    assert filtered.safe
    assert filtered.arrival_time > 8
    assert not outcome_of(example("own_task", "coordination.law=none")).safe


@pytest.mark.parametrize(
    ("name", "sound"),
    [("own_barrier", "-2 * y, curv"), ("own_barrier", "y, 0, 1)"), ("own_task", "-self.gain * y")],
)
def test_a_class_that_gives_nan_stops_the_robot(example, name, sound):
    broken = f"(float('nan') if x < -1.1 or 0 < x < 0.9 else 1) * {sound}"
    outcome = outcome_of(example(name, "duration=4", edit=(sound, broken)))
    decision = outcome.last.ticks[0].decision
    assert decision.status.state is State.NOT_FINITE
    assert not any(decision.twist)


def test_robots_swap_places_over_another_middleware():
    with Program(EXAMPLES / "own_middleware.py", command=[sys.executable]) as program:
        assert program.wait() == 0
        ends = re.findall(r"is at (\(.*\)): at its goal", program.output)
    assert len(ends) == 2
    for end, goal in zip(ends, [(1, 0), (0, 0)], strict=True):
        assert math.dist(ast.literal_eval(end), goal) < 0.06


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_an_example_imports_only_public_names(path):
    public = {each.__name__: each.__all__ for each in (safe_dist_cbf, safe_dist_cbf.scenario)}
    imports = [n for n in ast.walk(ast.parse(path.read_text())) if isinstance(n, ast.ImportFrom)]
    ours = [node for node in imports if node.module.startswith("safe_dist_cbf")]
    assert ours
    assert all(name.name in public[node.module] for node in ours for name in node.names)


def test_the_manuals_program_runs():
    (program,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/extending.md").read_text(), re.S)
    names = {}
    exec(program, names)
    assert len(names["speeds"]) == 10
