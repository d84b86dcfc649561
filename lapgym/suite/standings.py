"""Entries' episodes as scores, beside the baselines and the bound."""

from collections.abc import Mapping, Sequence

from lapgym.evaluation.bounds import BOUND
from lapgym.evaluation.results import Result
from lapgym.reports.run_costs import RunCosts
from lapgym.reports.scores.figures import TaskCosts
from lapgym.reports.scores.scores import Scores
from lapgym.suite.baselines import baseline_costs
from lapgym.suite.entry import ENTRY, Entry
from lapgym.suite.tasks import BASELINE, SUITE_VERSION, TASKS

EntryResults = Mapping[str, Sequence[Result]]
"""Every episode in an entry's run folders, by task. A task that lacks one has none."""


def standings(entries: Mapping[Entry, EntryResults], tasks: Sequence[str]) -> Scores:
    """The entries must have played the same seeds."""
    seeds = next((entry.seeds for entry in entries), None)
    costs = {task: baseline_costs(task) if seeds is None else {} for task in tasks}
    taken = {BOUND, BASELINE, *(name for each in costs.values() for name in each)}
    names = {x: f"{x.name} (entry)" if x.name in taken else x.name for x in entries}
    warnings = []
    for entry, by_task in entries.items():
        for task, results in by_task.items():
            if not results:
                warnings.append(
                    f"{names[entry]} LACKS EPISODES of {task}, so it has no score there. Play "
                    "that task again, or delete its folder to withdraw it."
                )
                continue
            if seeds is not None:
                costs[task][BASELINE] = RunCosts.of([x for x in results if x.agent == BASELINE])
            own = [each for each in results if each.agent != BASELINE]
            costs[task][names[entry]] = RunCosts.of(own)
            if runs_below_bound(task, own):
                warnings.append(below_bound_note(names[entry], task))
    title = f"lapgym benchmark, suite {SUITE_VERSION}"
    if seeds is not None:
        title += f", on seeds {seeds} and NOT the suite's"
    elif len(tasks) < len(TASKS):
        title += f", {len(tasks)} of its {len(TASKS)} tasks"
    by_name = {task: TaskCosts(each, BASELINE) for task, each in costs.items()}
    return Scores(title, BASELINE, by_name, tuple(names.values()), warnings=tuple(warnings))


def runs_below_bound(task: str, results: Sequence[Result]) -> list[str]:
    """The agents or training runs whose room is significantly below 0.

    Room uses all of the task's seeds, where the bound's own samples may stop early.
    """
    baselines, below = baseline_costs(task), []
    for name in dict.fromkeys(each.agent for each in results):
        own = RunCosts.of([each for each in results if each.agent == name])
        room = TaskCosts({**baselines, ENTRY: own}, BASELINE).room(ENTRY)
        if room is not None and room.high < 0:
            below.append(name)
    return below


def has_bound(task: str, seeds: Sequence[int]) -> bool:
    """Whether the stored bound has enough of those seeds to test an agent against."""
    measured = TaskCosts(baseline_costs(task), BASELINE).bound_seeds
    return len(set(TASKS[task][:measured]).intersection(seeds)) > 1


def below_bound_note(agent: str, task: str) -> str:
    return (
        f"{agent} costs significantly LESS THAN THE BOUND on {task}, which suggests that it saw "
        "the future."
    )
