"""One day's dispatch of the reference fleet, which is made of fractions of trucks."""

import math
from typing import NamedTuple

import numpy as np

from lapgym.arrays import Floats, Ints, Records
from lapgym.compiled import kernel
from lapgym.solvers.flow.network import Network
from lapgym_agents.bound.crowding import HOURS, Crowding, add_truck, cell_prices, with_prices
from lapgym_agents.bound.paths import end_of_legs, inner_costs
from lapgym_agents.bound.soft import balance_tolls, near_ways
from lapgym_agents.bound.spots import Starts

_ROUNDS = ((6.0, 1.0), (3.0, 0.6), (1.5, 0.4), (1.0, 0.0))
"""Each round's heat, and how far it moves the crowds that the next one is priced for."""
_SWEEPS, _MARGIN = 10, 8.0


class Fleet(NamedTuple):
    """For each spot (row) and kind (column).

    Attributes:
        trucks: How many are there.
        absent: 0 where there are some, and infinity elsewhere.
        expected: The cost to come, before the day's loads are known.
    """

    trucks: Floats
    absent: Floats
    expected: Floats


class Dispatch(NamedTuple):
    """Where the fleet stops, the crowds that it makes there, and their prices.

    Attributes:
        end, kind, share: That many trucks of that kind stop at that end. Skip an end of -1.
    """

    tolls: Floats
    cells: Floats
    prices: Floats
    end: Ints
    kind: Ints
    share: Floats


@kernel
def dispatch(
    network: Network,
    starts: Starts,
    fleet: Fleet,
    ends: Records,
    usual: Floats,
    crowding: Crowding,
    temperature: float,
) -> tuple[Dispatch, Floats]:
    """The dispatch, and the cost of each end with its crowd's price. `usual` is without that."""
    tolls, costs = _opening_tolls(network, starts, fleet, usual), usual
    cells = prices = np.zeros((len(HOURS), crowding.usual.shape[1]))
    for heat, step in _ROUNDS:
        hot, onward = heat * temperature, inner_costs(network, starts, costs, tolls)
        ways = near_ways(network, starts, costs, onward, fleet.absent, hot, _MARGIN)
        roots = 0
        while roots < len(ways.end) and 0 <= ways.end[roots] < len(fleet.trucks):
            roots += 1
        trucks = np.empty(roots)
        for node in range(roots):
            trucks[node] = fleet.trucks[ways.end[node], ways.kind[node]]
        shares = balance_tolls(ways, trucks, tolls, hot, _SWEEPS, _MARGIN)
        if step > 0:
            for row in range(len(cells)):
                for city in range(cells.shape[1]):
                    cells[row, city] *= 1 - step
            for node, end in enumerate(ways.end):
                if end >= 0:
                    add_truck(crowding, cells, ends, end, ways.kind[node], step * shares[node])
            prices = cell_prices(crowding, cells)
            costs = with_prices(crowding, prices, ends, usual)
    return Dispatch(tolls, cells, prices, ways.end, ways.kind, shares), costs


@kernel
def _opening_tolls(network: Network, starts: Starts, fleet: Fleet, costs: Floats) -> Floats:
    """The most that each load would save any truck, beside what that truck expects to pay."""
    count, kinds, spots = len(starts.spot), costs.shape[1], len(fleet.trucks)
    tolls, paid = np.zeros(len(costs) - spots), np.empty((len(network.load) - 1 - count, kinds))
    for row in range(len(paid)):
        for kind in range(kinds):
            paid[row, kind] = math.inf
    for node in range(len(network.load) - 1):
        load, first_kind, end_kind = network.load[node], 0, kinds
        if node < count:
            first_kind, end_kind = starts.first_kind[node], starts.end_kind[node]
        for kind in range(kinds if load >= 0 else 0):
            tolls[load] = max(tolls[load], -paid[node - count, kind] - costs[spots + load, kind])
        for kind in range(first_kind, end_kind):
            if node < count:
                spot = starts.spot[node]
                so_far = fleet.absent[spot, kind] - fleet.expected[spot, kind]
            else:
                so_far = paid[node - count, kind] + (tolls[load] if load >= 0 else 0.0)
            if so_far < math.inf:
                for arc in range(network.first[node], end_of_legs(network, node)):
                    row = network.head[arc] - count
                    paid[row, kind] = min(paid[row, kind], so_far + network.cost[arc])
    return tolls
