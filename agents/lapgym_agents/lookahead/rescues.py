"""The expected loss on a leg that a change may turn into a rescue, given the costs of the ends."""

import math

import numpy as np

from lapgym.arrays import Floats, Ints, Records
from lapgym.compiled import inlined, kernel
from lapgym.problem.rules import Rates, commit_hour, leg_cost, subcontract_price
from lapgym.scenarios.changes import ChangeOdds

# A view does not say how far a busy truck has got with its load, so these are means over trucks.
_STOPS_LEFT, _HOURS_TO_PICKUP = 1.5, 6.0


@kernel
def rescue_risks(
    rates: Rates,
    travel: Floats,
    commit_days: float,
    odds: ChangeOdds,
    loads: Records,
    ends: Records,
    costs: Floats,
    load_of: Ints,
    end_of: Ints,
) -> Floats:
    """For each leg, the chance of a rescue times what that costs beyond the leg as planned."""
    fleet, risks = len(ends) - len(loads), np.zeros(len(load_of))
    for index in range(len(load_of)):
        load, end = loads[load_of[index]], end_of[index]
        hours, free = travel[ends[end].city, load.origin], ends[end].free
        committed = commit_hour(load.day, commit_days)
        if ends[end].used and free > committed:
            stops, lead = _STOPS_LEFT, _HOURS_TO_PICKUP
            if end >= fleet:
                stops, lead = 2.0, loads[end - fleet].pickup - committed
            slack = max(0.0, load.pickup + rates.max_lateness - free - hours)
            leg = leg_cost(rates, hours, free, load.pickup, committed)
            rescue = rates.rescue * subcontract_price(rates, load)
            loss = rescue + costs[end] - leg - costs[fleet + load_of[index]]
            risks[index] = _chance_of_delay(odds, slack, stops, lead) * max(0.0, loss)
    return risks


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
