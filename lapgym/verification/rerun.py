"""An entry's scores beside those of the same agent on a referee's seeds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from scipy.special import stdtr

from lapgym.reports.run_costs import RunCosts
from lapgym.reports.scores.figures import TaskCosts, mean_score
from lapgym.reports.scores.scores import Scores
from lapgym.reports.scores.tables import percent
from lapgym.reports.statistics import Estimate, critical_t

FALSE_ALARMS = 0.01
"""The chance that an honest entry is flagged on some task."""


def compare_rerun(claimed: Scores, rerun: Scores) -> tuple[list[str], list[str]]:
    """A line for each task that both have: as a note, or as a flag if the rerun is much worse."""
    first, second = _scores_of_these_runs(claimed), _scores_of_these_runs(rerun)
    tasks = [task for task in first if task in second]
    notes, flags = [], []
    for task in tasks:
        (before, _), (after, seeds) = first[task], second[task]
        line = f"On {task} the entry scores {percent(before)}, and its rerun {percent(after)}."
        if seeds < 2:
            notes.append(f"{line} One seed is too few to test that.")
        elif _chance_of_drop([first[task], second[task]]) < FALSE_ALARMS / len(tasks):
            flags.append(f"{line} That is significantly less.")
        else:
            notes.append(f"{line} That is not significantly less.")
    return notes or ["The rerun shares no sound task with the entry."] * (not tasks), flags


def _scores_of_these_runs(scores: Scores) -> Mapping[str, tuple[Estimate, int]]:
    """A rerun plays the same training runs, so only the instances vary."""
    [entry], found = scores.entries, {}
    for name, task in scores.tasks.items():
        if own := task.agents.get(entry):
            agents = {**task.agents, entry: _mean_run(own)}
            if score := mean_score([TaskCosts(agents, task.baseline)], entry):
                found[name] = score, len(own.seeds)
    return found


def _mean_run(runs: RunCosts) -> RunCosts:
    return replace(runs, costs=runs.costs.mean(axis=0, keepdims=True), floors=runs.floors[:1])


def _chance_of_drop(scores: Sequence[tuple[Estimate, int]]) -> float:
    """A one-sided t test for two independent samples, with the smaller one's degrees of freedom."""
    error = math.hypot(*((x.high - x.value) / critical_t(seeds - 1) for x, seeds in scores))
    drop = scores[0][0].value - scores[1][0].value
    if error == 0:
        return float(drop <= 0)
    return float(stdtr(min(seeds for _, seeds in scores) - 1, -drop / error))
