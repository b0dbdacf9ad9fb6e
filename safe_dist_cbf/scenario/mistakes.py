"""How the stages of loading say what is wrong. The loader adds the file and the line."""

import difflib
from collections.abc import Collection

KeyPath = tuple[str | int, ...]


class BadKeyError(Exception):
    """The value at `path` is wrong. The message gives the cause and the mend."""

    def __init__(self, path: KeyPath, message: str) -> None:
        super().__init__(message)
        self.path = path


def quote(text: str) -> str:
    """A user's text, short and with its invisible characters shown."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def show(name: str) -> str:
    """A name as it is, unless that could garble a message."""
    return name if name.isprintable() and 0 < len(name) <= 64 else quote(name)


def suggest(wrong: str, valid: Collection[str]) -> str:
    """A sentence that leads from an unknown name to the valid ones."""
    by_lower_case = {name.lower(): name for name in valid}
    close = difflib.get_close_matches(wrong[:100].lower(), by_lower_case, n=1)
    listed = ", ".join(list(valid)[:20]) + (", ..." if len(valid) > 20 else "")
    guess = f"Did you mean {by_lower_case[close[0]]}? " if close else ""
    return f"{guess}Choose from: {listed}." if valid else "There are none."


def describe_exception(error: BaseException) -> str:
    """An exception from the user's code in one line, with the place that raised it."""
    trace, place = error.__traceback__, ""
    while trace and not isinstance(error, SyntaxError | ImportError):
        place = f" ({trace.tb_frame.f_code.co_filename}, line {trace.tb_lineno})"
        trace = trace.tb_next
    return f"{type(error).__name__}: {error}{place}"
