"""How many loads a generated instance may hold in any run of days.

Observations have a fixed number of slots. A generator redraws an instance that exceeds the
capacity of any run of days, so every pair of windows fits, and all play the same instance.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lapgym.arrays import Ints
from lapgym.compiled import inlined

REDRAW_CHANCE = 1e-5


class Count(NamedTuple):
    """A random number of loads. The chance of more than `most` is far below any allowance."""

    chance: Callable[[int], float]
    most: int


def capacities(horizon_days: int, busiest: Callable[[int], Count]) -> Ints:
    """The capacity of a run of 0, 1, ... H days.

    `busiest(days)` is the number of loads in the busiest run of that length. By the union bound,
    all runs together overflow less often than `REDRAW_CHANCE`. Short runs get most of that
    allowance, because their slots are the ones in use.
    """
    result = [0]
    for days in range(1, horizon_days + 1):
        allowance = REDRAW_CHANCE / (days * (days + 1)) / (horizon_days - days + 1)
        chance, capacity = busiest(days)
        tail = 0.0
        while capacity > 0 and (tail := tail + chance(capacity)) <= allowance:
            capacity -= 1
        result.append(max(capacity, result[-1]))
    return np.array(result, dtype=np.int64)


def binomial(trials: int, chance: float) -> Count:
    if chance == 1:
        return Count(lambda n: float(n == trials), trials)
    return Count(
        lambda n: math.exp(
            math.lgamma(trials + 1)
            - math.lgamma(n + 1)
            - math.lgamma(trials - n + 1)
            + n * math.log(chance)
            + (trials - n) * math.log1p(-chance)
        ),
        min(trials, poisson(trials * chance).most),
    )


def poisson(mean: float) -> Count:
    if mean == 0:
        return Count(lambda n: float(n == 0), 0)
    most = int(mean + 12 * math.sqrt(mean) + 30) - 1
    return Count(lambda n: math.exp(n * math.log(mean) - mean - math.lgamma(n + 1)), most)


@inlined
def within(capacity: Ints, loads_by_day: Ints) -> bool:
    """Whether no run of days holds more loads than its capacity."""
    for first in range(len(loads_by_day)):
        total = 0
        for last in range(first, len(loads_by_day)):
            total += loads_by_day[last]
            if total > capacity[last - first + 1]:
                return False
    return True
