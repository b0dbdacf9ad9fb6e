"""How the recorder tells `run` where the team is: a file with each robot's newest tick record."""

import json
from collections.abc import Sequence
from pathlib import Path

from safe_dist_cbf.controller.events import Tick
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.recording.tick_record import decode_tick


def write_progress(path: Path, records: list[Sequence[float]]) -> None:
    draft = path.with_suffix(".draft")
    draft.write_text(json.dumps(records), encoding="utf-8")
    draft.replace(path)


def read_progress(path: Path, team: Team) -> list[Tick]:
    """The ticks of the robots heard so far."""
    if not path.exists():
        return []
    return [decode_tick(team, record) for record in json.loads(path.read_text(encoding="utf-8"))]
