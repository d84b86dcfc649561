"""The fast exact solver for interchangeable trucks: a least-cost flow on the network.

It is our own rather than a library's because it works in exact dollars, where OR-Tools needs costs
rounded to integers, and because other kernels call it thousands of times a second on tiny windows.
"""

import numpy as np

from lapgym.arrays import Floats, Ints, Records
from lapgym.compiled import kernel
from lapgym.problem.rules import Rates, subcontract_price
from lapgym.solvers.flow.network import build_network, is_pickup
from lapgym.solvers.flow.simplex import route


@kernel
def solve_flow(
    rates: Rates, travel: Floats, trucks: Records, loads: Records, commit_days: float, ends: Floats
) -> tuple[Ints, float]:
    """The cheapest choice for each load (0 to subcontract, i for the i-th truck), and the cost.

    Equipment is ignored, so with equipment limits the cost is a lower bound.
    """
    fleet = len(trucks)
    network = build_network(rates, travel, trucks, loads, commit_days, ends)
    flow = route(network, fleet)
    sink = len(network.first) - 2
    choices = np.zeros(len(loads), np.int64)
    cost = 0.0
    for truck in range(fleet):
        node = truck
        while node != sink:
            arc = network.first[node]
            while flow[arc] == 0:
                arc += 1
            flow[arc] -= 1
            if is_pickup(fleet, node):
                choices[(node - fleet) // 3] = truck + 1
            else:
                cost += network.cost[arc]
            node = network.head[arc]
    for load in range(len(choices)):
        if choices[load] == 0:
            cost += subcontract_price(rates, loads[load])
    return choices, cost
