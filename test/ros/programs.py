"""Runs our commands as a user does, and waits for things without assuming a fast machine."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import yaml

COMMAND = (sys.executable, "-m", "safe_dist_cbf")
ROOT = Path(__file__).parents[2]
_HARD_LIMIT = 240


def wait_for(condition, seconds=60.0):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return result


def is_running(pid):
    with suppress(FileNotFoundError, ProcessLookupError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


def write_scenario(folder, robots, name="team", defaults=None, **keys):
    """`robots` maps each name to its start and goal, and perhaps its own keys."""
    listed = [
        {"name": robot, "start": start, **({"goal": goal} if goal else {}), **dict(*own)}
        for robot, (start, goal, *own) in robots.items()
    ]
    document = {
        "version": 1,
        "rate": 20,
        "duration": 90,
        "defaults": {"radius": 0.15, "max_speed": 0.5} | (defaults or {}),
        "robots": listed,
        "task": {"type": "goto", "gain": 2},
        "barriers": [{"type": "collision"}],
    }
    path = folder / f"{name}.yaml"
    path.write_text(yaml.safe_dump(document | keys))
    return path


class Program:
    """`safe-dist-cbf WORDS`, or another `command`. An alarm ends it, whatever we do."""

    def __init__(self, *words, command=COMMAND, environment=None):
        self._log = tempfile.NamedTemporaryFile("a")  # noqa: SIM115
        self.process = subprocess.Popen(
            [*map(str, command), *map(str, words)],
            stdin=subprocess.DEVNULL,
            stdout=self._log,
            stderr=subprocess.STDOUT,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"} | (environment or {}),
            start_new_session=True,
            preexec_fn=_prepare_signals,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(30)
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        print(self.output)  # Shown if the test failed.
        self._log.close()

    @property
    def output(self):
        return Path(self._log.name).read_text(errors="replace")

    def find(self, pattern):
        return wait_for(lambda: re.search(pattern, self.output))

    @property
    def children(self):
        entries = (
            entry.rpartition(" ") for entry in self.find(r"processes: (.*)\n")[1].split(", ")
        )
        return {label: int(pid) for label, _, pid in entries}

    def signal(self, number):
        """To its whole group, as a terminal does."""
        os.killpg(self.process.pid, number)

    def wait(self):
        return self.process.wait(_HARD_LIMIT)


def _prepare_signals():
    signal.alarm(_HARD_LIMIT)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # A shell's background job would ignore it.
