"""How far from the optimum a flow can be when its solve was stopped."""

import math

import numpy as np

from lapgym.compiled import kernel
from lapgym.solvers.flow.network import Network
from lapgym.solvers.flow.precision import first_tolerance
from lapgym.solvers.flow.timelines import NO_LOAD
from lapgym.solvers.flow.tree import Node, Tree, potential_of


@kernel
def optimality_gap(network: Network, tree: Tree) -> float:
    """A Lagrangian bound: any number of trucks may take a haul, for a toll from the tree."""
    sink = len(network.load) - 1
    onward = np.zeros(sink + 1, np.float64)  # the shortest way to the sink, in reduced costs
    gain = first_tolerance(network) * sink  # for rounding
    for node in range(sink - 1, -1, -1):
        here, onward[node] = potential_of(tree, Node(node)), math.inf
        for arc in range(network.first[node], network.first[node + 1]):
            head = network.head[arc]
            reduced = network.cost[arc] + potential_of(tree, head) - here
            if network.load[head] >= 0:
                toll = max(0.0, -reduced)
                gain += toll + tree.full[head] * reduced
                reduced += toll
            onward[node] = min(onward[node], reduced + onward[head])
        if network.load[node] == NO_LOAD:
            gain -= onward[node]
    return gain
