"""What is drawn, and what is built in Gazebo, is where the barriers are."""

from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from rooms.map_kit import FURNISHED, FURNISHED_PLACES, save_map, save_scenario

from safe_dist_cbf import load_scenario
from safe_dist_cbf.analysis.metrics.solids import true_distances
from safe_dist_cbf.analysis.report.drawing import TeamDrawing
from safe_dist_cbf.gazebo import write_world


def test_the_window_shows_each_thing_in_its_place(tmp_path):
    save_map(tmp_path)
    canvas = FigureCanvasAgg(Figure())
    axes = canvas.figure.add_subplot()
    TeamDrawing(axes, load_scenario(save_scenario(tmp_path), FURNISHED))
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]
    for place, colour in FURNISHED_PLACES.items():
        column, row = axes.transData.transform(place).astype(int)
        assert bytes(pixels[row, column, :3]).hex() == colour


def covers(collision, places, folder):
    x, y, *_, yaw = map(float, collision.findtext("pose").split())
    local = (places @ [1, 1j] - complex(x, y)) * np.exp(-1j * yaw)
    if uri := collision.findtext(".//uri"):
        triangles = np.fromfile(folder / uri, "(3,)<f4,(3,3)<f4,<u2", offset=84)
        tops = triangles["f1"][triangles["f0"][:, 2] > 0] @ [1, 1j, 0]
        turns = (local[:, None, None] - tops) / (np.roll(tops, -1, axis=1) - tops)
        return (turns.imag >= 0).all(axis=2).any(axis=1)
    if radius := collision.findtext(".//radius"):
        return abs(local) < float(radius)
    length, width, _ = map(float, collision.findtext(".//size").split())
    return (abs(local.real) < length / 2) & (abs(local.imag) < width / 2)


@pytest.fixture
def built(tmp_path):
    """Each solid of a turned map, and which of some places its model fills."""
    save_map(tmp_path, origin=[0, 0, 0.2])
    scenario = load_scenario(save_scenario(tmp_path), FURNISHED)
    world = ElementTree.parse(write_world(scenario, tmp_path)[0])

    def filled(name, places):
        parts = world.findall(f".//model[@name='{name}']//collision")
        return np.any([covers(part, places, tmp_path) for part in parts], axis=0)

    return scenario.barriers, filled


def test_gazebo_fills_a_map_and_a_wall_and_nothing_else(built):
    (floor, wall, _), filled = built
    cells = np.random.default_rng(0).uniform(-0.99, [9.99, 5.99], (5000, 2))
    places = np.array(floor.grid.to_world(*cells.T)).T
    for name, solid in ("map_0", floor), ("wall_1", wall):
        assert (filled(name, places) == (true_distances(solid, places) <= 0)).all()


def test_gazebo_closes_a_polygon_all_round(built):
    (*_, desk), filled = built
    corners = np.array(desk.polygon)
    for part in (0.01, 0.5, 0.99):
        assert filled("obstacle_2", part * corners + (1 - part) * np.roll(corners, 1, 0)).all()
