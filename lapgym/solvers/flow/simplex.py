"""Least-cost flow by the network simplex method.

Only a load's own arc, out of its PICKUP node, has a capacity: one. The tree stays strongly feasible
(every node could send the sink more flow along it), which keeps the method from cycling.
"""

import math

import numpy as np
from numpy.typing import NDArray

from lapgym.compiled import inlined, kernel
from lapgym.solvers.flow.network import Network, is_pickup
from lapgym.solvers.flow.tree import NONE, Tree, bare_tree, hang, refresh, regraft

Flow = NDArray[np.int32]

_UNLIMITED = 2**31 - 1


@kernel
def route(network: Network, fleet: int) -> Flow:
    """The least-cost flow on each arc, with one unit from each truck to the sink."""
    flow = np.zeros(len(network.head), np.int32)
    _optimize(network, fleet, bare_tree(len(network.first) - 1), flow)
    return flow


@inlined
def _optimize(network: Network, fleet: int, tree: Tree, flow: Flow) -> None:
    first, head, cost, potential = network.first, network.head, network.cost, tree.potential
    sink, dollars = len(first) - 2, 0.0
    for node in range(sink - 1, -1, -1):  # at first, every truck goes straight to the sink
        arc = first[node + 1] - 1
        hang(tree, node, head[arc], arc, cost[arc])
        refresh(tree, node)
        flow[arc] = node < fleet
        dollars += abs(cost[arc])
    rounding = 1e-15 * dollars * math.sqrt(sink)  # what adding costs along the tree may be off by

    # Scan the nodes in a circle, and after each block of arcs bring in the best that it had.
    block, node, unscanned = int(math.sqrt(len(head))), 0, sink
    while unscanned > 0:
        best, tail, entering, scanned = -rounding, NONE, NONE, 0
        while unscanned > 0 and (scanned < block or entering == NONE):
            sign = -1.0 if _is_full(network, fleet, flow, node) else 1.0
            here = potential[node]
            for arc in range(first[node], first[node + 1]):
                at = np.uint64(arc)  # an unsigned index is not checked for counting from the end
                change = sign * (cost[at] + potential[np.uint32(head[at])] - here)
                if change < best:
                    best, tail, entering = change, node, arc
            scanned += first[node + 1] - first[node]
            node, unscanned = (node + 1 if node + 1 < sink else 0), unscanned - 1
        if entering != NONE:
            _pivot(network, fleet, tree, flow, tail, entering)
            unscanned = sink


@inlined
def _is_full(network: Network, fleet: int, flow: Flow, node: int) -> bool:
    return is_pickup(fleet, node) and flow[network.first[node]] > 0


@inlined
def _pivot(network: Network, fleet: int, tree: Tree, flow: Flow, tail: int, entering: int) -> None:
    """Send flow round the cycle that an arc closes, and drop the last arc that blocks it."""
    emptying, head = _is_full(network, fleet, flow, tail), int(network.head[entering])
    source, target = (head, tail) if emptying else (tail, head)
    # Flow runs down the tree to `source`, across to `target`, and up to where the two ways meet.
    left, right = source, target
    down, down_at, up, up_at = _UNLIMITED, NONE, _UNLIMITED, NONE
    while left != right:
        if tree.depth[left] >= tree.depth[right]:
            room = _room(network, fleet, tree, flow, left, False)
            if room < down:
                down, down_at = room, left
            left = tree.parent[left]
        else:
            room = _room(network, fleet, tree, flow, right, True)
            if room <= up:
                up, up_at = room, right
            right = tree.parent[right]
    across = 1 if is_pickup(fleet, tail) else _UNLIMITED
    amount = min(down, across, up)
    if amount > 0:
        flow[entering] += -amount if emptying else amount
        for node, upward in (source, -amount), (target, amount):
            while node != left:
                flow[tree.arc[node]] += upward if network.head[tree.arc[node]] != node else -upward
                node = tree.parent[node]
    if up == amount or across > amount:
        cut, top, parent = (up_at, target, source) if up == amount else (down_at, source, target)
        step = network.cost[entering] if top == tail else -network.cost[entering]
        regraft(tree, cut, top, parent, entering, step)


@inlined
def _room(network: Network, fleet: int, tree: Tree, flow: Flow, node: int, upward: bool) -> int:
    """How much more can flow from a node up to its parent, or down from it."""
    arc = tree.arc[node]
    points_up = network.head[arc] != node
    if points_up != upward:
        return flow[arc]
    tail = node if points_up else tree.parent[node]
    return 1 - flow[arc] if is_pickup(fleet, tail) else _UNLIMITED
