"""The legs that are open in a window: each load that each truck could take next."""

import math
from typing import NamedTuple

import numpy as np

from lapgym.arrays import Bools, Floats, Ints, Records
from lapgym.compiled import kernel
from lapgym.problem.rules import Rates, commit_hour, delivery_hour, leg_cost


class Pairs(NamedTuple):
    """One entry for each load that a truck could take next, by load and then by truck.

    Attributes:
        load, truck: Indices into the window's `loads` and `trucks`, from 0.
        cost: Dollars for the leg, as `Draft.costs` gives them: with what a rule adds.
        empty_hours: The drive to the load's origin.
        city, free: Where and when the truck is then free.
    """

    load: Ints
    truck: Ints
    cost: Floats
    empty_hours: Floats
    city: Ints
    free: Floats


@kernel
def open_pairs(
    rates: Rates,
    travel: Floats,
    trucks: Records,
    carries: Bools,
    loads: Records,
    commit_days: float,
    rule_costs: Floats,
) -> Pairs:
    """The first pass counts the pairs and the second writes them, so no table is ever made."""
    count = 0
    for _ in range(2):
        whole, real = np.empty((3, count), np.int64), np.empty((3, count), np.float64)
        pairs = Pairs(whole[0], whole[1], real[0], real[1], whole[2], real[2])
        room, count = count, 0
        for index, load in enumerate(loads):
            committed = commit_hour(load.day, commit_days)
            for truck in range(len(trucks)):
                hours = travel[trucks[truck].city, load.origin]
                cost = leg_cost(rates, hours, trucks[truck].free, load.pickup, committed)
                if rule_costs.size:
                    cost += rule_costs[index, truck]
                if cost < math.inf and carries[truck, load.equipment]:
                    if count < room:
                        pairs.load[count], pairs.truck[count] = index, truck
                        pairs.cost[count], pairs.empty_hours[count] = cost, hours
                        pairs.city[count], pairs.free[count] = load.destination, delivery_hour(load)
                    count += 1
    return pairs
