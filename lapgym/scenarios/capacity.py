"""How many loads a generated instance may hold in any run of days.

Observations have a fixed number of slots. A generator redraws an instance that exceeds the
capacity of any run of days, so every pair of windows fits, and all play the same instance.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from lapgym.arrays import Ints
from lapgym.compiled import inlined

REDRAW_CHANCE = 1e-5


def capacities(horizon_days: int, chances: Callable[[int], Sequence[float]]) -> Ints:
    """The capacity of a run of 0, 1, ... H days.

    `chances(days)[n]` is the chance of n loads in the busiest run of that length. By the union
    bound, all runs together overflow less often than `REDRAW_CHANCE`. Short runs get most of that
    allowance, because their slots are the ones in use.
    """
    result = [0]
    for days in range(1, horizon_days + 1):
        allowance = REDRAW_CHANCE / (days * (days + 1)) / (horizon_days - days + 1)
        chance = chances(days)
        capacity, tail = len(chance) - 1, 0.0
        while capacity > 0 and tail + chance[capacity] <= allowance:
            tail += chance[capacity]
            capacity -= 1
        result.append(max(capacity, result[-1]))
    return np.array(result, dtype=np.int64)


def binomial(trials: int, chance: float) -> list[float]:
    if chance == 1:
        return [0.0] * trials + [1.0]
    return [
        math.exp(
            math.lgamma(trials + 1)
            - math.lgamma(n + 1)
            - math.lgamma(trials - n + 1)
            + n * math.log(chance)
            + (trials - n) * math.log1p(-chance)
        )
        for n in range(trials + 1)
    ]


def poisson(mean: float) -> list[float]:
    """Chances of 0, 1, ... events, out to where the rest is far below any allowance."""
    if mean == 0:
        return [1.0]
    most = int(mean + 12 * math.sqrt(mean) + 30)
    return [math.exp(n * math.log(mean) - mean - math.lgamma(n + 1)) for n in range(most)]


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
