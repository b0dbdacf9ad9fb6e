"""A tick that stalls sends zero, and its record says so."""

import pytest
from ros.programs import write_scenario

from safe_dist_cbf.cli.main import main
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.recording.recording import Recording, TickEvent
from safe_dist_cbf.scenario import load_scenario

pytest.importorskip("rclpy")

STALLING = """
import dataclasses, os, time
from safe_dist_cbf.tasks.goto import GoTo

@dataclasses.dataclass(frozen=True, kw_only=True)
class Stalling(GoTo):
    def velocity(self, situation):
        if situation.pose.x > 0.2 and os.environ.pop("STALL", ""):
            time.sleep(0.15)
        return super().velocity(situation)
"""


def test_a_late_tick_is_recorded_and_replayed_as_the_zero_that_was_sent(start, tmp_path):
    (tmp_path / "stalling.py").write_text(STALLING)
    keys = {"task": {"type": "stalling:Stalling", "gain": 2}, "defaults": {"max_accel": 2}}
    path = write_scenario(tmp_path, {"a": ([0, 0], [1, 0])}, **keys)
    run = start("run", path, "--out", tmp_path / "out", "--no-report", environment={"STALL": "1"})
    assert run.wait() == 0

    recording = Recording(tmp_path / "out" / "bag", load_scenario(str(path)))
    ticks = [event.tick for event in recording.events() if isinstance(event, TickEvent)]
    stalled = next(tick for tick in ticks if tick.inputs.pose and tick.inputs.pose.x > 0.2)
    assert stalled.decision.status.state == State.LATE
    assert not any((*stalled.decision.twist, *stalled.decision.velocity))
    words = ["replay", tmp_path / "out" / "bag", "--scenario", path, "--out", tmp_path / "again"]
    assert main(list(map(str, words))) == 0
