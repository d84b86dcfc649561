"""The network's input for a plan, kept so that a plan one exchange away is cheap to value."""

from typing import NamedTuple

import numpy as np

from lapgym.arrays import Bools, Floats, Records
from lapgym.compiled import inlined, kernel
from lapgym.problem.rules import Rates, delivery_hour
from lapgym_agents.futures import count_before
from lapgym_agents.learned.value import (
    DELIVERY,
    PICKUP,
    REACH,
    TRUCK,
    Vector,
    Weights,
    add_token,
    reach,
    value,
)


class Pools(NamedTuple):
    """Sums of tokens. "Next" loads are the known ones that are due at the next step."""

    day: int
    end_tokens: Vector  # (ends, width)
    reach_tokens: Vector  # (next loads, width)
    reach: Floats  # (next loads, ends)
    best_reach: Floats  # (next loads,) from the ends of the current plan
    base: Vector  # with no trucks
    current: Vector
    nearby: Vector
    layers: Vector


@kernel
def make_pools(
    weights: Weights, rates: Rates, travel: Floats, fleet: Records, later: Records, day: int
) -> Pools:
    """The pools for ends, each given as the truck that it leaves."""
    ends, width, next_loads = len(fleet), len(weights.hidden), count_before(later, day + 2)
    rows = np.zeros((3 + ends + next_loads, width), np.float32)
    pools = Pools(
        day,
        rows[3 : 3 + ends],
        rows[3 + ends :],
        np.empty((next_loads, ends)),
        np.empty(next_loads),
        rows[0],
        rows[1],
        rows[2],
        np.empty(width + weights.output.shape[1], np.float32),
    )
    pools.base[:] = weights.day_bias[day]
    for end in range(ends):
        add_token(weights, pools.end_tokens[end], TRUCK, fleet[end].city, fleet[end].free, day)
    for load in range(len(later)):
        origin, pickup = later[load].origin, later[load].pickup
        add_token(weights, pools.base, PICKUP, origin, pickup, day)
        add_token(
            weights,
            pools.base,
            DELIVERY,
            later[load].destination,
            delivery_hour(later[load]),
            day,
        )
        if load < next_loads:
            add_token(weights, pools.reach_tokens[load], REACH, origin, pickup, day)
            for end in range(ends):
                pools.reach[load, end] = reach(
                    rates, travel[fleet[end].city, origin], fleet[end].free, pickup, day
                )
    return pools


@inlined
def sum_current_plan(pools: Pools, is_end: Bools) -> None:
    """Sum the tokens of the plan with those ends into `current`."""
    pool = pools.current
    for i in range(len(pool)):
        pool[i] = pools.base[i]
    for end in range(len(is_end)):
        if is_end[end]:
            for i in range(len(pool)):
                pool[i] += pools.end_tokens[end, i]
    for load in range(len(pools.reach)):
        pools.best_reach[load] = _best_reach(pools, load, is_end, -1)
        _add(pool, pools.reach_tokens[load], pools.best_reach[load])


@inlined
def value_nearby(
    weights: Weights, pools: Pools, is_end: Bools, leaving: int, joining: int
) -> float:
    """The value of the current plan with one end exchanged for another."""
    pool, old, new = pools.nearby, pools.end_tokens[leaving], pools.end_tokens[joining]
    for i in range(len(pool)):
        pool[i] = pools.current[i] - old[i] + new[i]
    for load in range(len(pools.reach)):
        best = before = pools.best_reach[load]
        if pools.reach[load, leaving] == before:
            best = _best_reach(pools, load, is_end, leaving)
        best = max(best, pools.reach[load, joining])
        if best != before:
            _add(pool, pools.reach_tokens[load], best - before)
    return value(weights, pool, pools.day, pools.layers)


@inlined
def _best_reach(pools: Pools, load: int, is_end: Bools, without: int) -> float:
    best = 0.0
    for end in range(len(is_end)):
        if is_end[end] and end != without:
            best = max(best, pools.reach[load, end])
    return best


@inlined
def _add(pool: Vector, token: Vector, times: float) -> None:
    for i in range(len(pool)):
        pool[i] += np.float32(times) * token[i]
