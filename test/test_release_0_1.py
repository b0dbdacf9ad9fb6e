"""release_0_1/ is what release 0.1 shipped and wrote. Never remake it: add another."""

import json
from pathlib import Path

import pytest

from safe_dist_cbf import load_scenario

STORED = Path(__file__).parent / "release_0_1"
FINGERPRINTS = json.loads((STORED / "fingerprints.json").read_text())


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_a_scenario_file_keeps_the_fingerprint_that_its_bags_hold(name):
    assert load_scenario(STORED / "scenarios" / f"{name}.yaml").fingerprint == FINGERPRINTS[name]
