"""Intervals over training runs and instances."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from benchmarks.coverage import LUCKS, is_covered, simulate
from lapgym.reports.run_costs import RunCosts
from lapgym.reports.scores.figures import TaskCosts, mean_score
from lapgym.reports.statistics import mean_interval, ratio_interval
from lapgym.reports.tables import latex_table
from lapgym.reports.training_runs import crossed, mean_over_runs, ratio_over_runs


def costs(table, floors=None, first_seed=0):
    table = np.atleast_2d(np.array(table, dtype=float))
    floors = table * np.nan if floors is None else np.atleast_2d(floors)
    return RunCosts(tuple(range(first_seed, first_seed + table.shape[1])), table, floors, 0.0)


def test_one_run_has_the_intervals_of_instances_alone():
    top, bottom = np.random.default_rng(0).uniform(1, 2, (2, 1, 1, 9))
    assert mean_over_runs(top) == mean_interval(top.ravel())
    assert ratio_over_runs(top, bottom) == ratio_interval(top.ravel(), bottom.ravel())


def test_a_table_worked_by_hand():
    # The mean squares are 24 for runs, 8 for instances and 2 for the error.
    found = mean_over_runs(np.array([[2.0, 2, 5], [4, 8, 9]])[:, None])
    margin = np.sqrt(12.7062**2 * 24 / 6 + 4.3027**2 * (8 - 2) / 6)
    assert (found.value, found.low, found.high) == approx((5, 5 - margin, 5 + margin), rel=1e-4)


def test_the_runs_of_a_rival_count_as_an_agents_own_do():
    rng = np.random.default_rng(1)
    runs, single = rng.normal(size=(3, 1)) + rng.normal(size=(3, 8)), rng.normal(size=(1, 8))
    ahead, behind = (
        mean_over_runs(np.subtract(*crossed(*x))) for x in [(runs, single), (single, runs)]
    )
    assert (ahead.low, ahead.high) == approx((-behind.high, -behind.low))
    assert mean_over_runs(np.subtract(*crossed(runs, runs))).high == 0


@pytest.mark.parametrize(
    ("luck", "runs", "seeds"),
    [
        ("all equally good", 1, (60, 30, 30)),
        ("normal, 2 points apart", 3, (30, 30)),
        ("normal, 0.5 points apart", 10, (30,)),
    ],
)
def test_intervals_hold_the_truth_19_times_in_20(luck, runs, seeds):
    rng = np.random.default_rng(0)
    held = [is_covered(simulate(rng, LUCKS[luck](rng, runs), seeds)) for _ in range(500)]
    assert 0.925 < np.mean(held) < 0.985


def test_the_mean_score_agrees_with_scipys_bootstrap_of_runs_and_instances():
    rng = np.random.default_rng(2)
    tasks = simulate(rng, rng.normal(0, 0.02, 40), (60, 60))
    own, baseline = (
        np.array([x.agents[name].costs for x in tasks]) for name in ("own", "baseline")
    )

    def score(runs, seeds):
        spent = own[:, runs][:, :, seeds].mean(axis=(1, 2))
        return np.mean(1 - spent / baseline[:, 0, seeds].mean(axis=1))

    whole = np.arange(40), np.arange(60)
    theirs = stats.bootstrap(whole, score, n_resamples=2000, method="percentile", random_state=rng)
    ours = mean_score(tasks, "own")
    assert ours.value == approx(score(*whole))
    assert (ours.low, ours.high) == approx(
        theirs.confidence_interval, abs=0.1 * (ours.high - ours.value)
    )


def test_the_bound_is_reached_by_way_of_the_best_agent_that_has_floors():
    agents = {
        "baseline": costs([100, 100, 100, 100]),
        "best": costs([90, 92, 94, 84], [85, 89, np.nan, np.nan]),
        "entry": costs([95, 95, 95, 95]),
    }
    task = TaskCosts(agents, "baseline")
    assert mean_score([task], None).value == approx(0.10 + 0.04)
    assert task.room("best").value == approx(4 / 91)
    assert task.room("entry").value == approx((5 + 4) / 95)
    assert task.lead("entry", "best").value == approx(-0.05)
    assert task.bound_seeds == 2


def test_latex_shows_names_as_they_are_written():
    lines = latex_table(["% saved", "a_b"], [["[x] & $y#", "-1.0 ± 0.2"]]).splitlines()
    assert lines[2] == r"\% saved & a\_b \\"
    assert lines[4] == r"{[}x] \& \$y\# & $-$1.0 $\pm$ 0.2 \\"
