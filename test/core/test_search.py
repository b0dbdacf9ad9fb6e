"""Small bounds of the exhaustive searches in benchmarks/search, and proof that they can fail."""

import pytest

from benchmarks.search import standing, stops
from benchmarks.search.engine import search


@pytest.mark.parametrize(
    "model",
    [
        standing.Model(standing.Bounds(5, 1, restarts=1, asks=(2, 1, 0))),
        standing.Model(standing.Bounds(5, 2, held=1, pause=2)),
        stops.Model(stops.Bounds(3, 0)),
        stops.Model(stops.Bounds(2, 1, held=True)),
    ],
    ids=["standing, a restart", "standing, a late packet", "stops", "stops, both"],
)
def test_no_run_of_three_robots_goes_wrong(model):
    assert search(model).counterexample == []


@pytest.mark.parametrize(
    ("module", "rule"),
    [(module, rule) for module in (standing, stops) for rule in module.WEAKENINGS],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_run_goes_wrong_when_a_rule_is_weakened(module, rule):
    assert search(module.weakened(rule)).counterexample
