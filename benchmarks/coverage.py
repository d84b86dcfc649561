"""How often the benchmark's intervals hold the true score, beside a stratified bootstrap's.

The simulated costs vary between instances and episodes about as those of us-40 do.
"""

from collections.abc import Callable

import numpy as np

from lapgym.arrays import Floats
from lapgym.reports.run_costs import RunCosts
from lapgym.reports.scores.figures import TaskCosts, mean_score
from lapgym.reports.tables import markdown_table

TRUE_SCORE = 0.06
Luck = Callable[[np.random.Generator, int], Floats]
LUCKS: dict[str, Luck] = {
    "all equally good": lambda rng, runs: np.zeros(runs),
    "normal, 0.5 points apart": lambda rng, runs: rng.normal(0, 0.005, runs),
    "normal, 2 points apart": lambda rng, runs: rng.normal(0, 0.02, runs),
    "one in five is 5 points worse": lambda rng, runs: 0.01 - 0.05 * (rng.random(runs) < 0.2),
}


def simulate(rng: np.random.Generator, luck: Floats, seeds: tuple[int, ...]) -> list[TaskCosts]:
    """The tasks share their runs, and half the variance of their instances."""
    common, tasks = rng.normal(size=(2, max(seeds))), []
    for count in seeds:
        size, gain = (common[:, :count] + rng.normal(size=(2, count))) / np.sqrt(2)
        baseline = 1e6 * np.exp(0.08 * size)[None]
        noise = 0.03 * gain + 0.02 * rng.normal(size=(len(luck), count))
        costs = {"own": baseline * (1 - TRUE_SCORE - luck[:, None] - noise), "baseline": baseline}
        agents = {
            name: RunCosts(tuple(range(count)), x, x * np.nan, 0) for name, x in costs.items()
        }
        tasks.append(TaskCosts(agents, "baseline"))
    return tasks


def is_covered(tasks: list[TaskCosts]) -> bool:
    score = mean_score(tasks, "own")
    return score is not None and score.low <= TRUE_SCORE <= score.high


def _is_covered_by_bootstrap(rng: np.random.Generator, tasks: list[TaskCosts]) -> bool:
    """Percentiles of the mean score, with each task's runs resampled."""
    pairs = ((each.agents["own"].costs, each.agents["baseline"].costs) for each in tasks)
    scores = np.array([1 - own.mean(axis=1) / baseline.mean() for own, baseline in pairs])
    picks = rng.integers(scores.shape[1], size=(500, *scores.shape))
    means = np.take_along_axis(scores[None], picks, axis=2).mean(axis=(1, 2))
    low, high = np.quantile(means, [0.025, 0.975])
    return bool(low <= TRUE_SCORE <= high)


def run(trials: int = 2000) -> list[str]:
    rng, rows, counts = np.random.default_rng(0), [], (2, 3, 5, 10)
    for what, seeds in ("one task", (30,)), ("six tasks", (200, 100, 30, 30, 100, 30)):
        for name, luck in LUCKS.items():
            cells = []
            for runs in counts:
                drawn = (simulate(rng, luck(rng, runs), seeds) for _ in range(trials))
                held = [(is_covered(x), _is_covered_by_bootstrap(rng, x)) for x in drawn]
                cells.append("{:.1f} ({:.0f})".format(*100 * np.mean(held, axis=0)))
            rows.append([what, name, *cells])
    header = ["% covered (by the bootstrap)", "the runs", *(f"{runs} runs" for runs in counts)]
    return [markdown_table(header, rows, text_columns=2)]


if __name__ == "__main__":
    print(*run(), sep="\n")
