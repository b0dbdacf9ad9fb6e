"""From a bag to trace.csv, summary.json and report.html."""

import dataclasses
from pathlib import Path

from safe_dist_cbf.analysis.metrics.pipeline import Analysis
from safe_dist_cbf.analysis.metrics.resampling import blocks_of_recording
from safe_dist_cbf.analysis.metrics.screening import Screening
from safe_dist_cbf.analysis.metrics.summary import Summary
from safe_dist_cbf.analysis.report.page import write_page
from safe_dist_cbf.recording.recording import Recording
from safe_dist_cbf.scenario.model import Scenario

TRACE, SUMMARY, PAGE = OUTPUTS = "trace.csv", "summary.json", "report.html"


def report_bag(
    bag: Path | str, out: Path, scenario: Scenario | None = None, *, page: bool = True
) -> Summary:
    """Write the outputs into `out`. Without `scenario`, the bag's own is used."""
    return report_recording(Recording(bag, scenario), out, page=page)


def report_recording(recording: Recording, out: Path, *, page: bool = True) -> Summary:
    analysis, summary = analyse_recording(recording, out / TRACE)
    summary.write(out / SUMMARY)
    if page:
        write_page(out / PAGE, [(analysis, summary)])
    return summary


def analyse_recording(recording: Recording, trace: Path | None = None) -> tuple[Analysis, Summary]:
    recording.require_poses()
    analysis, screening = Analysis(recording.scenario), Screening(recording)
    blocks = blocks_of_recording(recording, screening.events())
    analysis.consume(blocks, "analysing", recording.end, trace)
    summary = analysis.summarise()
    return analysis, dataclasses.replace(
        summary,
        start=recording.judged_from,
        complete=recording.complete,
        doubts=recording.doubts + summary.doubts + screening.doubts(),
        notes=recording.notes + screening.notes(),
        estimates=screening.estimates(),
    )
