"""When a process should wind up."""

import os
import signal


class Lifetime:
    """Over at SIGINT, SIGTERM or SIGHUP, or once the process `starter` has died.

    A signal only sets a flag. rclpy's own handler would shut the context down, and then no last
    zero command could be sent. As a context manager, it puts the old handlers back.
    """

    def __init__(self, starter: int | None = None) -> None:
        self._parent = None if starter is None else os.getppid()
        self._ended = starter is not None and not _exists(starter)
        signals = [signal.SIGINT, signal.SIGTERM]
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # As it is under nohup.
            signals.append(signal.SIGHUP)
        self._handlers = {number: signal.signal(number, self._end) for number in signals}

    def __enter__(self) -> "Lifetime":
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    @property
    def over(self) -> bool:
        return self._ended or self._parent not in (None, os.getppid())

    def _end(self, *_: object) -> None:
        self._ended = True


def _exists(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True
