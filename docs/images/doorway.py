"""Draws doorway.png, beside this file, from a simulation of the shipped `doorway`."""

from pathlib import Path

from matplotlib.figure import Figure

from safe_dist_cbf import load_scenario, simulate
from safe_dist_cbf.analysis.report.drawing import TeamDrawing

scenario = load_scenario("doorway")
run = list(simulate(scenario))
figure = Figure(figsize=(12, 3), layout="tight")
for panel, last in enumerate((1.5 * scenario.rate, len(run) * 0.66, len(run) - 1), 1):
    picture, frame = TeamDrawing(figure.add_subplot(1, 3, panel), scenario), run[int(last)]
    for earlier in run[: int(last)]:
        picture.extend_trails(earlier.poses)
    picture.update(frame.time, frame.poses, frame.ticks)
figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)
