"""The exceptions that this package raises on purpose."""


class SafeDistCbfError(Exception):
    """Root of them all. The message is complete, and fit to show without a traceback."""


class InputError(SafeDistCbfError):
    """A file, option or problem that the user gave is wrong (exit status 2)."""


class RunError(SafeDistCbfError):
    """The input was good but the work could not be finished (exit status 3)."""
