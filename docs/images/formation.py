"""Draws formation.gif, beside this file, from a simulation of the shipped `formation`."""

from pathlib import Path

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from safe_dist_cbf import load_scenario, simulate
from safe_dist_cbf.analysis.report.drawing import TeamDrawing

SPEED_UP, PICTURES_A_SECOND = 4, 8

scenario = load_scenario("formation")
figure = Figure(figsize=(6.4, 4.2), dpi=90)
figure.subplots_adjust(left=0.05, right=0.99, bottom=0.06, top=0.94)
canvas, axes = FigureCanvasAgg(figure), figure.subplots()
drawing = TeamDrawing(axes, scenario)
frames = [frame for frame in simulate(scenario) if frame.time >= 0]
pictures = []
for frame in [*frames[:: round(scenario.rate * SPEED_UP / PICTURES_A_SECOND)], frames[-1]]:
    drawing.update(frame.time, frame.poses, frame.ticks)
    axes.set(xlim=(0.4, 11), ylim=(2.4, 9))  # A view that followed the team would shake.
    canvas.draw()
    pictures.append(Image.frombytes("RGBA", canvas.get_width_height(), canvas.buffer_rgba()))

# With one palette for all, each picture is stored as its difference from the one before.
palette = pictures[len(pictures) // 2].convert("RGB").quantize(64, Image.Quantize.MAXCOVERAGE)
first, *rest = (
    p.convert("RGB").quantize(palette=palette, dither=Image.Dither.NONE) for p in pictures
)
milliseconds = [1000 // PICTURES_A_SECOND] * len(rest) + [1500]
first.save(
    Path(__file__).with_suffix(".gif"),
    save_all=True,
    append_images=rest,
    duration=milliseconds,
    loop=0,
)
