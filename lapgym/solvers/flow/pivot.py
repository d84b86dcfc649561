"""One pivot of the network simplex method.

Only a haul has a capacity: one. The tree stays strongly feasible (every node could send the sink
more flow along it), which keeps the method from cycling.
"""

from lapgym.compiled import inlined
from lapgym.solvers.flow.network import HUB, Network
from lapgym.solvers.flow.tree import UNLIMITED, Node, Tree, move_subtree, thread, unthread


@inlined
def pivot(network: Network, tree: Tree, tail: Node, head: Node, cost: float) -> None:
    """Send flow round the cycle that an arc closes, and drop the last arc that blocks it."""
    nodes, emptying = tree.nodes, tree.full[head] > 0
    thread(tree, tail)
    thread(tree, head)
    source, target = (head, tail) if emptying else (tail, head)
    # Flow runs down the tree to `source`, across to `target`, and up to where the two ways meet.
    left, right = source, target
    down, down_at, up, up_at = 2 * UNLIMITED, source, 2 * UNLIMITED, target
    while left != right:
        if nodes[left].depth >= nodes[right].depth:
            if nodes[left].room_down < down:
                down, down_at = nodes[left].room_down, left
            left = nodes[left].parent
        else:
            if nodes[right].room_up <= up:
                up, up_at = nodes[right].room_up, right
            right = nodes[right].parent
    across = UNLIMITED if network.load[head] == HUB else 1
    amount = min(min(down, up), across)
    if amount > 0:
        for node, upward in (source, -amount), (target, amount):
            while node != left:
                nodes[node].room_up -= upward
                nodes[node].room_down += upward
                node = nodes[node].parent

    cut = stump = tail
    if up == amount or across > amount:
        cut, top, parent = (up_at, target, source) if up == amount else (down_at, source, target)
        stump, room_up = nodes[cut].parent, (amount if up == amount else across - amount)
        tree.full[head] = 0
        end, flow = (stump, nodes[cut].room_down) if stump > cut else (cut, nodes[cut].room_up)
        if network.load[end] != HUB:  # a haul leaves the tree, full or empty
            tree.full[end] = flow
        step = cost if top == tail else -cost
        move_subtree(tree, cut, top, parent, step, room_up, across - room_up)
    else:
        tree.full[head] = not emptying
    for node in tail, head, cut, stump:
        if network.load[node] != HUB:
            unthread(tree, node)
