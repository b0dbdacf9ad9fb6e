"""Times several contenders in turns, so that a busy machine slows them all alike."""

import gc
import statistics
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

Calls = Sequence[Callable[[], object]]


def cpu_seconds(pid: int) -> float:
    """Of all the process's threads, DDS's included."""
    files = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(file.read_text().split()[0]) for file in files) * 1e-9


def cpu_per_call(
    contenders: Mapping[str, Callable[[], Calls]], passes: int = 9, turns: int = 4
) -> dict[str, float]:
    """Each contender's mean CPU seconds for a call, all threads counted, in its median pass.

    A contender makes its calls afresh for each pass, off the clock. A first pass is thrown away.
    """
    means: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(1 + passes):
        calls = {name: prepare() for name, prepare in contenders.items()}
        spent = dict.fromkeys(contenders, 0.0)
        gc.freeze()  # The collector stays on, but need not search the recordings.
        for turn in range(turns):
            for name, each in calls.items():
                start, end = (len(each) * edge // turns for edge in (turn, turn + 1))
                spent[name] += _cpu_seconds(each[start:end])
        gc.unfreeze()
        for name, each in calls.items():
            means[name].append(spent[name] / len(each))
    return {name: statistics.median(each[1:]) for name, each in means.items()}


def _cpu_seconds(calls: Calls) -> float:
    start = time.process_time()
    for call in calls:
        call()
    return time.process_time() - start


def print_table(*rows: Sequence[object]) -> None:
    """As Markdown. The first row is the heading."""
    for row in (rows[0], ["---"] * len(rows[0]), *rows[1:]):
        print("|", " | ".join(map(str, row)), "|")


def against_target(ratio: float, *, at_least: float = 0.0, at_most: float = 0.0) -> str:
    met = ratio >= at_least if at_least else ratio <= at_most
    target = f"at least {at_least:g}x" if at_least else f"at most {at_most:g}x"
    return f"{ratio:.3g}x ({target}: {'met' if met else 'MISSED'})"
