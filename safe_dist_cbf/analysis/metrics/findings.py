"""Who was found standing, when, and in what disc."""

from dataclasses import dataclass

from safe_dist_cbf.controller.events import Tick
from safe_dist_cbf.controller.safety.lease import witnesses_of
from safe_dist_cbf.controller.team import Team

FINDINGS_LISTED = 1000
_LONGEST_BREAK = 1.0


@dataclass
class Finding:
    """From `start` to `end`, its witnesses took `robot` to stand. The disc holds its whole body."""

    robot: str
    start: float
    end: float
    center: tuple[float, float]
    radius: float

    def describe(self) -> str:
        x, y = self.center
        return (
            f"{self.robot} was found standing from {self.start:.1f} to {self.end:.1f} s, "
            f"within {self.radius:.2f} m of ({x:.2f}, {y:.2f})."
        )


class Findings:
    """Follows each robot's witnesses. A teammate further off learns later, and lets go later."""

    def __init__(self, team: Team) -> None:
        self._team, self._latest = team, dict[str, Finding]()
        self._time = 0.0
        self.listed: list[Finding] = []

    def add(self, time: float, tick: Tick) -> None:
        index, self._time = self._team.index, time
        for robot, x, y, radius in tick.decision.status.standing:
            if robot not in index or index[tick.robot] not in witnesses_of(
                index[robot], len(index)
            ):
                continue
            finding = self._latest.get(robot)
            if finding is None or time - finding.end > _LONGEST_BREAK:
                finding = self._latest[robot] = Finding(robot, time, time, (x, y), radius)
                if len(self.listed) < FINDINGS_LISTED:
                    self.listed.append(finding)
            finding.end, finding.center, finding.radius = time, (x, y), radius

    def current(self) -> list[Finding]:
        return [each for each in self._latest.values() if self._time - each.end <= _LONGEST_BREAK]
