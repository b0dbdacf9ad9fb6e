"""The progress of work on a run or a bag, in its seconds."""

import sys

from tqdm import tqdm

from safe_dist_cbf.late_bar import late_bar


def progress_bar(label: str, total: float | None, unit: str = "s") -> tqdm:
    """On standard error; in a log, where each update stays, only every few seconds."""
    live = sys.stderr.isatty()
    counter = "{n:.0f} {unit}" if total is None else "|{bar}| {n:.0f}/{total:.0f} {unit}"
    return late_bar(
        desc=label,
        total=total,
        unit=unit,
        bar_format="{desc} " + counter + " [{elapsed}]",
        delay=0.5 if live else 2,
        mininterval=0.2 if live else 5,
        leave=not live,
    )


def advance(bar: tqdm, position: float) -> None:
    bar.update(min(max(position, 0), bar.total) - bar.n)
