"""The places and hours at which a truck can be found when a day's loads are revealed.

An end is where a truck starts, or where it delivers a load: all the trucks, then all the loads. A
truck stays at an end until it takes another load. Once it could set out at the day's step, only
its city matters, so all such ends in a city share one stand. Every other end has its own.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lapgym.arrays import Floats, Ints, Records
from lapgym.problem.records import TRUCK
from lapgym.problem.rules import Rates, step_hour
from lapgym_agents.futures import ends_of


class Day(NamedTuple):
    """One day's stands and loads.

    Attributes:
        stands: A truck's record for each stand. The `shared` ones come first.
        own_ends: The end of each stand that is not shared.
        first_load: The index in the instance of the first of `loads`.
        onward: The next day's stand for each of this day's ends: its stands, then its loads.
    """

    number: int
    stands: Records
    shared: int
    own_ends: Ints
    loads: Records
    first_load: int
    onward: Ints


def days_of(rates: Rates, trucks: Records, loads: Records, horizon_days: int) -> Iterator[Day]:
    """Each day in turn. On the first, each truck has its own stand."""
    firsts = np.searchsorted(loads["day"], np.arange(horizon_days + 1)).tolist()
    stands, shared, own_ends = trucks, 0, np.arange(len(trucks))
    for day in range(horizon_days):
        first, end = firsts[day : day + 2]
        ends, hour = ends_of(stands, loads[first:end]), step_hour(day + 1)
        # Under a limit on dwell, it goes on mattering how long a truck has stood.
        idle = (ends["free"] <= hour) & (rates["max_dwell"] == math.inf)
        cities, numbers = np.unique(ends["city"][idle], return_inverse=True)
        onward = len(cities) + np.cumsum(~idle) - 1
        onward[idle] = numbers
        yield Day(day, stands, shared, own_ends, loads[first:end], first, onward)

        waiting = np.zeros(len(cities), TRUCK)
        waiting["city"], waiting["free"], waiting["used"] = cities, hour, True
        own_ends = np.append(own_ends, len(trucks) + np.arange(first, end))[~idle[shared:]]
        stands, shared = np.concatenate([waiting, ends[~idle]], dtype=TRUCK), len(cities)


def charges_for_staying(days: list[Day], charges: list[Floats], fleet: int) -> Floats:
    """For each end, the charges of a truck that stays there for good."""
    by_end = [np.zeros(0)] * len(days)
    later = np.zeros(days[-1].onward.max(initial=-1) + 1)
    for day in reversed(days):
        later, by_end[day.number] = np.split(later[day.onward], [len(day.stands)])
        later = later + charges[day.number]
    return np.concatenate([later[:fleet], *by_end])


def charges_on_plan(days: list[Day], charges: list[Floats], choices: Ints) -> float:
    """What a plan's trucks are charged. `choices` has 0 or a truck's number for each load."""
    stands, total = np.arange(len(days[0].stands)), 0.0
    for day, dollars in zip(days, charges, strict=True):
        total += float(dollars[stands].sum())
        for load, choice in enumerate(choices[day.first_load :][: len(day.loads)].tolist()):
            if choice:
                stands[choice - 1] = len(day.stands) + load
        stands = day.onward[stands]
    return total
