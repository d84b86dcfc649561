"""Assigning loads when a change may turn a tight leg into a rescue.

That risk depends on both ends of a leg, which the flow solver's timelines cannot price. So each
load is matched to what comes before it, a truck or a load, in a table with every leg's own cost.
"""

import math

import numpy as np

from lapgym.arrays import Bools, Floats, Ints, Records
from lapgym.compiled import inlined, kernel
from lapgym.problem.rules import (
    Rates,
    commit_hour,
    haul_dollars,
    leg_cost,
    rates_of,
    subcontract_price,
)
from lapgym.scenarios.changes import ChangeOdds
from lapgym.simulation.view import View
from lapgym_agents.futures import ends_of

_MOST_LEGS = 40_000_000  # 8 bytes each; more loads than fit are matched a block at a time
# A view does not say how far a busy truck has got with its load, so these are means over trucks.
_STOPS_LEFT, _HOURS_TO_PICKUP = 1.5, 6.0


def risk_priced_choices(
    view: View, trucks: Records, loads: Records, costs: Floats, odds: ChangeOdds
) -> Ints:
    """The choices with the least expected cost, given each end's, for the due loads at least."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

    rates, carries, fleet = rates_of(view.costs), view.trucks.carries, len(trucks)
    # A load may follow another only if every truck that fits the first fits the second.
    fits = np.concatenate([carries, ~(carries.T @ ~carries)[loads["equipment"]]])
    ends, taken = ends_of(trucks, loads), np.arange(fleet)
    choices = np.zeros(len(loads), np.int64)
    block = int(math.sqrt(fleet**2 / 4 + _MOST_LEGS) - fleet / 2)
    for first in range(0, view.due, block):
        own = np.arange(first, min(first + block, len(loads)))
        before = np.concatenate([taken, fleet + own])
        table = np.full((len(own), len(before)), np.inf)
        setting = rates, view.travel_hours, view.commit_days, odds
        _fill(table, *setting, ends[before], fits[before], costs[before], loads[own])
        for load, end in zip(own, linear_sum_assignment(table)[1], strict=True):
            choices[load] = end + 1 if end < fleet else choices[first + end - fleet]
            if choices[load]:
                taken[choices[load] - 1] = fleet + load
    return choices


@kernel
def _fill(
    table: Floats,
    rates: Rates,
    travel: Floats,
    commit_days: float,
    odds: ChangeOdds,
    ends: Records,
    fits: Bools,
    costs: Floats,
    loads: Records,
) -> None:
    """What each load (row) adds when it follows each end. A subcontracted one follows itself."""
    fleet = len(ends) - len(loads)
    for row in range(len(loads)):
        load, own = loads[row], fleet + row
        price, committed = subcontract_price(rates, load), commit_hour(load.day, commit_days)
        table[row, own] = price - costs[own]
        for end in range(own):
            hours, free = travel[ends[end].city, load.origin], ends[end].free
            leg = leg_cost(rates, hours, free, load.pickup, committed)
            if leg < math.inf and fits[end, load.equipment]:
                table[row, end] = leg + haul_dollars(rates, load) - costs[end]
                if ends[end].used and free > committed:
                    stops, lead = _STOPS_LEFT, _HOURS_TO_PICKUP
                    if end >= fleet:
                        stops, lead = 2.0, loads[end - fleet].pickup - committed
                    slack = max(0.0, load.pickup + rates.max_lateness - free - hours)
                    loss = rates.rescue * price + costs[end] - leg - costs[own]
                    table[row, end] += _chance_of_delay(odds, slack, stops, lead) * max(0.0, loss)


@inlined
def _chance_of_delay(odds: ChangeOdds, hours: float, stops: float, lead_hours: float) -> float:
    """That a load with those stops left, and that long to its pickup, ends over `hours` later."""
    overrun = postponement = 0.0
    if odds.overrun_hours > 0:
        overrun = stops * odds.long_stops * math.exp(-hours / odds.overrun_hours)
    if lead_hours > 0:
        not_yet_known = lead_hours / max(lead_hours, odds.warning_hours)
        postponement = (
            odds.postponed * not_yet_known * max(0.0, 1 - hours / odds.postponement_hours)
        )
    return min(1.0, overrun + postponement)
