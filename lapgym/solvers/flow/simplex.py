"""Least-cost flow by the network simplex method: which arc to bring into the tree next.

The plain search reads every arc, node after node. The quick one reads only each truck's and
delivery's near arcs: its cheapest leg, and those that once had a negative reduced cost. When
none has now, one pass over the rest adds each node's best, or proves the flow optimal. It also hops
about the horizon, which takes a third of the pivots that going through it in order does.
"""

import math

import numpy as np

from lapgym.arrays import Ints
from lapgym.compiled import inlined, kernel
from lapgym.solvers.flow.network import HUB, PIVOTS, STOP, Network
from lapgym.solvers.flow.pivot import pivot
from lapgym.solvers.flow.precision import EXACT_DOLLARS, SHARPENING, first_tolerance, reprice
from lapgym.solvers.flow.timelines import NO_LOAD
from lapgym.solvers.flow.tree import (
    NODE,
    UNLIMITED,
    Node,
    Tree,
    attach_leaf,
    link,
    potential_of,
    thread,
)

_RUN = 16  # nodes read in order between hops


@kernel
def least_cost_tree(network: Network, quick: bool, watch: Ints) -> Tree:
    """The tree of the least-cost flow, with one unit from each truck to the sink.

    If `watch` says stop, its flow is feasible only. The network's arcs are reordered and repriced.
    """
    size = len(network.load)
    dollars, counts = np.empty(3 * size, np.float64), np.empty(2 * size, np.int64)
    potential, rebate, lost = dollars[:size], dollars[size : 2 * size], dollars[2 * size :]
    tree = Tree(np.empty(size, NODE), potential, rebate, lost, counts[:size])
    near = counts[size:]  # a node's near arcs are those from this one on
    for node in range(size):
        tree.nodes[node].parent, tree.nodes[node].depth, tree.nodes[node].step = size - 1, 0, 0.0
        potential[node], rebate[node], tree.full[node] = 0.0, 0.0, 0
        is_lazy = quick and network.load[node] != HUB
        near[node] = network.first[node + 1] - 1 if is_lazy else network.first[node]
    if quick:  # while all potentials are 0, the best arc is the cheapest
        _add_near_arcs(network, tree, near, -math.inf)
    _first_tree(network, tree)
    tolerance = first_tolerance(network)
    while _pivot_on_near_arcs(network, tree, near, tolerance, quick, watch):
        if quick and _add_near_arcs(network, tree, near, tolerance):
            continue
        if tolerance <= EXACT_DOLLARS:
            break
        reprice(network, tree)
        tolerance = max(tolerance * SHARPENING, EXACT_DOLLARS)
    return tree


@inlined
def _first_tree(network: Network, tree: Tree) -> None:
    """Hang each node by its last arc, so that every truck goes straight to the sink."""
    sink = len(network.load) - 1
    link(tree, Node(sink), Node(sink))
    for node in range(sink - 1, -1, -1):
        arc = network.first[node + 1] - 1
        head, flow = network.head[arc], (1 if network.load[node] == NO_LOAD else 0)
        room = UNLIMITED if network.load[head] == HUB else 1
        attach_leaf(tree, Node(node), head, network.cost[arc], room, flow)
        if network.load[node] == HUB:
            thread(tree, head)
            thread(tree, Node(node))


@inlined
def _pivot_on_near_arcs(
    network: Network, tree: Tree, near: Ints, tolerance: float, quick: bool, watch: Ints
) -> bool:
    """Pivot on the best of each block of near arcs, until none saves anything. False if stopped."""
    first, head, cost, potential = network.first, network.head, network.cost, tree.potential
    sink, arcs = len(network.load) - 1, 0
    for node in range(sink):
        arcs += first[node + 1] - near[node]
    lap = _RUN
    while lap < sink:
        lap *= 2
    # An odd number of runs reaches each run of a lap once, and the golden section spreads them.
    hop = _RUN * (int(0.382 * lap / _RUN) | 1) if quick else _RUN
    block = int((0.7 if quick else 1.0) * math.sqrt(arcs))
    node, run, unscanned = 0, 0, sink
    while unscanned > 0:
        best, tail, entering, scanned = -tolerance, 0, -1, 0
        while unscanned > 0 and (scanned < block or entering < 0):
            at = Node(node)
            here, start, end = potential_of(tree, at), near[at], first[at + 1]
            if network.load[at] == HUB:
                for arc in range(start, end):
                    to = head[np.uint64(arc)]
                    change = cost[np.uint64(arc)] + potential_of(tree, to) - here
                    change *= 1 - 2 * tree.full[to]
                    if change < best:
                        best, tail, entering = change, node, arc
            else:
                for arc in range(start, end):
                    change = cost[np.uint64(arc)] + potential[head[np.uint64(arc)]] - here
                    if change < best:
                        best, tail, entering = change, node, arc
            scanned, unscanned, node = scanned + end - start, unscanned - 1, node + 1
            if node % _RUN == 0 or node == sink:
                node = sink
                while node >= sink:
                    node = run = (run + hop) & (lap - 1)
        if entering >= 0:
            if watch[STOP]:
                return False
            pivot(network, tree, Node(tail), head[entering], cost[entering])
            watch[PIVOTS] += 1
            unscanned = sink
    return True


@inlined
def _add_near_arcs(network: Network, tree: Tree, near: Ints, tolerance: float) -> bool:
    """Add each node's best other arc to its near ones if it would save. True if any was added."""
    head, cost, widened = network.head, network.cost, False
    for node in range(len(network.load) - 1):
        here, best, chosen = potential_of(tree, Node(node)), -tolerance, -1
        for arc in range(network.first[node], near[node]):
            change = cost[np.uint64(arc)] + tree.potential[head[np.uint64(arc)]] - here
            if change < best:
                best, chosen = change, arc
        if chosen >= 0:
            near[node] = edge = near[node] - 1
            head[chosen], head[edge] = head[edge], head[chosen]
            cost[chosen], cost[edge] = cost[edge], cost[chosen]
            widened = True
    return widened
