"""What a truck is charged for each day's luck.

Beside the reference fleet, a truck at some spot has a cost to come, which depends on the day's
loads. The spot's charge is that cost's mean over drawn days, less that cost on the real day. The
real and the drawn days are treated alike, by a calculation that knows only the days before. So each
charge averages 0, however poor the costs are as estimates.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from lapgym.arrays import Floats, Ints
from lapgym_agents.bound.draws import DayDraws
from lapgym_agents.bound.reference import Reference
from lapgym_agents.bound.spots import Carrier, Day

_SHARE_CHARGED = 0.95


class Charges(NamedTuple):
    """An instance's charges.

    Attributes:
        by_day: Dollars for each kind of truck (column) at each spot (row).
        on_reference: Their total for the reference fleet.
        tolls: Those that the reference fleet met.
    """

    by_day: list[Floats]
    on_reference: float
    tolls: Floats


def charges_for_luck(
    reference: Reference, days: list[Day], draws: DayDraws, samples: int
) -> Charges:
    """Each day's mean is taken over that many drawn days."""
    counts = np.array([len(day.loads) for day in days])
    by_day, total, tolls = [], 0.0, []
    for morning, done in reference.play(days):
        costs_to_come = partial(reference.costs_to_come, reference.with_spares(morning))
        mean = sum(map(costs_to_come, draws.days(counts[: morning.day.number], samples))) / samples
        by_day.append(_SHARE_CHARGED * (mean - costs_to_come(morning.day.loads)))
        spot, kind, trucks = morning.shares
        total += float((trucks * by_day[-1][spot, kind]).sum())
        tolls.append(done.tolls)
    return Charges(by_day, total, np.concatenate(tolls))


def charges_on_plan(
    carrier: Carrier, days: list[Day], charges: list[Floats], choices: Ints
) -> float:
    """What a plan's trucks are charged. `choices` has 0 or a truck's number for each load."""
    ends, total, done = np.arange(len(carrier.kind)), 0.0, 0
    for day, dollars in zip(days[:-1], charges, strict=True):
        ends = day.night.spots_after(ends, carrier.kind)
        total += float(dollars[ends, carrier.kind].sum())
        for load, choice in enumerate(choices[done : done + len(day.loads)].tolist()):
            if choice:
                ends[choice - 1] = len(day.spots) + load
        done += len(day.loads)
    return total
