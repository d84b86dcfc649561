"""A flow's duals, and with them how far from the optimum it can be when its solve was stopped."""

import math

import numpy as np

from lapgym.arrays import Floats
from lapgym.compiled import kernel
from lapgym.solvers.flow.network import Network
from lapgym.solvers.flow.timelines import NO_LOAD
from lapgym.solvers.flow.tree import Node, Tree, potential_of
from lapgym.solvers.flow.values import distances_from_sink, reduced_cost


@kernel
def flow_duals(network: Network, tree: Tree, midway: bool) -> tuple[Floats, Floats, float]:
    """A toll on each load, each truck's cheapest way to the sink under those tolls, and the gap.

    Any number of trucks may take a haul for its toll. So the ways less the tolls are a Lagrangian
    bound, which is the gap below the flow's cost. An optimal tree has no gap, and its potentials
    are the highest that have none. With `midway` they are averaged with the lowest.
    """
    sink, fleet, count = len(network.load) - 1, 0, 0
    lowered = distances_from_sink(network, tree) if midway else np.zeros(sink + 1)
    furthest = 0.0
    for node in range(sink):
        fleet, count = fleet + (network.load[node] == NO_LOAD), count + (network.load[node] >= 0)
        furthest = max(furthest, lowered[node] if lowered[node] < math.inf else 0.0)
    for node in range(sink):
        lowered[node] = min(lowered[node], furthest) / 2
    tolls, ways, gap = np.zeros(count), np.empty(fleet), 0.0
    onward = np.zeros(sink + 1)  # the shortest way to the sink, in reduced costs
    for node in range(sink - 1, -1, -1):
        onward[node] = math.inf
        for arc in range(network.first[node], network.first[node + 1]):
            head = network.head[arc]
            reduced = reduced_cost(network, tree, Node(node), arc)
            if network.load[head] >= 0:
                toll = max(0.0, lowered[head] - lowered[node] - reduced)
                gap += toll + tree.full[head] * reduced
                tolls[network.load[head]], reduced = toll, reduced + toll
            onward[node] = min(onward[node], reduced + onward[head])
        if node < fleet:
            ways[node] = potential_of(tree, Node(node)) + tree.rebate[node] + onward[node]
            gap -= onward[node]
    return tolls, ways, gap
