"""The two drawings of docs/problem/time.md: `python scripts/pictures/clock.py`."""

from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

import lapgym
from lapgym import City, Costs, Load, Truck
from lapgym.rendering.palette import COLOURS, INK, MUTED

OUT = Path(__file__).parents[2] / "docs" / "img"
LOOKS = {
    "committed": (COLOURS["dwell"], INK),
    "due": (COLOURS["due"], "white"),
    "revealed": (COLOURS["known"], INK),
    "hidden": ("white", MUTED),
    "empty": (COLOURS["empty"], INK),
    "loaded": (COLOURS["loaded"], "white"),
    "late": (COLOURS["late"], "white"),
}


def bar(axes: Axes, row: float, start: float, end: float, look: str, label: str) -> None:
    fill, ink = LOOKS[look]
    edge = COLOURS["dwell"] if look == "hidden" else "white"
    axes.barh(row, end - start, 0.7, start, color=fill, edgecolor=edge)
    axes.text((start + end) / 2, row, label, color=ink, ha="center", va="center")


def bare(axes: Axes, title: str) -> None:
    axes.set_title(title, loc="left", color=INK, weight="bold")
    axes.spines[["left", "right", "top"]].set_visible(False)
    axes.tick_params(axis="y", length=0)


def windows() -> None:
    figure, panels = plt.subplots(3, figsize=(6.4, 6.4), sharex=True, layout="constrained")
    steps, days = (2, 3), 6
    for axes, (known, due) in zip(panels, [(1, 1), (3, 1), (3, 2)], strict=True):
        for row, step in enumerate(steps):
            now, decided = 24 * (step - 1), 24 * (step + due - 1)
            edges = 0, decided, decided + 24, 24 * (step + known), 24 * days
            for look, start, end in zip(list(LOOKS)[:4], edges, edges[1:], strict=False):
                if end > start:
                    bar(axes, 1.4 * row, start, end, look, look)
            axes.plot(now, 1.4 * row - 0.52, "v", color=INK)
            axes.text(now + 3, 1.4 * row - 0.55, "now", va="center", size=11)
        bare(axes, f"K = {known}, T = {due}")
        axes.set(xlim=(0, 24 * days), ylim=(2, -0.9), xlabel="")
        axes.set_yticks([0, 1.4], [f"step {step}" for step in steps])
        axes.set_xticks(range(0, 24 * days + 1, 24))
    top = panels[0].secondary_xaxis("top")
    top.set_xticks(range(12, 24 * days, 24), [f"day {day}" for day in range(days)])
    top.tick_params(length=0)
    top.spines[:].set_visible(False)
    panels[-1].set_xlabel("the hour of a load's pickup")
    figure.savefig(OUT / "windows.png")


def lateness() -> None:
    lanes = {0: "AB", 1: "BA", 8: "AB", 9: "BA"}
    instance = lapgym.Instance(
        horizon_days=1,
        cities=[City("A"), City("B")],
        travel_hours=[[0, 8], [8, 0]],
        trucks=[Truck("T1", "B")],
        loads=[Load(f"L{n}", *lane, hour) for n, (hour, lane) in enumerate(lanes.items(), 1)],
        costs=Costs(max_lateness=8, lateness=0),
    )
    legs = lapgym.solve(instance).plan.legs
    figure, (model, road) = plt.subplots(
        2, figsize=(6.4, 4.6), sharex=True, height_ratios=(5, 1.2), layout="constrained"
    )
    clock = legs[0].deadhead_hours
    for axes in model, road:
        bar(axes, 0, 0, clock, "empty", "empty")
    for row, leg in enumerate(legs, 1):
        bar(model, row, leg.load.pickup, leg.delivery, "loaded", leg.load.id)
        arrival = leg.load.pickup + leg.late_hours
        model.plot([arrival] * 2, [row - 0.42, row + 0.42], color=COLOURS["late"], linewidth=3)
        note = f"truck is {leg.late_hours:g} h late, yet free at {leg.delivery:g}"
        model.text(leg.delivery + 0.7, row, note, va="center", size=11)
        bar(road, 0, clock, clock + leg.loaded_hours, "loaded", leg.load.id)
        clock += leg.loaded_hours
    bare(model, f"In lapgym, the truck is done at hour {legs[-1].delivery:g}")
    bare(road, f"On a road, it would be done at hour {clock:g}")
    model.set(yticks=[], ylim=(4.7, -0.7))
    road.set(yticks=[], ylim=(0.7, -0.7), xlim=(0, clock), xticks=range(0, 41, 8), xlabel="hour")
    figure.savefig(OUT / "lateness.png")


if __name__ == "__main__":
    plt.rcParams.update({"font.size": 12, "axes.titlesize": 13, "savefig.dpi": 130})
    windows()
    lateness()
