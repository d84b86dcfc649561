"""The spanning tree that the network simplex method keeps. It hangs from the sink."""

from typing import NamedTuple

import numpy as np

from lapgym.arrays import Floats, Ints
from lapgym.compiled import inlined, kernel

NONE = -1


class Tree(NamedTuple):
    """One entry for each node."""

    parent: Ints
    arc: Ints  # the arc between it and its parent, which may point either way
    depth: Ints
    first_child: Ints
    next_sibling: Ints
    previous_sibling: Ints
    step: Floats  # the cost of going to its parent
    potential: Floats  # the cost of going all the way to the sink


@kernel
def bare_tree(nodes: int) -> Tree:
    """Nodes that hang from nothing yet."""
    links, costs = np.full((6, nodes), NONE, np.int64), np.zeros((2, nodes))
    return Tree(links[0], links[1], links[2], links[3], links[4], links[5], costs[0], costs[1])


@inlined
def hang(tree: Tree, node: int, parent: int, arc: int, step: float) -> None:
    sibling = tree.first_child[parent]
    tree.parent[node], tree.arc[node], tree.step[node] = parent, arc, step
    tree.next_sibling[node], tree.previous_sibling[node] = sibling, NONE
    tree.first_child[parent] = node
    if sibling != NONE:
        tree.previous_sibling[sibling] = node


@inlined
def regraft(tree: Tree, cut: int, top: int, parent: int, arc: int, step: float) -> None:
    """Cut off the branch under `cut`, and hang it from `parent` by its node `top`."""
    node = top
    while parent != cut:  # the way from `top` up to `cut` turns upside down
        old_parent, old_arc, old_step = tree.parent[node], tree.arc[node], tree.step[node]
        before, after = tree.previous_sibling[node], tree.next_sibling[node]
        if before == NONE:
            tree.first_child[old_parent] = after
        else:
            tree.next_sibling[before] = after
        if after != NONE:
            tree.previous_sibling[after] = before
        hang(tree, node, parent, arc, step)
        node, parent, arc, step = old_parent, node, old_arc, -old_step
    refresh(tree, top)


@inlined
def refresh(tree: Tree, top: int) -> None:
    """Work out a branch's depths and potentials anew, so that rounding never builds up."""
    node = top
    while True:
        parent = tree.parent[node]
        tree.depth[node] = tree.depth[parent] + 1
        tree.potential[node] = tree.potential[parent] + tree.step[node]
        if tree.first_child[node] != NONE:
            node = tree.first_child[node]
            continue
        while node != top and tree.next_sibling[node] == NONE:
            node = tree.parent[node]
        if node == top:
            return
        node = tree.next_sibling[node]
