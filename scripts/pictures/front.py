"""The front page's animation, of eight trucks under the paper's policy.

Run `python scripts/pictures/front.py`. The outline is our own rough drawing.
"""

from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from PIL import Image

import lapgym
from lapgym.arrays import Floats
from lapgym.problem.plan import Leg
from lapgym.rendering.palette import COLOURS, INK, MUTED

OUT = Path(__file__).parents[2] / "docs" / "img" / "dispatch.gif"
SCENARIO = replace(lapgym.SCENARIOS["us-40"], trucks=8, loads_per_day=3)
SEED, DAYS, HOURS_A_FRAME = 471, range(7, 12), 2

# Degrees west and north, clockwise from the Pacific Northwest.
_OUTLINE = """
124.7 48.4  122.8 48.1  122.8 49  95.2 49  92 48.3  89.6 48  92.1 46.7  90.4 46.6  88 47.4
87 46.5  85 46.7  84.1 46.1  87 45.7  88 44.6  87.9 43  87.6 41.7  86.6 41.9  86.2 43
86.3 44.4  84.8 45.7  83.4 45.1  83.8 43.7  82.7 44  82.5 42.9  83.4 41.7  81.7 41.5  79 42.7
79 43.3  76.3 43.5  76.2 44.2  74.8 45  71.5 45  70.3 45.9  69.2 47.4  67.8 47.1  67.8 45.7
67 44.8  70.2 43.7  70.9 42.4  70 41.7  71.8 41.2  73.9 40.6  74.1 39.7  75.1 38.5  75.9 37.1
75.6 35.4  77.9 33.9  79.3 33.1  81.1 31.8  81.4 30.4  80.5 28.4  80 26.7  80.4 25.2  81.1 25.2
82.7 27.6  82.7 28.9  84 30.1  85.3 29.7  86.6 30.4  89.4 30.2  89.3 29.1  91.2 29.2  93.8 29.7
95.5 28.8  97.3 27.7  97.2 25.9  99.1 26.4  99.6 27.6  101.4 29.8  102.6 29.8  103.2 29
104.5 29.7  105 30.7  106.5 31.8  108.2 31.8  108.2 31.3  111 31.3  114.8 32.6  117.1 32.5
118.4 33.9  120.6 34.6  121.9 36.4  122.6 37.7  123.7 38.9  124.4 40.4  124.1 41.4  124.5 42.8
124 44.6  124 46.5
"""


def projected(lon: Floats | float, lat: Floats | float) -> Floats:
    """A conic projection, in degrees of latitude."""
    radius, angle = 109 - np.asarray(lat), np.radians(0.63 * (np.asarray(lon) + 96))
    return np.stack([radius * np.sin(angle), -radius * np.cos(angle)], axis=-1)


OUTLINE = projected(*(np.array(_OUTLINE.split(), float).reshape(-1, 2) * (-1, 1)).T)
PLACE = {city.name: projected(city.lon, city.lat) for city in SCENARIO.cities}


def arrow(axes: Axes, start: Floats, end: Floats, kind: str, alpha: float = 1.0) -> None:
    style = {"color": COLOURS[kind], "linewidth": 2.6, "alpha": alpha}
    if kind == "empty":
        axes.plot(*np.array([start, end]).T, linestyle=(0, (2, 1.2)), **style)
    else:
        head = {"arrowstyle": "-|>", "mutation_scale": 17, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", end, start, arrowprops=head | style, zorder=3)


def draw_truck(axes: Axes, place: Floats, legs: list[Leg], hour: float) -> None:
    """The truck where it is at that hour, and the way that is still ahead of it."""
    drives, colour, facing = [], INK, 1
    for leg in legs:
        origin, destination = PLACE[leg.load.origin], PLACE[leg.load.destination]
        drives.append(("empty", PLACE[leg.from_city], origin, leg.leave, leg.deadhead_hours))
        drives.append(("loaded", origin, destination, leg.load.pickup, leg.loaded_hours))
    for kind, start, end, leave, hours in drives:
        if hour > leave and end[0] != start[0]:
            facing = 1 if end[0] > start[0] else -1
        if hour >= leave + hours:
            place = end
            continue
        if hour > leave:
            place = start = start + (end - start) * (hour - leave) / hours
            colour = COLOURS[kind]
        if np.hypot(*(end - start)) > 0.8:
            arrow(axes, start, end, kind)
    x, y = place
    for rear, length, height in (-1.4, 1.9, 1.2), (0.5, 0.9, 0.9):  # the trailer and the cab
        box = (x + facing * rear, y - 0.4), facing * length, height
        axes.add_patch(plt.Rectangle(*box, fc=colour, ec="white", zorder=5))
    axes.plot([x - 0.8, x + 0.8], [y - 0.5] * 2, "o", color=INK, mec="white", ms=6, zorder=6)


def frame(instance: lapgym.Instance, legs: list[Leg], day: int, hour: int | None) -> Image.Image:
    """That many hours after the step for `day`, or with None, just before its decision."""
    figure = plt.figure(figsize=(7.2, 5.2), dpi=100)
    axes = figure.add_axes((0.01, 0.09, 0.98, 0.82), aspect="equal")
    axes.axis("off")
    axes.margins(0.01)
    axes.fill(*OUTLINE.T, facecolor="#f1f3f5", edgecolor="#aab2bc", linewidth=1.2)
    axes.plot(*np.array(list(PLACE.values())).T, ".", color="#c3c9d1", markersize=5)
    axes.autoscale_view()
    axes.autoscale(False)
    now = 24 * (day - 1) + (hour or 0)
    committed = [leg for leg in legs if leg.load.day < day + (hour is not None)]
    for truck in instance.trucks:
        draw_truck(axes, PLACE[truck.city], [x for x in committed if x.truck == truck.id], now)
    for leg in (leg for leg in legs if leg.load.day == day):
        lane = PLACE[leg.load.origin], PLACE[leg.load.destination]
        if hour is None:
            arrow(axes, *lane, "due")
        elif leg.truck is None and hour < 12:
            arrow(axes, *lane, "subcontracted", 1 - hour / 12)
    captions = {None: "Tomorrow's loads appear", 0: "Each gets a truck, or is subcontracted"}
    figure.text(0.03, 0.93, f"Day {day - 1}", color=MUTED, size=16)
    figure.text(0.17, 0.93, captions.get(hour, "The trucks drive"), color=INK, size=16)
    names = {"due": "new load", "empty": "empty drive", "loaded": "haul"}
    keys = [
        Line2D([], [], color=COLOURS[kind], lw=3, ls=":" if kind == "empty" else "-", label=name)
        for kind, name in (names | {"subcontracted": "subcontracted"}).items()
    ]
    keys.append(Line2D([], [], color=INK, ls="", marker="s", ms=11, label="idle"))
    layout = {"ncols": 5, "handlelength": 1.2, "columnspacing": 0.9, "handletextpad": 0.4}
    figure.legend(handles=keys, loc="lower center", frameon=False, fontsize=14, **layout)
    figure.canvas.draw()
    picture = Image.fromarray(np.asarray(figure.canvas.buffer_rgba())).convert("RGB")
    plt.close(figure)
    return picture


def main() -> None:
    instance = lapgym.generate(SCENARIO, SEED)
    legs = list(lapgym.play("milp-1-1", SCENARIO, seed=SEED).plan.legs)
    moments = [(day, hour) for day in DAYS for hour in (None, *range(0, 24, HOURS_A_FRAME))]
    frames = [frame(instance, legs, *moment) for moment in moments]
    sample = Image.fromarray(np.vstack(frames[:: len(frames) // 8]))
    palette = sample.quantize(48, Image.Quantize.FASTOCTREE)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in frames)
    milliseconds = [110 if hour else 1400 for _, hour in moments]
    first.save(OUT, save_all=True, append_images=rest, duration=milliseconds, loop=0, optimize=True)


if __name__ == "__main__":
    main()
