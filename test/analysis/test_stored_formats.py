"""format_1/ is what `sim --bag` wrote in the first release. Never remake it: add another."""

import json
from pathlib import Path

import pytest

FORMAT_1 = Path(__file__).parent / "format_1"


def test_a_bag_of_format_1_still_gives_its_runs_summary(cli):
    then = json.loads((FORMAT_1 / "summary.json").read_text())
    result = cli("report", FORMAT_1 / "bag")
    now = result.summary
    assert (result.status, now["scenario"]) == (0, "crossing")
    assert then.keys() <= now.keys()
    for key in ("min_barrier", "intervention", "arrival_time"):
        assert now[key] == pytest.approx(then[key], abs=1e-9)
    for name, robot in then["robots"].items():
        for key in ("ticks", "restarts", "received", "held_by"):
            assert now["robots"][name][key] == pytest.approx(robot[key])
