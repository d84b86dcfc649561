"""Keeping the flow exact when costs are far apart, such as a subcontract of 1e12 and a leg of 50.

Potentials are sums of costs, so beside large ones a small gain is lost in rounding, and the simplex
method has to ignore it. When no larger gain is left, the potentials are taken off the costs in
twice the precision. That changes no plan's rank, and the method goes on in small numbers.
"""

import math

from lapgym.compiled import inlined
from lapgym.solvers.flow.network import HUB, Network
from lapgym.solvers.flow.tree import Node, Tree, potential_of

EXACT_DOLLARS = 1e-6  # the most by which an arc outside the plan may seem to pay
SHARPENING = 1e-4  # of the tolerance at each repricing, which leaves rounding far below it


@inlined
def first_tolerance(network: Network) -> float:
    """What adding costs along the tree may be off by."""
    sink, dollars = len(network.load) - 1, 0.0
    for node in range(sink):
        end = network.first[node + 1]
        for arc in range(network.first[node] if network.load[node] == HUB else end - 1, end):
            dollars += abs(network.cost[arc])
    return 1e-15 * dollars * math.sqrt(sink)


@inlined
def reprice(network: Network, tree: Tree) -> None:
    """Take the potentials off the costs, along with what each one lost in rounding."""
    nodes, potential, lost = tree.nodes, tree.potential, tree.lost
    sink = Node(len(network.load) - 1)
    node, lost[sink] = nodes[sink].next, 0.0
    while node != sink:
        lost[node] = _lost_by(tree, node)
        node = nodes[node].next
    for index in range(sink):  # the leaves outside the thread
        lost[index] = _lost_by(tree, Node(index))
        potential[index] = potential_of(tree, Node(index))
    for tail in range(sink):
        for arc in range(network.first[tail], network.first[tail + 1]):
            head, cost = network.head[arc], network.cost[arc]
            rise = potential[head] - potential[tail]
            rest = _rounding(potential[head], -potential[tail]) + (lost[head] - lost[tail])
            in_tree = nodes[tail].parent == head or nodes[head].parent == tail
            network.cost[arc] = 0.0 if in_tree else (cost + rise) + rest
    for index in range(sink):
        tree.rebate[index] += potential[index] + lost[index]
        potential[index] = nodes[index].step = 0.0


@inlined
def _lost_by(tree: Tree, node: Node) -> float:
    parent = tree.nodes[node].parent
    return tree.lost[parent] + _rounding(tree.potential[parent], tree.nodes[node].step)


@inlined
def _rounding(one: float, other: float) -> float:
    """Exactly what the sum of two numbers loses: Knuth's two-sum."""
    total = one + other
    part = total - one
    return (one - (total - part)) + (other - part)
