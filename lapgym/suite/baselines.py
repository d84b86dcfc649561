"""The baselines' costs and the bound on each task, which ship so that nobody waits for them.

`python -m benchmarks.suite` writes the files.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np

from lapgym.reports.run_costs import RunCosts
from lapgym.suite.tasks import SUITE_VERSION, TASKS

FORMAT, VERSION = "lapgym-baselines", 1
HINDSIGHT = "oracle"


def file_of(task: str) -> Path:
    return Path(__file__).with_name(f"v{SUITE_VERSION}") / f"{task}.json"


def read_baselines(task: str) -> dict[str, Any]:
    """The task's file. Its lists follow the task's seeds, and the bound's may stop early.

    `agents` has each one's `revision`, `seconds_per_step`, `costs` and perhaps `floors`. `bound`,
    if the task has one, has its `revision` and `floors`. Floors are as in `Bound`.
    """
    document: dict[str, Any] = json.loads(file_of(task).read_bytes())
    return document


def baseline_costs(task: str) -> dict[str, RunCosts]:
    seeds, costs = tuple(TASKS[task]), {}
    for name, stored in read_baselines(task)["agents"].items():
        floors = np.full((1, len(seeds)), np.nan)
        floors[0, : len(stored.get("floors", []))] = stored.get("floors", [])
        totals, seconds = np.array([stored["costs"]]), stored["seconds_per_step"]
        costs[name] = RunCosts(seeds, totals, floors, seconds, name == HINDSIGHT)
    return costs
