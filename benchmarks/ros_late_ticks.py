"""The share of ticks that come late under `run`, with the world and the recorder running too."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.swap import swap
from safe_dist_cbf.scenario import Scenario, load_scenario


def measure(scenario: Scenario) -> str:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"{scenario.name}.yaml")
        file.write_text(scenario.text, encoding="utf-8")
        command = [sys.executable, "-m", "safe_dist_cbf", "run", file, "--out", folder]
        done = subprocess.run([*command, "--no-report"], capture_output=True, text=True)
        if not Path(folder, "summary.json").exists():
            raise SystemExit(done.stderr)
        summary = json.loads(Path(folder, "summary.json").read_text(encoding="utf-8"))
    late = sum(robot["late_ticks"] for robot in summary["robots"].values())
    ticks = sum(robot["ticks"] for robot in summary["robots"].values())
    return f"{late} of {ticks} ticks late, {late / ticks:.2%}; {summary['verdict']}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30)
    duration = f"duration={parser.parse_args().seconds}"
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f} before. Target: under 1% late.")
    for scenario in (
        load_scenario("formation", ["rate=50", duration]),
        swap(25, 0.0, 0, "rate=20", duration),
    ):
        print(f"{len(scenario.robots)} robots at {scenario.rate:g} Hz: {measure(scenario)}")


if __name__ == "__main__":
    main()
