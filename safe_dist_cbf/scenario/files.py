"""Finds a scenario and the files that it names, and decodes text, however an editor saved it."""

import codecs
import contextlib
import os
import re
import unicodedata
from pathlib import Path, PureWindowsPath

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.scenario.document import MAX_CHARACTERS
from safe_dist_cbf.scenario.mistakes import show, suggest

SHIPPED = Path(__file__).parent / "shipped"

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_MAX_BYTES = 4 * (MAX_CHARACTERS + 1)


def shipped_names() -> list[str]:
    """The scenarios that can be loaded by name."""
    return sorted(path.stem for path in SHIPPED.glob("*.yaml"))


def find_scenario(file_or_name: str | Path) -> Path:
    """The file itself, or else the shipped scenario of that name."""
    name = str(file_or_name)
    file = os.path.expanduser(name)  # Launch arguments reach us without a shell.
    if os.path.exists(file) and not os.path.isdir(file):
        return Path(file)
    if name in shipped_names():
        return SHIPPED / f"{name}.yaml"
    problem = "is a folder, not a scenario file" if os.path.isdir(file) else "no such file"
    raise InputError(
        f"{name}: {problem}. Give a YAML file or the name of a shipped scenario. "
        + suggest(name, shipped_names())
    )


def scenario_folder(file_or_name: str | Path) -> Path:
    """The folder in which a scenario's own barrier and task classes are looked for first."""
    return find_scenario(file_or_name).absolute().parent


def find_file(name: str, folder: Path) -> Path:
    """The file that `name` means from `folder`, even if it was written on Windows or a Mac."""
    as_written, windows = folder / os.path.expanduser(name), PureWindowsPath(name)
    if os.path.isfile(as_written):
        return as_written
    if windows.drive:  # That drive is not here, so the file came along with the one that names it.
        parts = windows.parts[1:]
        paths = [folder.joinpath(*parts[start:]) for start in range(len(parts))]
    else:
        paths = [folder / os.path.expanduser(name.replace("\\", "/"))]
    for path in map(_in_any_case, paths):
        if os.path.isfile(path):
            return path
    shown = name if windows.drive else str(as_written)
    problem = "is not a file" if os.path.exists(as_written) else "no such file"
    raise InputError(
        f"{shown if shown.isprintable() else show(shown)}: {problem}. "
        f"Give its path from {folder.absolute()}."
    )


def _in_any_case(path: Path) -> Path:
    """`path`, with each part that is missing replaced by the only one that is spelt like it."""

    def spelling(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()

    found = Path()
    for part in path.parts:
        alike = []
        if not os.path.exists(found / part):
            with contextlib.suppress(OSError, ValueError):
                alike = [name for name in os.listdir(found) if spelling(name) == spelling(part)]
        found /= alike[0] if len(alike) == 1 else part
    return found


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            data = stream.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}.") from error
    if len(data) > _MAX_BYTES:
        raise InputError(f"{path}: is longer than the limit of {MAX_CHARACTERS:,} characters.")
    encoding = _encoding(data)
    if encoding == "utf-8":
        data = re.sub(rb"[\x80-\xff]+", lambda run: _as_utf8(run[0]), data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: is not whole {encoding} text. Save it as UTF-8.") from error


def _as_utf8(run: bytes) -> bytes:
    """Mends a run of non-ASCII bytes from a Windows code page, which no file declares.

    A letter or two among ASCII is taken for a Western accent. More could be any script, and
    becomes U+FFFD, which passes in a comment and is refused in a value.
    """
    try:
        run.decode()
    except UnicodeDecodeError:
        return (run.decode("cp1252", errors="replace") if len(run) <= 2 else "\ufffd").encode()
    return run


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # With no mark, the zero bytes of the first character tell (YAML 1.2, section 5.2).
    match [byte == 0 for byte in data[:4]]:
        case [True, True, True, False]:
            return "utf-32-be"
        case [False, True, True, True]:
            return "utf-32-le"
        case [True, False, *_]:
            return "utf-16-be"
        case [False, True, *_]:
            return "utf-16-le"
    return "utf-8"
