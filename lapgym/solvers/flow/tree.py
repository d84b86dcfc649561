"""The spanning tree that the network simplex method keeps. It hangs from the sink.

The tree carries all the flow but that of the full hauls outside it. Its nodes are threaded in a
ring, each before its descendants. Most trucks and deliveries are leaves. Those stay out of the
thread, and have no depth or potential of their own to keep up, so a pivot visits few but the hubs.

Nodes are unsigned, since such an index is not checked for counting from the end.
"""

from typing import NamedTuple

import numpy as np

from lapgym.arrays import Floats, Ints, Records
from lapgym.compiled import inlined

Node = np.uint32
UNLIMITED = 2**30
NODE = np.dtype(
    [
        ("parent", "u4"),
        ("depth", "i4"),
        ("next", "u4"),  # in the thread
        ("previous", "u4"),
        ("room_up", "i4"),  # how much more can flow to its parent
        ("room_down", "i4"),  # and from it
        ("step", "f8"),  # the cost of going to its parent
    ]
)
_LEFT_OUT = Node(2**32 - 1)


class Tree(NamedTuple):
    """One entry for each node."""

    nodes: Records
    potential: Floats  # the cost of going all the way to the sink, if it is threaded
    rebate: Floats  # what `reprice` has taken off its potential
    lost: Floats  # room for `reprice` to work in
    full: Ints  # 1 if the haul into it is taken, and is not in the tree


@inlined
def potential_of(tree: Tree, node: Node) -> float:
    return tree.potential[tree.nodes[node].parent] + tree.nodes[node].step


@inlined
def flow_on(tree: Tree, tail: Node, head: Node) -> int:
    if tree.nodes[tail].parent == head:
        return tree.nodes[tail].room_down
    return tree.nodes[head].room_up if tree.nodes[head].parent == tail else tree.full[head]


@inlined
def attach_leaf(
    tree: Tree, node: Node, parent: Node, step: float, room_up: int, room_down: int
) -> None:
    """Make a node a leaf, outside the thread."""
    entry = tree.nodes[node]
    entry.parent, entry.step, entry.next = parent, step, _LEFT_OUT
    entry.room_up, entry.room_down = room_up, room_down


@inlined
def link(tree: Tree, node: Node, following: Node) -> None:
    tree.nodes[node].next, tree.nodes[following].previous = following, node


@inlined
def refresh(tree: Tree, node: Node) -> None:
    """Work out depth and potential from the parent's, so that rounding never builds up."""
    tree.nodes[node].depth = tree.nodes[tree.nodes[node].parent].depth + 1
    tree.potential[node] = potential_of(tree, node)


@inlined
def thread(tree: Tree, node: Node) -> None:
    """Bring a node into the thread, unless it is there."""
    if tree.nodes[node].next == _LEFT_OUT:
        parent = tree.nodes[node].parent
        link(tree, node, tree.nodes[parent].next)
        link(tree, parent, node)
        refresh(tree, node)


@inlined
def unthread(tree: Tree, node: Node) -> None:
    """Take a node out of the thread, if it is a leaf."""
    entry = tree.nodes[node]
    if entry.next != _LEFT_OUT and tree.nodes[entry.next].depth <= entry.depth:
        link(tree, entry.previous, entry.next)
        entry.next = _LEFT_OUT


@inlined
def move_subtree(
    tree: Tree, cut: Node, top: Node, parent: Node, step: float, room_up: int, room_down: int
) -> None:
    """Cut off the branch under `cut`, and hang it from `parent` by its node `top`."""
    nodes, new_parent, before = tree.nodes, parent, tree.nodes[cut].previous
    stem, last, after = top, top, top
    while parent != cut:  # the way from `top` up to `cut` turns upside down
        entry = nodes[stem]
        old_parent, old_depth = entry.parent, entry.depth
        entry.parent = parent
        entry.step, step = step, -entry.step
        entry.room_up, entry.room_down, room_up, room_down = (
            room_up,
            room_down,
            entry.room_down,
            entry.room_up,
        )
        node = stem
        while True:  # the stem's descendants follow it, but for those that have moved already
            following = nodes[node].next
            link(tree, last, node)
            refresh(tree, node)
            last, node = node, (after if following == parent and stem != top else following)
            if nodes[node].depth <= old_depth:
                break
        after, parent, stem = node, stem, old_parent
    link(tree, before, after)
    link(tree, last, nodes[new_parent].next)
    link(tree, new_parent, top)
