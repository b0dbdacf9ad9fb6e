"""Things that stand in a simulated world, and that no agent is told of."""

import numpy as np
import pytest
from core.kit import scenario_of

from benchmarks.outcome import outcome_of
from safe_dist_cbf import InputError
from safe_dist_cbf.analysis.metrics.truth import barrier_values
from safe_dist_cbf.analysis.report.outlines import outlines
from safe_dist_cbf.scenario import parse_scenario

JOURNEY = (0, 0), (2, 0)
PILLAR = {"type": "obstacle", "center": [1, 0], "radius": 0.2}


def test_a_robot_with_no_laser_drives_into_an_unlisted_thing_and_is_judged_for_it():
    scenario = scenario_of(JOURNEY, unlisted=[PILLAR])
    assert outcome_of(scenario).least == {"unlisted_obstacle": pytest.approx(-0.3, abs=0.02)}
    assert scenario.fingerprint == scenario_of(JOURNEY).fingerprint
    assert parse_scenario(scenario.text, "test") == scenario
    assert [outline.barrier for outline in outlines(scenario, 0.0)] == ["unlisted_obstacle"]


def test_a_scan_is_judged_by_the_nearest_unlisted_thing():
    scenario = scenario_of(
        JOURNEY,
        unlisted=[PILLAR, PILLAR | {"center": [0, 2]}],
        barriers=[{"type": "scan", "margin": 0.05}],
    )
    judged = barrier_values(scenario, np.zeros(2), np.array([[[0, 0]], [[0, 1.5]]]))
    assert list(judged) == ["scan"]
    assert judged["scan"].values == pytest.approx([0.65, 0.15])


@pytest.mark.parametrize(
    ("thing", "words"),
    [
        ({"type": "collision"}, "unlisted.0.type: .* is not known.*obstacle"),
        (PILLAR | {"center": [0.2, 0]}, "robots.a.start: overlaps 'unlisted_obstacle'"),
        (PILLAR | {"name": "collision"}, "unlisted.0.name: 'collision' is already the name"),
        (PILLAR | {"radius": -1}, "unlisted.0.radius: is -1"),
    ],
)
def test_a_bad_unlisted_thing_is_refused(thing, words):
    with pytest.raises(InputError, match=words):
        scenario_of(JOURNEY, unlisted=[thing])
