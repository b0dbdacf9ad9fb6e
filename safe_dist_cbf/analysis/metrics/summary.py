"""A run's verdict and figures: summary.json, and what the terminal says."""

import json
import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from safe_dist_cbf.analysis.metrics.estimates import Estimates, describe_estimates
from safe_dist_cbf.analysis.metrics.findings import Finding
from safe_dist_cbf.analysis.metrics.judges import Closest
from safe_dist_cbf.analysis.metrics.robot_log import RobotSummary

VERSION = 1
_FINDINGS_DESCRIBED = 4


@dataclass(frozen=True, kw_only=True)
class Summary:
    """`doubts` say why the record cannot show that the run was safe; `notes` say the rest."""

    scenario: str
    law: str
    start: float = 0.0
    end: float
    complete: bool = True
    closest: dict[str, Closest | None]
    not_judged: list[str]
    arrival_time: float | None
    intervention: float | None
    infeasible_ticks: int
    robots: dict[str, RobotSummary]
    doubts: list[str]
    standing: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    estimates: dict[str, Estimates] = field(default_factory=dict)
    compare: dict[str, "Summary"] = field(default_factory=dict)

    @property
    def violated(self) -> list[str]:
        return [name for name, closest in self.closest.items() if closest and closest.violated]

    @property
    def verdict(self) -> str:
        return "violated" if self.violated else "unknown" if self.doubts else "safe"

    @property
    def safe(self) -> bool | None:
        """None when no violation was seen, but one could have been missed."""
        return {"safe": True, "violated": False, "unknown": None}[self.verdict]

    @property
    def exit_status(self) -> int:
        return {"safe": 0, "violated": 1, "unknown": 3}[self.verdict]

    @property
    def arrived(self) -> bool:
        return self.arrival_time is not None

    @property
    def min_barrier(self) -> dict[str, float | None]:
        return {name: closest.value if closest else None for name, closest in self.closest.items()}

    def headline(self) -> str:
        if self.violated:
            return f"Not safe: {', '.join(self.violated)} went below zero"
        if self.doubts:
            return "Unknown: no violation was seen, but one could have been missed"
        limits = [f"{', '.join(self.not_judged)} was not judged"] if self.not_judged else []
        if not self.complete:
            limits.append(f"the bag covers only {self.start:.1f} to {self.end:.1f} s")
        if limits:
            return f"Safe as far as is known: {', and '.join(limits)}"
        return "Safe: no barrier went below zero" if self.closest else "Safe: there is no barrier"

    def outcome(self) -> str:
        parts = [
            f"Not all had arrived at {self.end:.1f} s."
            if self.arrival_time is None
            else f"Arrived at {self.arrival_time:.1f} s."
        ]
        if self.intervention is not None:
            parts.append(f"Intervention {self.intervention:.4g}.")
        if self.infeasible_ticks:
            parts.append(f"{self.infeasible_ticks} infeasible ticks.")
        parts += [finding.describe() for finding in self.standing[:_FINDINGS_DESCRIBED]]
        if more := len(self.standing[_FINDINGS_DESCRIBED:]):
            parts.append(f"summary.json has {more} more such findings.")
        return " ".join(parts)

    def describe(self) -> str:
        lines = [f"{self.headline()}."]
        for name, closest in self.closest.items():
            if closest is None:
                lines.append(f"  {name}: never known")
            else:
                who = f" ({', '.join(closest.robots)})" if closest.robots else ""
                lines.append(f"  {name}: least {closest.value:.4g} at {closest.time:.2f} s{who}")
        lines += [f"  {name}: not judged" for name in self.not_judged]
        lines += [self.outcome(), *self.doubts, *self.notes, *describe_estimates(self.estimates)]
        return "\n".join(lines)

    def to_json(self) -> dict[str, Any]:
        document = {
            "version": VERSION,
            "scenario": self.scenario,
            "law": self.law,
            "verdict": self.verdict,
            "safe": self.safe,
            "arrived": self.arrived,
            "arrival_time": self.arrival_time,
            "start": self.start,
            "end": self.end,
            "complete": self.complete,
            "min_barrier": self.min_barrier,
            "min_barrier_at": {
                name: {"time": closest.time, "robots": closest.robots} if closest else None
                for name, closest in self.closest.items()
            },
            "not_judged": self.not_judged,
            "intervention": self.intervention,
            "infeasible_ticks": self.infeasible_ticks,
            "doubts": self.doubts,
            "notes": self.notes,
            "robots": {name: asdict(robot) for name, robot in self.robots.items()},
            "found_standing": [asdict(finding) for finding in self.standing],
            "estimates": {
                name: {key: asdict(estimate) for key, estimate in estimates.items()}
                for name, estimates in self.estimates.items()
            },
            "compare": {law: other.to_json() for law, other in self.compare.items()},
        }
        return {key: _strict(value) for key, value in document.items()}

    def write(self, path: Path) -> None:
        text = json.dumps(self.to_json(), indent=2, allow_nan=False)
        path.write_text(text + "\n", encoding="utf-8")


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _strict(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
