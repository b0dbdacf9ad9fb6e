"""The `--out` folder, in which we replace only what we wrote ourselves."""

import hashlib
import json
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from safe_dist_cbf.errors import InputError

BAG = "bag"
MANIFEST = ".safe_dist_cbf.json"
_UNFINISHED = "unfinished"


@contextmanager
def output_folder(folder: Path, names: Iterable[str]) -> Iterator[Path]:
    """Clear the way for the files or folders `names`, and note afterwards that they are ours.

    A name is cleared only if the manifest lists it with the digest that it still has, so a file
    that someone put there or has edited since is refused before any work starts.
    """
    names = list(names)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        digests = _read_manifest(folder)
        present = [
            name for name in names if (folder / name).is_symlink() or (folder / name).exists()
        ]
        for name in present:
            if (folder / name).is_symlink() or digests.get(name) not in (
                _UNFINISHED,
                _digest(folder / name),
            ):
                raise InputError(
                    f"{folder / name} was not written by safe-dist-cbf, or was changed since. "
                    "Move it away, or choose another folder with --out."
                )
        _write_manifest(folder, digests | dict.fromkeys(names, _UNFINISHED))
        for name in present:
            if (folder / name).is_dir():
                shutil.rmtree(folder / name)
            else:
                (folder / name).unlink()
    except OSError as error:
        raise InputError(f"cannot write in {folder}: {error.strerror}. Change --out.") from error
    try:
        yield folder
    finally:
        for name in names:
            digests.pop(name, None)
            if (folder / name).exists():
                digests[name] = _digest(folder / name)
        _write_manifest(folder, digests)


def _read_manifest(folder: Path) -> dict[str, str]:
    path = folder / MANIFEST
    if not path.exists():
        return {}
    try:
        return dict(json.loads(path.read_text(encoding="utf-8"))["files"])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged. Delete it, or change --out.") from error


def _write_manifest(folder: Path, digests: dict[str, str]) -> None:
    (folder / MANIFEST).write_text(json.dumps({"version": 1, "files": digests}), encoding="utf-8")


def _digest(path: Path) -> str:
    digest = hashlib.sha256()
    for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
        digest.update(file.name.encode(errors="surrogateescape"))
        if file.is_file():
            with file.open("rb") as stream:
                while block := stream.read(1 << 20):
                    digest.update(block)
    return digest.hexdigest()
