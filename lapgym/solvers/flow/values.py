"""What one truck more, or one fewer, would change a window's least cost by."""

import math

import numpy as np

from lapgym.arrays import Floats, Records
from lapgym.compiled import inlined, kernel
from lapgym.problem.rules import Rates
from lapgym.solvers.flow.network import Network, build_network
from lapgym.solvers.flow.plan import read_plan
from lapgym.solvers.flow.precision import EXACT_DOLLARS
from lapgym.solvers.flow.simplex import least_cost_tree
from lapgym.solvers.flow.tree import Node, Tree, flow_on, potential_of

_FEW_LOADS = 20  # below this, the quick search costs more than it saves


@kernel
def truck_values(
    rates: Rates,
    travel: Floats,
    trucks: Records,
    loads: Records,
    commit_days: float,
    ends: Floats,
    probes: Records,
    probe_ends: Floats,
) -> tuple[float, Floats]:
    """The least cost, and how much it would rise if each probe alone were added to the trucks.

    A probe is a truck's record, and `probe_ends` has its cost of taking no load. A useful truck's
    value is negative. The other arguments are those of `solve_flow`.
    """
    quick, watch = len(loads) > _FEW_LOADS, np.zeros(2, np.int64)
    network = build_network(rates, travel, trucks, loads, commit_days, ends, probes, quick, watch)
    tree = least_cost_tree(network, quick, watch)
    cost = read_plan(rates, travel, trucks, loads, commit_days, ends, network, tree)[1]
    values = np.empty(len(probes), np.float64)
    _cost_of_one_more(network, tree, probe_ends, values)
    return cost, values


@kernel
def truck_slopes(
    rates: Rates,
    travel: Floats,
    trucks: Records,
    loads: Records,
    commit_days: float,
    ends: Floats,
    probes: Records,
    probe_ends: Floats,
) -> tuple[float, Floats, Floats]:
    """`truck_values`, and how much the cost would rise if each truck alone were taken away."""
    quick, watch = len(loads) > _FEW_LOADS, np.zeros(2, np.int64)
    network = build_network(rates, travel, trucks, loads, commit_days, ends, probes, quick, watch)
    tree = least_cost_tree(network, quick, watch)
    cost = read_plan(rates, travel, trucks, loads, commit_days, ends, network, tree)[1]
    values = np.empty(len(probes), np.float64)
    _cost_of_one_more(network, tree, probe_ends, values)
    return cost, values, _cost_of_one_fewer(network, tree)[: len(trucks)]


@inlined
def _cost_of_one_more(network: Network, tree: Tree, probe_ends: Floats, values: Floats) -> None:
    # Any optimal potentials bound the distances to the sink in the residual network from below.
    # These are those distances, because the tree is strongly feasible: its own ways there are open.
    for probe in range(len(values)):
        node, least = len(network.load) + probe, probe_ends[probe]
        for arc in range(network.first[node], network.first[node + 1]):
            head = network.head[arc]
            least = min(least, network.cost[arc] + tree.potential[head] + tree.rebate[head])
        values[probe] = least


@kernel
def _cost_of_one_fewer(network: Network, tree: Tree) -> Floats:
    costs = distances_from_sink(network, tree)
    for node in range(len(network.load) - 1):
        costs[node] -= potential_of(tree, Node(node)) + tree.rebate[node]
    return costs


@kernel
def distances_from_sink(network: Network, tree: Tree) -> Floats:
    """Each node's, in the residual network's reduced costs, by sweeps back and forth."""
    sink = len(network.load) - 1
    extra = np.empty(sink + 1, np.float64)
    spread = np.empty(sink + 1, np.float64)  # what it was when the node's arcs were last followed
    used, tails, count = np.empty(2 * sink, np.int64), np.empty(2 * sink, np.int64), 0
    for tail in range(sink):
        extra[tail] = spread[tail] = math.inf
        for arc in range(network.first[tail], network.first[tail + 1]):
            if flow_on(tree, Node(tail), network.head[arc]) > 0:
                used[count], tails[count], count = arc, tail, count + 1
    extra[sink], changed = 0.0, True
    while changed:
        for index in range(count - 1, -1, -1):  # back against the flow
            tail, arc = tails[index], used[index]
            back = max(0.0, -reduced_cost(network, tree, Node(tail), arc))
            extra[tail] = min(extra[tail], extra[network.head[arc]] + back)
        changed = False
        for tail in range(sink):
            if extra[tail] < spread[tail] - 1e-3 * EXACT_DOLLARS:
                spread[tail], changed = extra[tail], True
                for arc in range(network.first[tail], network.first[tail + 1]):
                    head = network.head[arc]
                    if network.load[head] < 0 or flow_on(tree, Node(tail), head) == 0:
                        onward = max(0.0, reduced_cost(network, tree, Node(tail), arc))
                        extra[head] = min(extra[head], extra[tail] + onward)
    return extra


@inlined
def reduced_cost(network: Network, tree: Tree, tail: Node, arc: int) -> float:
    return network.cost[arc] + potential_of(tree, network.head[arc]) - potential_of(tree, tail)
