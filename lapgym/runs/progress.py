"""A run's progress bar, whose estimate leaves out the wait for kernels."""

import sys
import time
from typing import Any, NamedTuple

from tqdm import tqdm

from lapgym.compiled.waiting import seconds_compiling
from lapgym.evaluation.bounds import Bound
from lapgym.evaluation.episode import Problem
from lapgym.evaluation.results import Key, Outcome
from lapgym.evaluation.tasks import Entrant, attempt


class FinishedTask(NamedTuple):
    """An episode's outcome, and whether it had to wait for kernels to compile or load."""

    outcome: Outcome | Bound
    compiled: bool = False


def play_task(key: Key, entrant: Entrant, problem: Problem) -> FinishedTask:
    before = seconds_compiling()
    outcome = attempt(key, entrant, problem)
    return FinishedTask(outcome, seconds_compiling() > before)


class ProgressBar(tqdm):  # type: ignore[misc]
    """A bar that a short run never shows, and that a log file gets only now and then.

    Its rate is that of the episodes since the last one that waited for kernels.
    """

    def __init__(self, done: int, total: int, shown: bool, unit: str = " episodes") -> None:
        terminal = sys.stderr.isatty()
        self._since, self._counted = time.monotonic(), 0
        super().__init__(
            initial=done,
            total=total,
            unit=unit,
            disable=not shown,
            delay=1,
            leave=not terminal,
            mininterval=0.1 if terminal else 2,
            miniters=1,
        )

    def count(self, compiled: bool) -> None:
        self._counted += 1
        if compiled:
            self._since, self._counted = time.monotonic(), 0
        self.update()

    @property
    def format_dict(self) -> dict[str, Any]:
        if self.n == self.total:
            return super().format_dict | {"rate": None}  # tqdm then gives the whole run's
        seconds = time.monotonic() - self._since
        return super().format_dict | {"rate": self._counted / seconds if seconds else 0}
