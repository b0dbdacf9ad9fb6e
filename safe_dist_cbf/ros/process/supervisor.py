"""Starts a plan's processes, notices their deaths, and leaves none behind."""

import os
import signal
import subprocess
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.process.plan import ENVIRONMENT, Process, Program

_GRACE = 10.0


class Supervisor:
    """A context manager. `children` maps each process's label to its current `Popen`."""

    def __init__(
        self,
        plan: Iterable[Process | Program],
        environment: Mapping[str, str],
        ros_arguments: Sequence[str] = (),
    ) -> None:
        self._plan = list(plan)
        self._environment = {**os.environ, **ENVIRONMENT, **environment}
        self._ros_arguments = ["--ros-args", *ros_arguments]
        self.children: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> "Supervisor":
        try:
            for process in self._plan:
                self.start(process)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        # Controllers go first, so that the others are still there for their last zero command.
        self._stop(process for process in self._plan if process.role == topics.CONTROLLER)
        self._stop(self._plan)

    def start(self, process: Process | Program) -> None:
        self.children[process.label] = subprocess.Popen(
            process.command() + (self._ros_arguments if isinstance(process, Process) else []),
            env={**self._environment, **process.environment},
            stdin=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C comes to us alone, and we stop them in order.
        )

    def dead(self) -> list[Process | Program]:
        return [p for p in self._plan if self.children[p.label].poll() is not None]

    def was_killed(self, process: Process | Program) -> bool:
        """Whether a signal ended it, and not a fault of its own that would only happen again."""
        return self.children[process.label].returncode <= 0

    def describe_death(self, process: Process | Program) -> str:
        child = self.children[process.label]
        status = child.returncode
        how = f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
        return f"{process.label} (process {child.pid}) {how}"

    def describe_children(self) -> str:
        return ", ".join(f"{label} {child.pid}" for label, child in self.children.items())

    def _stop(self, processes: Iterable[Process | Program]) -> None:
        children = [self.children[p.label] for p in processes if p.label in self.children]
        for child in children:
            child.terminate()
            child.send_signal(signal.SIGCONT)
        deadline = time.monotonic() + _GRACE
        for child in children:
            with suppress(subprocess.TimeoutExpired):
                child.wait(max(deadline - time.monotonic(), 0))
            child.kill()
            child.wait()
