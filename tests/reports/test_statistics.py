import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from lapgym.reports.statistics import (
    Estimate,
    anova,
    differences,
    mean_interval,
    paired_p,
    ratio_interval,
)

# Hours of sleep gained under two drugs, from Student's paper of 1908.
SLEEP = np.array(
    [
        [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0],
        [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4],
    ]
)
seeds = st.integers(0, 2**32 - 1)


def test_the_paired_interval_is_the_known_one_for_students_data():
    interval = mean_interval(SLEEP[0] - SLEEP[1])
    assert (interval.value, interval.low, interval.high) == approx((-1.58, -2.4598858, -0.7001142))
    assert paired_p(SLEEP[0] - SLEEP[1]) == approx(0.002833, abs=5e-7)


def test_with_two_treatments_the_anovas_are_the_two_t_tests():
    blocked, one_way = anova(SLEEP.T, blocked=True), anova(SLEEP.T, blocked=False)
    assert [blocked.p, blocked.fisher_p(0, 1)] == approx([0.002833] * 2, abs=5e-7)
    assert [one_way.p, one_way.fisher_p(0, 1)] == approx([stats.ttest_ind(*SLEEP).pvalue] * 2)


def test_one_way_anova_matches_a_worked_example():
    # The sums of squares are 84 between the groups and 68 within them.
    groups = np.array([[6, 8, 4, 5, 3, 4], [8, 12, 9, 11, 6, 8], [13, 9, 11, 8, 7, 12]])
    test = anova(groups.T, blocked=False)
    assert test.df == (2, 15)
    assert test.f == approx((84 / 2) / (68 / 15))
    assert test.p == approx(stats.f_oneway(*groups).pvalue)


@given(seeds, st.integers(2, 9), st.integers(2, 7))
def test_blocked_tests_match_a_regression_on_indicators(seed, rows, columns):
    random = np.random.default_rng(seed)
    table = random.normal(size=(rows, columns)) + 10 * random.normal(size=(rows, 1))
    blocks = np.repeat(np.eye(rows), columns, axis=0)
    full = np.hstack([blocks, np.tile(np.eye(columns), (rows, 1))[:, 1:]])
    effects, (error,), *_ = np.linalg.lstsq(full, table.ravel(), rcond=None)
    _, (without,), *_ = np.linalg.lstsq(blocks, table.ravel(), rcond=None)
    df = table.size - full.shape[1]
    f = (without - error) / (columns - 1) / (error / df)
    t = effects[-1] / math.sqrt(error / df * np.linalg.inv(full.T @ full)[-1, -1])

    test = anova(table, blocked=True)
    assert (test.f, test.p) == approx((f, stats.f.sf(f, columns - 1, df)))
    assert test.fisher_p(0, columns - 1) == approx(2 * stats.t.sf(abs(t), df))


@given(seeds, st.integers(5, 40))
def test_a_t_test_just_rejects_the_ends_of_fiellers_interval(seed, count):
    random = np.random.default_rng(seed)
    bottom = random.uniform(5, 10, count)
    top = 0.4 * bottom + random.normal(size=count)
    ratio = ratio_interval(top, bottom)
    assert ratio.low < ratio.value == approx(top.sum() / bottom.sum())
    assert ratio.value < ratio.high
    for end in ratio.low, ratio.high:
        assert stats.ttest_1samp(top - end * bottom, 0).pvalue == approx(0.05)


def test_fiellers_interval_covers_the_true_ratio_95_times_in_100():
    draws = np.random.default_rng(0).multivariate_normal([3, 4], [[4, 2], [2, 3]], (2000, 12))
    ratios = [ratio_interval(*draw.T) for draw in draws]
    assert np.mean([each.low <= 0.75 <= each.high for each in ratios]) == approx(0.95, abs=0.015)


@pytest.mark.parametrize(
    "estimate",
    [mean_interval([3]), ratio_interval([6], [2]), ratio_interval([1, 2, 0], [-5, 6, 0])],
)
def test_no_interval_is_shown_where_the_data_give_none(estimate):
    assert estimate == Estimate(3)
    assert f"{estimate:.1f}" == "3.0"


def test_a_ratio_to_nothing_is_undefined():
    assert ratio_interval([1, 2], [0, 0]) is None


def test_rounding_is_never_significant():
    costs = np.arange(1.0, 21) * 1e4
    nudged = np.nextafter(costs, np.inf)
    test = anova(np.column_stack([costs, nudged]), blocked=True)
    assert paired_p(differences(costs, nudged)) == test.p == test.fisher_p(0, 1) == 1
