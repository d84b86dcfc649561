"""Episodes as a flat table."""

from collections.abc import Iterable
from typing import Any

from lapgym.atomic import StrPath
from lapgym.evaluation.results import Result
from lapgym.problem.costs import COST_PARTS
from lapgym.reports.spreadsheet import write_csv


def write_results_csv(path: StrPath, results: Iterable[Result]) -> None:
    """A row for each episode, with all but its assignment."""
    names = "agent", "scenario", "seed"
    counts = "loads", "subcontracted", "empty_share", "rejected", "seconds_per_step", "optimal"
    rows: list[list[Any]] = [
        [
            *result.key,
            *(result.windows or (None, None)),
            *result.cost.to_dict().values(),
            *(getattr(result, name) for name in counts),
        ]
        for result in results
    ]
    windows = "knowledge_window", "decision_window"
    write_csv(path, [*names, *windows, "total", *COST_PARTS, *counts], rows)
