"""Runs the examples in docs/extending.md."""

import re
import sys
from pathlib import Path

import pytest

from benchmarks.outcome import outcome_of
from safe_dist_cbf import State, load_scenario

MANUAL = (Path(__file__).parents[2] / "docs" / "extending.md").read_text(encoding="utf-8")
CLASSES, SCENARIO, PROGRAM = re.findall(r"```\w+\n(.*?)```", MANUAL, re.DOTALL)


@pytest.fixture
def garden(tmp_path):
    def load(*overrides, classes=CLASSES):
        (tmp_path / "garden.py").write_text(classes)
        (tmp_path / "garden.yaml").write_text(SCENARIO)
        return load_scenario(tmp_path / "garden.yaml", overrides)

    yield load
    sys.modules.pop("garden", None)


def test_the_users_barriers_hold_where_the_users_task_would_break_them(garden):
    filtered, unfiltered = outcome_of(garden()), outcome_of(garden("coordination.law=none"))
    assert filtered.safe
    assert filtered.arrival_time is not None
    assert max(unfiltered.least["Leash"], unfiltered.least["Northing"]) < 0


@pytest.mark.parametrize("sound", ["-2 * y, curvature", "y, 0, 1)", "dx - sin"])
def test_a_class_that_gives_nan_stops_the_robot(garden, sound):
    where = "dx" if "dx" in sound else "x"
    broken = CLASSES.replace(sound, f"(math.nan if -1.3 < {where} < 2.8 else 1) * {sound}")
    outcome = outcome_of(garden("duration=8", "task.swirl=0", classes=broken))
    decision = outcome.last.ticks[0].decision
    assert decision.status.state is State.NOT_FINITE
    assert not any(decision.twist)


def test_the_python_example_runs():
    names = {}
    exec(PROGRAM, names)
    assert len(names["speeds"]) == 10
