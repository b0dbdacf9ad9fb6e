"""A map is read as map_server reads it, and its geometry is Shapely's."""

import math

import numpy as np
import PIL
import pytest
import shapely.geometry as geometry
from PIL import Image
from rooms.map_kit import ROOMS, load, save_map, save_scenario, shades_of
from shapely.affinity import rotate, translate
from shapely.ops import unary_union

from safe_dist_cbf import InputError, load_scenario
from safe_dist_cbf.analysis.metrics.solids import true_distances
from safe_dist_cbf.barriers.grid import Grid
from safe_dist_cbf.barriers.map import Map
from safe_dist_cbf.scenario import parse_scenario
from safe_dist_cbf.scenario.map_file import read_map

GREYS = shades_of(ROOMS)


def picture(folder):
    rows = read_map("map.yaml", folder).unpack()[::-1]
    return ["".join(".?#"[cell] for cell in row) for row in rows]


@pytest.mark.parametrize("unknown", ["occupied", "free"])
@pytest.mark.parametrize("yaw", [0, 1, -math.pi / 2])
def test_every_distance_is_shapelys(yaw, unknown):
    random = np.random.default_rng(3)
    cells = random.choice(3, (24, 31), p=[0.92, 0.04, 0.04]).astype(np.uint8)
    solid = Map(name="m", grid=Grid.of(cells, 0.25, (2, -3, yaw)), unknown=unknown)
    free = np.argwhere(cells <= (unknown == "free")) / 4
    floor = unary_union([geometry.box(x, y, x + 0.25, y + 0.25) for y, x in free])
    floor = translate(rotate(floor, yaw, (0, 0), use_radians=True), 2, -3)
    places = random.uniform(
        np.array(floor.bounds[:2]) - 1, np.array(floor.bounds[2:]) + 1, (600, 2)
    )
    points, edge = [geometry.Point(place) for place in places], floor.boundary
    exact = np.array([edge.distance(point) * floor.contains(point) for point in points])
    assert solid.bounds == pytest.approx(floor.bounds)
    assert true_distances(solid, places) == pytest.approx(exact, abs=1e-9)
    assert solid.distances(*places.T) == pytest.approx(exact, abs=solid.distance_error)
    assert not solid.distances(*places[exact == 0].T).any()
    for (x, y), distance in zip(places.tolist(), exact, strict=True):
        assert solid.encloses(x, y) == (distance == 0)
        if distance:
            near = solid.capsules_near(x, y, distance + 1e-9)
            assert min(math.hypot(*c.offset_from(x, y)) for c in near) == pytest.approx(distance)


def test_a_corridor_one_cell_wide_is_open(tmp_path):
    save_map(tmp_path, "#### .... ####")
    floor = load(tmp_path, start=[0.75, 0.75]).barriers[0]
    assert floor.distances(1, 0.75) == pytest.approx(0.25, abs=0.02)


def test_a_straight_edge_is_one_capsule():
    assert (
        len(Map(name="m", grid=Grid.of(np.zeros((40, 90), np.uint8), 1, (0, 0, 0))).capsules) == 4
    )


@pytest.mark.parametrize(
    ("name", "mode"),
    [
        *[("map.pgm", "L"), ("map.ppm", "RGB"), ("map.bmp", "L"), ("map.bmp", "RGB")],
        *[("map.png", mode) for mode in ("L", "LA", "P", "RGB", "RGBA")],
    ],
)
def test_every_kind_of_image_gives_the_same_cells(tmp_path, name, mode):
    save_map(tmp_path, Image.fromarray(GREYS).convert(mode), name)
    assert picture(tmp_path) == ROOMS.split()


@pytest.mark.parametrize(
    "data",
    [
        b"P5\n# CREATOR: map_saver.cpp 0.050 m/pix\n3 1\n255\n\xfe\xcd\x00",
        b"P2\r\n3 1\r\n255\r\n254 205 0\r\n",
        b"P5 3 1 65535 \xfe\xfe\xcd\xcd\x00\xff",
        b"P5 3 1 15 \x0f\x08\x00",
    ],
)
@pytest.mark.skipif(PIL.__version__.startswith(("9.0", "9.1")), reason="needs Pillow 9.2")
def test_every_kind_of_pgm_gives_the_same_cells(tmp_path, data):
    save_map(tmp_path)
    (tmp_path / "map.pgm").write_bytes(data)
    assert picture(tmp_path) == [".?#"]


@pytest.mark.parametrize(
    ("keys", "cells"),
    [
        ({}, "####???.."),
        ({"negate": 1}, "..????###"),
        ({"negate": "true", "mode": "Trinary"}, "..????###"),
        ({"free_thresh": 0.25}, "####??..."),
        ({"mode": "scale"}, "######..."),
        ({"mode": "raw"}, ".####????"),
        ({"mode": "raw", "negate": 1}, ".####????"),
        ({"free_thresh": 0, "occupied_thresh": 1}, "#???????."),
    ],
)
def test_each_mode_reads_a_shade_as_map_server_does(tmp_path, keys, cells):
    save_map(tmp_path, np.array([[0, 1, 50, 89, 90, 101, 205, 206, 255]], np.uint8), **keys)
    assert picture(tmp_path) == [cells]


@pytest.mark.parametrize(
    ("mode", "cells"), [("trinary", ".?#?"), ("scale", ".?#?"), ("raw", "??..")]
)
def test_a_transparent_pixel_is_unknown_unless_raw(tmp_path, mode, cells):
    pixels = np.array([[[255, 255], [255, 254], [0, 255], [0, 0]]], np.uint8)
    save_map(tmp_path, pixels, "map.png", mode=mode)
    assert picture(tmp_path) == [cells]


def test_the_origin_is_the_bottom_left_corner(tmp_path):
    save_map(tmp_path, "## .#", origin=[1, 2, math.pi / 2])
    assert load(tmp_path, start=[0.75, 2.25]).barriers[0].bounds == pytest.approx((0.5, 2, 1, 2.5))


@pytest.mark.parametrize(
    ("file", "image"),
    [
        ("my maps/map.yaml", "first floor.pgm"),
        (r"my maps\map.yaml", r".\first floor.pgm"),
        (r"C:\Users\Zoë\my maps\map.yaml", r"C:\Users\Zoë\my maps\first floor.pgm"),
        ("My Maps/MAP.yaml", "'D:/First Floor.PGM'"),
        ("{}/my maps/map.yaml", "{}/my maps/first floor.pgm"),
    ],
)
def test_paths_work_as_people_write_them(tmp_path, file, image):
    save_map(tmp_path)
    save_map(tmp_path / "my maps", name="first floor.pgm", image=image.format(tmp_path))
    expected = load(tmp_path).fingerprint
    (tmp_path / "map.yaml").unlink()
    assert load(tmp_path, file=file.format(tmp_path)).fingerprint == expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_map_saved_by_another_editor_is_the_same(tmp_path, encoding):
    save_map(tmp_path, name="étage.png", made_by="[a, tool]")
    file = tmp_path / "map.yaml"
    file.write_bytes(file.read_text(encoding="utf-8").replace("\n", " \r\n").encode(encoding))
    assert picture(tmp_path) == ROOMS.split()


def test_the_fingerprint_follows_what_is_free_and_where(tmp_path):
    def fingerprint(*pixels, unknown="occupied", **keys):
        save_map(tmp_path, *pixels, **keys)
        return load(tmp_path, unknown=unknown).fingerprint

    usual = fingerprint()
    assert fingerprint(255 - GREYS, "other.png", negate=1) == usual
    assert fingerprint(ROOMS.replace("?", "#")) == usual
    others = {
        fingerprint(ROOMS.replace("#", ".", 1)),
        fingerprint(resolution=0.51),
        fingerprint(origin=[0, 0, 0.01]),
        fingerprint(unknown="free"),
    }
    assert len(others - {usual}) == 4


def test_the_text_of_a_scenario_holds_its_map(tmp_path):
    save_map(tmp_path)
    scenario = load(tmp_path)
    (tmp_path / "map.pgm").unlink()
    assert parse_scenario(scenario.text, "floor") == scenario
    opened = parse_scenario(scenario.text, "floor", ["barriers.map.unknown=free"])
    assert opened.barriers[0].free.sum() == scenario.barriers[0].free.sum() + 2
    for override in ("width=8", "height=6", "cells=AAAA", "cells=é"):
        with pytest.raises(InputError, match="grid is damaged"):
            parse_scenario(scenario.text, "floor", [f"barriers.map.grid.{override}"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"image": "gone.pgm"}, r"map.yaml names the image .*gone.pgm: no such file"),
        ({"image": "."}, "is not a file"),
        ({"image": "map.yaml"}, "is not a whole PGM, PNG or BMP"),
        ({"resolution": None}, "map.yaml.*resolution: is missing"),
        ({"resolution": 0}, "line 2: resolution: is 0"),
        ({"resolution": "0,05"}, "comma"),
        ({"origin": [0, 0]}, "origin: takes at least 3"),
        ({"origin": "[0, 0, -nan]"}, "origin: must be a finite number"),
        ({"negate": "maybe"}, "negate: must be"),
        ({"mode": "binary"}, "Choose from: trinary, scale, raw"),
        ({"free_thresh": 25}, "free_thresh: is 25, but must be at most 1"),
        ({"free_thresh": 0.7}, "above occupied_thresh"),
        ({"pixels": "## ??"}, "has no free cell"),
    ],
)
def test_a_bad_map_is_refused(tmp_path, keys, message):
    save_map(tmp_path, **keys)
    with pytest.raises(InputError, match=message):
        load(tmp_path)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("gone.yaml", "gone.yaml: no such file"),
        ("map.pgm", "is an image"),
        ("a\0b", "no such file"),
    ],
)
def test_a_wrong_file_is_refused(tmp_path, file, message):
    save_map(tmp_path)
    with pytest.raises(InputError, match=f"floor.yaml, line 1: barriers.0.file: .*{message}"):
        load(tmp_path, file=file)


def test_a_map_needs_a_file(tmp_path):
    with pytest.raises(InputError, match="file: is missing"):
        load_scenario(save_scenario(tmp_path), ["barriers.map.file=null"])


@pytest.mark.parametrize("name", ["map.pgm", "map.png", "map.bmp"])
def test_an_image_cut_anywhere_is_refused_or_whole(tmp_path, name):
    save_map(tmp_path, Image.fromarray(GREYS).convert("RGB" if "bmp" in name else "L"), name)
    data, messages = (tmp_path / name).read_bytes(), set()
    for length in range(len(data)):
        (tmp_path / name).write_bytes(data[:length])
        try:
            assert picture(tmp_path) == ROOMS.split()
        except InputError as error:
            messages.add(str(error).removeprefix(f"{tmp_path / name}: ")[:8])
    assert messages == {"is empty", "is not a", "is cut s"}


@pytest.mark.parametrize("side", [7072, 12_000, 100_000])
def test_too_many_cells_are_refused_from_the_header(tmp_path, side):
    save_map(tmp_path)
    (tmp_path / "map.pgm").write_text(f"P5 {side} {side} 255 ")
    with pytest.raises(InputError, match="past the limit of 50,000,000 cells"):
        load(tmp_path)


@pytest.mark.parametrize(("side", "message"), [(1100, "corners"), (2800, "packs to")])
def test_a_map_of_noise_is_refused(tmp_path, side, message):
    save_map(
        tmp_path, 255 * np.random.default_rng(0).integers(2, size=(side, side), dtype=np.uint8)
    )
    with pytest.raises(InputError, match=f"{message}.* Clean the specks"):
        load(tmp_path)


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ([2.25, 2.25], "inside a wall"),
        ([1.95, 2.25], "would overlap a cell"),
        ([4.25, 2.25], "unknown cell"),
        ([-0.2, 1], r"off the map, whose free cells lie between \[0, 0\] and \[4.5, 2.5\]"),
        ([9e5, 9e5], "off the map"),
    ],
)
def test_a_start_that_is_not_free_is_refused(tmp_path, start, message):
    save_map(tmp_path)
    with pytest.raises(InputError, match=f"robots.a.start: .*{message}"):
        load(tmp_path, start=start)
