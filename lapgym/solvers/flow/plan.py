"""Reading a plan and its cost off a flow."""

import numpy as np

from lapgym.arrays import Floats, Ints, Records
from lapgym.compiled import kernel
from lapgym.problem.rules import (
    Rates,
    commit_hour,
    delivery_hour,
    haul_dollars,
    leg_cost,
    subcontract_price,
)
from lapgym.solvers.flow.network import Network
from lapgym.solvers.flow.tree import Node, Tree, flow_on


@kernel
def read_plan(
    rates: Rates,
    travel: Floats,
    trucks: Records,
    loads: Records,
    commit_days: float,
    ends: Floats,
    network: Network,
    tree: Tree,
) -> tuple[Ints, float]:
    """Follow each truck in turn to the sink, by the first arcs that have flow left."""
    fleet, sink = len(trucks), len(network.load) - 1
    counts = np.zeros(2 * sink, np.int64)
    spent = counts[:sink]  # how many of a node's arcs have no flow left
    sent = counts[sink:]  # how many trucks have taken the next
    choices, cost = np.zeros(len(loads), np.int64), 0.0
    for truck in range(fleet):
        node, last, city, free = Node(truck), truck, trucks[truck].city, trucks[truck].free
        while node != sink:
            head = network.head[network.first[node] + spent[node]]
            if flow_on(tree, node, head) <= sent[node]:
                spent[node], sent[node] = spent[node] + 1, 0
                continue
            sent[node] += 1
            node, index = head, network.load[head]
            if index >= 0:
                load, choices[index] = loads[index], truck + 1
                committed = commit_hour(load.day, commit_days)
                cost += leg_cost(rates, travel[city, load.origin], free, load.pickup, committed)
                cost += haul_dollars(rates, load)
                last, city, free = fleet + index, load.destination, delivery_hour(load)
        cost += ends[last]
    for index in range(len(loads)):
        if choices[index] == 0:
            cost += subcontract_price(rates, loads[index])
    return choices, cost
