"""What the charts share. matplotlib is an extra, and is imported only to draw."""

import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any

from lapgym.atomic import StrPath, replacing
from lapgym.errors import InputError, MissingExtraError, require
from lapgym.reports.statistics import Estimate

COLOURS = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"
"""Okabe and Ito's, which colour-blind readers can tell apart."""

_SUFFIXES = ".png", ".svg", ".pdf"


def can_draw() -> bool:
    """Whether matplotlib is installed. If not, warn with the way to get it."""
    try:
        _figure_module()
    except MissingExtraError as error:
        warnings.warn(f"There will be tables only. {error}", stacklevel=2)
        return False
    return True


def check_chart_path(path: StrPath) -> None:
    """Refuse now a chart that could not be saved after a long run."""
    _figure_module()
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"Cannot draw {path}. End its name with one of {', '.join(_SUFFIXES)}.")


def new_figure(width: float, height: float) -> Any:
    return _figure_module().Figure(figsize=(width, height), layout="constrained")


def error_bars(estimates: Collection[Estimate]) -> list[list[float]]:
    """matplotlib's `yerr`. An unbounded interval gets no bar."""
    return [
        [each.value - each.low if each.bounded else 0 for each in estimates],
        [each.high - each.value if each.bounded else 0 for each in estimates],
    ]


def save_figure(figure: Any, path: StrPath) -> None:
    check_chart_path(path)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color="#e5e5e5")
        axes.set_axisbelow(True)
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=100, facecolor="white")


def _figure_module() -> Any:
    return require("matplotlib.figure", extra="plot", purpose="Drawing charts")
