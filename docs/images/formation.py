"""Draws formation.png, beside this file, from a simulation of the shipped `formation`."""

import io
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

from safe_dist_cbf.analysis.report.drawing import TeamDrawing
from safe_dist_cbf.scenario import load_scenario
from safe_dist_cbf.sim.simulator import simulate

scenario = load_scenario("formation")
frames = [frame for frame in simulate(scenario) if frame.time >= 0]
figure = Figure(figsize=(12, 3.4), layout="constrained")
for axes, part in zip(
    figure.subplots(1, 3, sharex=True, sharey=True), (0.02, 0.4, 1.0), strict=True
):
    *before, shown = frames[: round(part * len(frames))]
    drawing = TeamDrawing(axes, scenario)
    for frame in before:
        drawing.extend_trails(frame.poses)
    drawing.update(shown.time, shown.poses, shown.ticks)

caption = "The red lines advance with time, and the team's centroid (◆) must stay behind both."
figure.supxlabel(caption, fontsize=10, color="#5d6b7a")

picture = io.BytesIO()
figure.savefig(picture, dpi=120)
small = Image.open(picture).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
small.save(Path(__file__).with_suffix(".png"), optimize=True)
