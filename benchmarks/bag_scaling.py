"""What `report` and `replay` cost on a bag ten times as long as the demo's.

Run `python -m benchmarks.bag_scaling`. The kernel measures each command as a process of its own.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path


def measure(*words: object) -> tuple[float, float]:
    """CPU seconds and peak megabytes of one `safe-dist-cbf` command."""
    command = [sys.executable, "-m", "safe_dist_cbf", *map(str, words)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{' '.join(command)} exited with {process.returncode}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def record(out: Path, *settings: str) -> float:
    """Simulate the demo into a bag, and give its length in seconds."""
    overrides = [word for setting in settings for word in ("--set", setting)]
    measure("sim", "formation", "--bag", "--no-report", "--out", out, *overrides)
    return float(json.loads((out / "summary.json").read_text())["end"])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        short, long = Path(folder, "short"), Path(folder, "long")
        length = record(short)
        # Noisy poses and a tolerance that is never met keep the team moving to the end.
        restless = "task.tolerance=1e-6", "faults.pose_noise=0.005", "defaults.pose_error=0.005"
        longer = record(long, f"duration={10 * length}", *restless)
        print(f"bags of {length:.1f} and {longer:.1f} s")
        for command in ("report", "replay"):
            costs = [measure(command, out / "bag", "--out", out) for out in (short, long)]
            for unit, first, second in zip(("CPU s", "MB at peak"), *costs, strict=True):
                print(f"{command}: {first:.1f} and {second:.1f} {unit}, {second / first:.2f} times")
        sizes = [(out / "report.html").stat().st_size / 1e6 for out in (short, long)]
        print(f"page: {sizes[0]:.2f} and {sizes[1]:.2f} MB")


if __name__ == "__main__":
    main()
