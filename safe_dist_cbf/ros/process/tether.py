"""`python -m safe_dist_cbf.ros.process.tether STARTER NICENESS PROGRAM...`

Becomes PROGRAM, which then dies with the process STARTER, as our own nodes do.
"""

import ctypes
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

_PR_SET_PDEATHSIG = 1


def main(starter: int, niceness: int, program: list[str]) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != starter:
        return
    os.nice(niceness)
    if niceness and os.getsid(0) == os.getpid():
        # Linux shares the CPU between sessions first, and this one is ours alone.
        with suppress(OSError):
            Path("/proc/self/autogroup").write_text(str(niceness), encoding="ascii")
    os.execv(program[0], program)


main(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3:])
