"""The fast exact solver for interchangeable trucks: a least-cost flow on the network.

It is our own rather than a library's because it works in exact dollars, where OR-Tools needs costs
rounded to integers, and because other kernels call it thousands of times a second on tiny windows.
"""

import numpy as np

from lapgym.arrays import Floats, Ints, Records
from lapgym.compiled import kernel
from lapgym.problem.rules import Rates
from lapgym.solvers.flow.network import build_network
from lapgym.solvers.flow.plan import read_plan
from lapgym.solvers.flow.simplex import least_cost_tree

PLAIN_LOADS = 400
"""Up to this many loads, slots are not merged and the search is the plain one.

The search decides which of several equal optima comes out, and a rolling policy's episode follows
from that. So the published results on the paper's and the market scenarios rest on this number.
"""


@kernel
def solve_flow(
    rates: Rates, travel: Floats, trucks: Records, loads: Records, commit_days: float, ends: Floats
) -> tuple[Ints, float]:
    """The cheapest choice for each load (0 to subcontract, i for the i-th truck), and the cost.

    Equipment is ignored, so with equipment limits the cost is a lower bound.
    """
    quick, watch = len(loads) > PLAIN_LOADS, np.zeros(2, np.int64)
    network = build_network(
        rates, travel, trucks, loads, commit_days, ends, trucks[:0], quick, watch
    )
    tree = least_cost_tree(network, quick, watch)
    return read_plan(rates, travel, trucks, loads, commit_days, ends, network, tree)
