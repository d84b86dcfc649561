"""One day's dispatch for fractions of trucks, which choose at random and favour cheaper ways.

An exact solver's marginal values jump when one truck is added or moved. These change smoothly, so
they also suit fleets that differ a little from the one that they were found for.
"""

import math

import numpy as np

from lapgym.arrays import Floats
from lapgym.compiled import inlined, kernel
from lapgym.solvers.flow.network import HUB, Network

_NEGLIGIBLE = 1e-4  # of a truck
_MOST_FACTOR = 1e10


@kernel
def soft_costs(network: Network, ends: Floats, tolls: Floats, temperature: float) -> Floats:
    """The soft least cost from each node on, with the toll of its own load.

    `ends` has the cost of stopping at each truck and then at each load, on top of the network's.
    """
    sink, fleet = len(network.load) - 1, len(ends) - len(tolls)
    onward = np.zeros(sink + 1)
    for node in range(sink - 1, -1, -1):
        first, end, least = network.first[node], network.first[node + 1], math.inf
        for arc in range(first, end):
            least = min(least, _through(network, ends, fleet, onward, node, arc))
        if end - first > 1:
            weight = 0.0
            for arc in range(first, end):
                excess = (_through(network, ends, fleet, onward, node, arc) - least) / temperature
                if excess < 12:
                    weight += math.exp(-excess)
            least -= temperature * math.log(weight)
        onward[node] = least + (tolls[network.load[node]] if network.load[node] >= 0 else 0.0)
    return onward


@inlined
def _through(
    network: Network, ends: Floats, fleet: int, onward: Floats, node: int, arc: int
) -> float:
    head, load = network.head[arc], network.load[node]
    if head == len(network.load) - 1:
        return network.cost[arc] + ends[fleet + load if load >= 0 else node]
    return network.cost[arc] + onward[head]


@kernel
def balance_tolls(
    network: Network, trucks: Floats, ends: Floats, tolls: Floats, temperature: float, sweeps: int
) -> Floats:
    """Move the tolls so that at most one truck takes each load, and give the trucks at each end.

    `trucks` has how many stand at each of the network's trucks. This is Sinkhorn's method.
    """
    sink, fleet = len(network.load) - 1, len(trucks)
    onward = soft_costs(network, ends, tolls, temperature)
    chance = np.empty(network.first[sink])
    for node in range(sink):
        if node >= fleet or trucks[node] > _NEGLIGIBLE:
            here = onward[node] - (tolls[network.load[node]] if network.load[node] >= 0 else 0.0)
            for arc in range(network.first[node], network.first[node + 1]):
                excess = _through(network, ends, fleet, onward, node, arc) - here
                chance[arc] = math.exp(-min(excess / temperature, 60.0))

    # A load's factor multiplies the weight of every way through it.
    factors, most = (
        np.ones(len(tolls)),
        np.exp(np.minimum(tolls / temperature, math.log(_MOST_FACTOR))),
    )
    before, after, shares = np.empty(sink + 1), np.ones(sink + 1), np.zeros(len(ends))
    for _ in range(sweeps):
        for node in range(sink - 1, -1, -1):
            before[node] = 0.0
            if node >= fleet or trucks[node] > _NEGLIGIBLE:
                weight, load = 0.0, network.load[node]
                for arc in range(
                    np.uint64(network.first[node]), np.uint64(network.first[node + 1])
                ):
                    weight += chance[arc] * after[network.head[arc]]
                after[node] = weight * factors[load] if load >= 0 else weight
        for node in range(sink):
            load, weight = network.load[node], before[node]
            if node < fleet:
                if trucks[node] <= _NEGLIGIBLE:
                    continue
                weight = trucks[node] / after[node]
            elif load >= 0:
                wanted = factors[load] / max(weight * after[node], 1 / _MOST_FACTOR)
                factors[load] = min(max(wanted, 1 / _MOST_FACTOR), most[load])
                weight *= factors[load]
            end = network.first[node + 1]
            for arc in range(np.uint64(network.first[node]), np.uint64(end)):
                before[network.head[arc]] += weight * chance[arc]
            if load != HUB:
                shares[fleet + load if load >= 0 else node] = weight * chance[end - 1]
    for load in range(len(tolls)):
        tolls[load] = max(0.0, tolls[load] - temperature * math.log(factors[load]))
    return shares
