"""What the charts share. matplotlib is an extra, and is imported only to draw."""

import textwrap
import warnings
from collections.abc import Callable, Collection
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


def write_title(set_title: Callable[..., Any], text: str, width: int, **style: Any) -> None:
    """Show users' text as it is written, in up to three lines of `width` characters.

    Matplotlib's own wrapping reads dollar signs as mathematics, whatever it is told.
    """
    printable = "".join(c if c.isprintable() else "\ufffd" for c in " ".join(text.split()))
    lines = textwrap.wrap(printable, width, break_on_hyphens=False)
    if len(lines) > 3:
        lines = [*lines[:2], f"\u2026{printable[1 - width :]}"]
    set_title("\n".join(lines), parse_math=False, usetex=False, **style)


def error_bars(estimates: Collection[Estimate]) -> list[list[float]]:
    """matplotlib's `yerr`. An unbounded interval gets no bar."""
    return [
        [each.value - each.low if each.bounded else 0 for each in estimates],
        [each.high - each.value if each.bounded else 0 for each in estimates],
    ]


def save_figure(figure: Any, path: StrPath, grid: str = "y") -> None:
    check_chart_path(path)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis=grid, color="#e5e5e5")
        axes.set_axisbelow(True)
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=100, facecolor="white")


def _figure_module() -> Any:
    return require("matplotlib.figure", extra="plot", purpose="Drawing charts")
