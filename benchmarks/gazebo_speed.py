"""How near to real time `formation` runs in Gazebo, and whose CPU that takes. Linux only."""

import argparse
import os
import tempfile
import time
from collections import Counter
from pathlib import Path

from benchmarks.stopwatch import cpu_seconds
from safe_dist_cbf.ros.lifetime import Lifetime
from safe_dist_cbf.ros.process.network import private_network
from safe_dist_cbf.ros.process.plan import Planner
from safe_dist_cbf.ros.process.supervisor import Supervisor
from safe_dist_cbf.ros.process.team_run import TeamRun

SETTLED = 2.0


def measure(folder: Path, seconds: float) -> list[tuple[float, float, Counter]]:
    """(team time, real time, CPU seconds of each kind of process), about once a second."""
    planner = Planner("formation", [f"duration={SETTLED + seconds}"], folder, "gazebo")
    progress, readings = folder / "progress.json", []
    plan = [*planner.gazebo(window=False), *planner.team(folder / "bag", progress)]

    def read(team_time: float, _ticks: object) -> None:
        if team_time >= SETTLED + len(readings):
            used = Counter(run=time.process_time())
            for process in plan:
                used[process.role] += cpu_seconds(supervisor.children[process.label].pid)
            readings.append((team_time, time.monotonic(), used))

    arguments = ["-p", "use_sim_time:=true", "--log-level", "error"]
    with (
        private_network(folder, len(plan)) as environment,
        Lifetime() as lifetime,
        Supervisor(plan, environment, arguments) as supervisor,
    ):
        TeamRun(planner.scenario, supervisor, progress, restart=False).follow(lifetime, read)
    return readings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=25, help="of simulated time")
    load = os.getloadavg()[0]
    with tempfile.TemporaryDirectory() as folder:
        first, *_, last = measure(Path(folder), parser.parse_args().seconds)
    simulated, real, used = (end - start for start, end in zip(first, last, strict=True))
    print("CPU seconds for each simulated second:")
    for role, seconds in used.most_common():
        print(f"  {role:11} {seconds / simulated:.3f}")
    ours = used.total() - used["gazebo"]
    print(f"ours over Gazebo's: {ours / used['gazebo']:.2f} (target: under 1)")
    print(f"{simulated / real:.2f} of real time (target: at least 0.8 on two idle cores)")
    print(f"{os.cpu_count()} cores, load {load:.1f} before")


if __name__ == "__main__":
    main()
