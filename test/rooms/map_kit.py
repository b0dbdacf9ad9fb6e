"""Small maps, saved as Nav2 saves them."""

import json

import numpy as np
from PIL import Image

from safe_dist_cbf import load_scenario

SHADES = {".": 254, "?": 205, "#": 0}
KEYS = {
    "resolution": 0.5,
    "origin": [0, 0, 0],
    "negate": 0,
    "occupied_thresh": 0.65,
    "free_thresh": 0.196,
}
ROOMS = """
    ....#...?
    ....#...?
    .........
    .........
    ....#..##
"""
FURNISHED = [
    "barriers.1={type: wall, points: [[0.3, 1.6], [1.5, 1.6], [1.5, 2.2]], thickness: 0.2}",
    "barriers.2={type: obstacle, polygon: [[3, 1.6], [3.8, 1.6], [3.4, 1.9], [3.4, 2.4]]}",
]
FURNISHED_PLACES = {
    (2.25, 2.25): "5b6775",
    (4.25, 2.25): "dfe4ea",
    (3.75, 0.25): "5b6775",
    (1.55, 1.9): "5b6775",
    (3.3, 1.75): "f6e3de",
    (1.2, 1.85): "ffffff",
    (3.7, 2.1): "ffffff",
}


def shades_of(picture):
    return np.array([[SHADES[cell] for cell in row] for row in picture.split()], dtype=np.uint8)


def save_map(folder, pixels=ROOMS, name="map.pgm", **keys):
    """Writes map.yaml and its image. A key of None is left out."""
    folder.mkdir(parents=True, exist_ok=True)
    pixels = shades_of(pixels) if isinstance(pixels, str) else pixels
    (pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)).save(folder / name)
    keys = {"image": name} | KEYS | keys
    lines = [f"{key}: {value}\n" for key, value in keys.items() if value is not None]
    (folder / "map.yaml").write_text("".join(lines), encoding="utf-8")


def save_scenario(folder, start=(0.75, 1), goal=(3, 1), radius=0.1, **keys):
    document = {
        "version": 1,
        "duration": 2,
        "defaults": {"radius": radius, "max_speed": 0.5},
        "robots": [{"name": "a", "start": start, "goal": goal}],
        "task": "goto",
        "barriers": [{"type": "map", "file": "map.yaml"} | keys],
    }
    (folder / "floor.yaml").write_text(json.dumps(document), encoding="utf-8")
    return folder / "floor.yaml"


def load(folder, **keys):
    return load_scenario(save_scenario(folder, **keys))
