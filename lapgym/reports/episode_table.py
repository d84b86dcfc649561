"""Episodes as a flat table."""

from collections.abc import Sequence
from typing import Any

from lapgym.atomic import StrPath
from lapgym.evaluation.results import Result
from lapgym.problem.costs import parts_among
from lapgym.problem.plan import CHANGE_COUNTS
from lapgym.reports.spreadsheet import write_csv

_FIRST = "agent", "scenario", "seed", "knowledge_window", "decision_window", "total"
_COUNTS = "loads", "subcontracted", "empty_share", "rejected", "seconds_per_step", "optimal"


def episode_table(results: Sequence[Result]) -> tuple[list[str], list[list[Any]]]:
    """A header, and a row for each episode with all but its assignment."""
    changes = list(CHANGE_COUNTS) if any(result.changes for result in results) else []
    named = ["algorithm"] if any(result.algorithm for result in results) else []
    return [*_FIRST, *parts_among(result.cost for result in results), *_COUNTS, *changes, *named], [
        [
            *result.key,
            *(result.windows or (None, None)),
            *result.cost.to_dict().values(),
            *(getattr(result, name) for name in _COUNTS),
            *(result.changes.get(name, 0) for name in changes),
            *(result.algorithm for _ in named),
        ]
        for result in results
    ]


def write_results_csv(path: StrPath, results: Sequence[Result]) -> None:
    write_csv(path, *episode_table(results))
