"""Intervals that cover an agent's training runs as well as the instances.

Every run plays every instance, so the two effects are crossed, as in a two-way ANOVA.
Each effect gets Student's t for its own degrees of freedom, and the margins add in squares
(Banerjee, 1961). That holds its level with two or three runs, where a bootstrap does not.

Arrays here broadcast to (the agent's runs, its rival's runs, instances).
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from lapgym.arrays import Floats
from lapgym.reports.statistics import Estimate, critical_t, mean_interval, ratio_interval

_RUNS = (0, 1)


class Ratio(NamedTuple):
    """The mean of `top` over that of `bottom`. `seeds` names the instances."""

    top: Floats
    bottom: Floats
    seeds: Sequence[Hashable]


def crossed(own: Floats, rival: Floats) -> tuple[Floats, Floats]:
    """Two tables of (runs, instances), each with its runs on an axis of its own."""
    return own[:, None], rival[:, None] if rival is own else rival[None]


def mean_over_runs(values: Floats) -> Estimate:
    """With one run, this is `mean_interval`."""
    return _with_runs(mean_interval(values.mean(axis=_RUNS)), [values])


def ratio_over_runs(top: Floats, bottom: Floats) -> Estimate | None:
    """With one run, this is `ratio_interval`."""
    ratio = ratio_interval(top.mean(axis=_RUNS), bottom.mean(axis=_RUNS))
    return ratio and _with_runs(ratio, [(top - ratio.value * bottom) / bottom.mean()])


def sum_of_ratios(ratios: Sequence[Ratio]) -> Estimate | None:
    """Their sum, with an interval by the delta method. None if a denominator is 0.

    The terms need not be independent. Instances with the same seed may be alike, and so may runs in
    the same place, as when one network plays several tasks.
    """
    if any(each.bottom.mean() == 0 for each in ratios):
        return None
    values = [float(each.top.mean() / each.bottom.mean()) for each in ratios]
    total, fewest = sum(values), min(len(each.seeds) for each in ratios)
    if fewest < 2:
        return Estimate(total)
    errors = [(x.top - v * x.bottom) / x.bottom.mean() for x, v in zip(ratios, values, strict=True)]
    by_seed: dict[Hashable, float] = defaultdict(float)
    for ratio, error in zip(ratios, errors, strict=True):
        count = len(ratio.seeds)
        for seed, own in zip(ratio.seeds, error.mean(axis=_RUNS), strict=True):
            by_seed[seed] += own / math.sqrt(count * (count - 1))
    margin = critical_t(fewest - 1) * math.hypot(*by_seed.values())
    return _with_runs(Estimate(total, total - margin, total + margin), errors)


def _with_runs(estimate: Estimate, errors: Sequence[Floats]) -> Estimate:
    """Widen an interval over instances. `errors` has each episode's part in each of its terms."""
    if not estimate.bounded:
        return estimate
    run_means: dict[tuple[int, int], Floats] = {}
    counted_twice = 0.0  # an episode's own noise shows in its run's mean, and in its instance's
    for error in errors:
        for axis in _RUNS:
            table = error.mean(axis=1 - axis)
            runs, instances = table.shape
            if runs > 1:
                run_means[axis, runs] = run_means.get((axis, runs), 0) + table.mean(axis=1)
                noise = table - table.mean(axis=0) - table.mean(axis=1)[:, None] + table.mean()
                counted_twice += np.square(noise).sum() / (runs - 1) / (instances - 1) / table.size
    if not run_means:
        return estimate
    between = sum(critical_t(len(x) - 1) ** 2 * x.var(ddof=1) / len(x) for x in run_means.values())
    twice = critical_t(min(each.shape[-1] for each in errors) - 1) ** 2 * counted_twice
    below, above = (
        max(margin, math.sqrt(max(margin**2 - twice, 0) + between))
        for margin in (estimate.value - estimate.low, estimate.high - estimate.value)
    )
    return Estimate(estimate.value, estimate.value - below, estimate.value + above)
