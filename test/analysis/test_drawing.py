import numpy as np
import pytest
from analysis.bag_kit import TEAM
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from safe_dist_cbf.analysis.metrics.truth import barrier_values
from safe_dist_cbf.analysis.report.drawing import TeamDrawing
from safe_dist_cbf.analysis.report.outlines import outlines
from safe_dist_cbf.scenario import parse_scenario
from safe_dist_cbf.sim.simulator import simulate

SPREAD = "barriers.3={type: spread, name: spread, center: [1, 1], bound: 9, bound_rate: 1}"
SCENARIO = parse_scenario(TEAM, "team", [SPREAD])


def test_a_gauge_is_as_far_inside_its_bound_as_the_barrier_says():
    positions = np.array([[0.3, 1.0], [2.0, -1.0], [0.5, 0.7]])
    truth = barrier_values(SCENARIO, np.array([4.0]), positions[None])
    shapes = {(shape.barrier, shape.role): shape for shape in outlines(SCENARIO, 4.0, positions)}
    start, end = np.array(shapes["front", "bound"].points)
    (x, y), (along_x, along_y) = shapes["front", "gauge"].points[0] - start, end - start
    to_the_left = (along_x * y - along_y * x) / np.hypot(along_x, along_y)
    assert 3 * to_the_left == pytest.approx(truth["front"].values[0])
    room = shapes["spread", "bound"].radius ** 2 - shapes["spread", "gauge"].radius ** 2
    assert 3 * room == pytest.approx(truth["spread"].values[0])


def test_a_live_drawing_follows_the_team_and_does_not_pile_up():
    canvas = FigureCanvasAgg(Figure())
    axes = canvas.figure.add_subplot()
    drawing = TeamDrawing(axes, SCENARIO)
    drawing.update(0.0, [None] * 3, [None] * 3)
    canvas.draw()
    counts = set()
    for _, frame in zip(range(30), simulate(SCENARIO), strict=False):
        drawing.update(frame.time, frame.poses, frame.ticks)
        counts.add(len(axes.get_children()))
    canvas.draw()
    assert len(counts) == 1
    assert [body.center for body in axes.patches[-3:]] == [pose[:2] for pose in frame.poses]
