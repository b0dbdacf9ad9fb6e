"""What a first pass through a bag learns of its clocks. Times are in nanoseconds."""

import itertools
import math
import statistics

from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.recording.clocks import SAME_CLOCK, SAME_SIMULATED_CLOCK, Stamps
from safe_dist_cbf.recording.messages import NANOSECONDS
from safe_dist_cbf.recording.progress_bar import progress_bar
from safe_dist_cbf.recording.readings import Reading, Readings, Source
from safe_dist_cbf.recording.tick_record import decode_heading

_PERIODS_SAMPLED = 200


class Survey:
    """`simulated` says that time is /clock's. `first_ticks` has each robot's lowest tick number."""

    def __init__(self, simulated: bool) -> None:
        self.simulated = simulated
        self.stamps: dict[Source, Stamps] = {}
        self.fingerprints: set[int] = set()
        self.tick_versions: set[int] = set()
        self.first_ticks: dict[str, int] = {}
        self._early_receipts: dict[str, list[int]] = {}
        # For each controller, its earliest estimate of t = 0 by receipts and by its own stamps.
        self._origins: dict[Source, tuple[int, int]] = {}
        self._latest_receipt = self._disorder = 0

    def observe(self, reading: Reading) -> None:
        source, receipt, stamp, content = reading
        self._latest_receipt = max(self._latest_receipt, receipt)
        self._disorder = max(self._disorder, self._latest_receipt - receipt)
        if not isinstance(content, Pose | list):
            return
        if source not in self.stamps:
            self.stamps[source] = Stamps(SAME_SIMULATED_CLOCK if self.simulated else SAME_CLOCK)
        self.stamps[source].observe(receipt, stamp)
        if isinstance(content, Pose):
            if self.stamps[source].count <= _PERIODS_SAMPLED:
                self._early_receipts.setdefault(source.robot, []).append(receipt)
            return
        heading = decode_heading(content)
        self.fingerprints.add(int(heading.fingerprint))
        self.tick_versions.add(int(heading.version))
        number = int(heading.number)
        self.first_ticks[source.robot] = min(number, self.first_ticks.get(source.robot, number))
        if stamp is not None and math.isfinite(heading.team_time):
            elapsed = round(heading.team_time * NANOSECONDS)
            estimate = receipt - elapsed, stamp - elapsed
            by_receipt, by_stamp = self._origins.get(source, estimate)
            self._origins[source] = min(by_receipt, estimate[0]), min(by_stamp, estimate[1])

    @property
    def pose_stamps(self) -> dict[str, Stamps]:
        return {s.robot: stamps for s, stamps in self.stamps.items() if s.incarnation is None}

    @property
    def patience(self) -> int:
        """How far a message's time can lie before the receipt of one that precedes it."""
        return self._disorder + max((s.longest_delay for s in self.stamps.values()), default=0)

    def pose_period(self, robot: str) -> float:
        receipts = self._early_receipts.get(robot, [])
        periods = [later - earlier for earlier, later in itertools.pairwise(receipts)]
        return statistics.median(periods or [0])

    def origins(self) -> list[int]:
        """When the team started, by each controller that says so."""
        return [
            self.stamps[source].place(by_receipt, by_stamp) if self.simulated else by_receipt
            for source, (by_receipt, by_stamp) in self._origins.items()
        ]


def take_survey(readings: Readings) -> Survey:
    survey = Survey(simulated=False)
    with progress_bar("reading the bag", None, "messages") as bar:
        for reading in readings:
            if readings.clock_seen and not survey.simulated:
                survey = Survey(simulated=True)  # What came before /clock has no known time.
            survey.observe(reading)
            bar.update()
    return survey
