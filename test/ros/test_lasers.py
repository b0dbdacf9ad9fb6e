"""Lasers on real topics."""

import json

import pytest
from ros.programs import write_scenario

from safe_dist_cbf.cli.main import main

pytest.importorskip("rclpy")


def test_run_rounds_a_pillar_that_only_the_laser_knows_of_and_replays(start, tmp_path):
    scenario = write_scenario(
        tmp_path,
        {"a": ([0, 0], [1.6, 0])},
        barriers=[{"type": "scan", "margin": 0.02}],
        unlisted=[{"type": "obstacle", "center": [0.8, 0.05], "radius": 0.15}],
    )
    assert start("run", scenario, "--out", tmp_path / "out").wait() == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert (summary["safe"], summary["arrived"], summary["not_judged"]) == (True, True, [])
    assert main(["replay", str(tmp_path / "out" / "bag")]) == 0
