"""The exceptions that this package raises on purpose, and their exit statuses."""


class SafeDistCbfError(Exception):
    """Root of them all. The message is complete, and fit to show without a traceback."""


class InputError(SafeDistCbfError):
    """A file, option or problem that the user gave is wrong."""


class RunError(SafeDistCbfError):
    """The input was good but the work could not be finished."""


BAD_INPUT, RUN_FAILED = 2, 3


def exit_status(error: Exception) -> int:
    return BAD_INPUT if isinstance(error, InputError) else RUN_FAILED
