"""Reads a map's YAML and image by the rules of Nav2's map_server, as of Jazzy."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from safe_dist_cbf.barriers.grid import FREE, MAX_CELLS, OCCUPIED, UNKNOWN, Grid, check_size
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.scenario.document import parse_document
from safe_dist_cbf.scenario.files import find_file, read_text
from safe_dist_cbf.scenario.mistakes import BadKeyError
from safe_dist_cbf.scenario.schema import Schema, published_schema
from safe_dist_cbf.scenario.values import read_values

MAX_PACKED = 1_500_000
"""Characters, so that a scenario's text with the map in it still loads."""

_FORMATS = {"PPM": "pgm", "PNG": "png", "BMP": "bmp", "JPEG": "jpg", "TIFF": "tif", "GIF": "gif"}


def read_map(name: str, folder: Path) -> Grid:
    """`name` is the YAML file, relative to `folder`. Raises InputError."""
    path = find_file(name, folder)
    keys = _read_keys(path)
    try:
        image = find_file(keys["image"], path.parent)
    except InputError as error:
        raise InputError(f"{path} names the image {error}") from error
    shades, transparent = _read_image(image)
    cells = _meanings(keys)[shades]
    if transparent is not None and keys.get("mode") != "raw":
        cells[transparent] = UNKNOWN
    grid = Grid.of(cells[::-1], keys["resolution"], tuple(keys["origin"]))
    if len(grid.cells) > MAX_PACKED:
        raise InputError(
            f"{image}: packs to {len(grid.cells):,} bytes, past the limit of {MAX_PACKED:,}. "
            "Clean the specks off the map, or save it at a coarser resolution."
        )
    return grid


def _read_keys(path: Path) -> dict[str, Any]:
    if path.suffix[1:].lower() in _FORMATS.values():
        raise InputError(f"{path}: is an image. Name the map's YAML file, which names the image.")
    root, schema = parse_document(read_text(path), lambda line: f"{path}, line {line}"), _schema()
    if not isinstance(root.value, dict):
        raise InputError(f"{path}: is not a map. It needs {', '.join(schema['required'])}.")
    known = {key: node for key, node in root.value.items() if key in schema["properties"]}
    try:
        keys: dict[str, Any] = read_values(root._replace(value=known), schema)
        if keys["free_thresh"] > keys["occupied_thresh"]:
            raise BadKeyError(("free_thresh",), "is above occupied_thresh. Swap them.")
    except BadKeyError as error:
        node = root.child(error.path[0])
        raise InputError(f"{node.origin if node else path}: {error.path[0]}: {error}") from error
    return keys


def _schema() -> Schema:
    grid = published_schema()["definitions"]["map"]["properties"]["grid"]["properties"]
    fraction = {"type": "number", "minimum": 0, "maximum": 1}
    required = {
        "image": {"type": "string", "minLength": 1},
        "resolution": grid["resolution"],
        "origin": grid["origin"],
        "negate": {
            "anyOf": [{"type": "integer"}, {"type": "boolean"}],
            "enum": [0, 1, False, True],
        },
        "occupied_thresh": fraction,
        "free_thresh": fraction,
    }
    mode = {"type": "string", "enum": ["trinary", "scale", "raw"]}
    return {"type": "object", "required": list(required), "properties": required | {"mode": mode}}


def _meanings(keys: dict[str, Any]) -> np.ndarray:
    """What each of the 256 shades stands for. A cell that is partly occupied is not free."""
    shades, meanings = np.arange(256), np.full(256, UNKNOWN, dtype=np.uint8)
    if keys.get("mode") == "raw":
        meanings[0], meanings[1:101] = FREE, OCCUPIED
        return meanings
    # In single precision, as there, which decides a shade that is right on a threshold.
    brightness = shades.astype(np.float32) / np.float32(255)
    occupancy = brightness if keys["negate"] else 1 - brightness
    free, occupied = np.float32(keys["free_thresh"]), np.float32(keys["occupied_thresh"])
    if keys.get("mode") == "scale":
        meanings[:] = np.where(100 * (occupancy - free) < 0.5 * (occupied - free), FREE, OCCUPIED)
    meanings[occupancy >= occupied] = OCCUPIED
    meanings[occupancy <= free] = FREE
    return meanings


def _read_image(path: Path) -> tuple[np.ndarray, np.ndarray | None]:
    """Each pixel's shade from 0 to 255, and whether it is at all transparent."""
    from PIL import Image, UnidentifiedImageError

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(path, formats=list(_FORMATS))
        with image:
            try:
                check_size(*image.size)
            except ValueError as error:
                raise InputError(f"{path}: {error}") from error
            return _pixels(image)
    except Image.DecompressionBombError as error:
        raise InputError(
            f"{path}: is far past the limit of {MAX_CELLS:,} cells. "
            "Crop the map, or save it at a coarser resolution."
        ) from error
    except UnidentifiedImageError as error:
        problem = "is not a whole PGM, PNG or BMP image" if path.stat().st_size else "is empty"
        raise InputError(f"{path}: {problem}. Copy or save the map again.") from error
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        if reason := getattr(error, "strerror", None):
            raise InputError(f"{path}: cannot read it: {reason}.") from error
        raise InputError(
            f"{path}: is cut short or damaged ({error}). Copy or save the map again."
        ) from error


def _pixels(image: Any) -> tuple[np.ndarray, np.ndarray | None]:
    clear = image.info.get("transparency")
    if image.mode.startswith("I"):  # 16 bits, which Pillow would clip and not scale.
        deep = np.asarray(image)
        return (deep.clip(0, 65535) // 257).astype(
            np.uint8
        ), None if clear is None else deep == clear
    if clear is None and "A" not in image.mode:
        return np.asarray(image.convert("L")), None
    image = image.convert("RGBA")
    return np.asarray(image.convert("L")), np.asarray(image.getchannel("A")) < 255
