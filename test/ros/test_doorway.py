"""The shipped `doorway` as ROS processes."""

import json

import pytest

from safe_dist_cbf.cli.main import main

pytest.importorskip("rclpy")


def test_all_change_rooms_and_every_command_replays(start, tmp_path):
    assert start("run", "doorway", "--out", tmp_path, "--no-report").wait() == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["safe"]
    assert summary["arrived"]
    assert main(["replay", str(tmp_path / "bag")]) == 0
