"""The network simplex method of Gansner, Koutsofios, North and Vo (1993), with soft arcs.

It assigns integers to nodes so as to minimise, over all arcs with ``span = head - tail``,

    weight * span + penalty * max(0, length - span).

A ``HARD`` penalty makes the length a constraint. Weight w with penalty 2w costs w * |span|, which
is the paper's auxiliary node with its two arcs folded into one arc. The values stay feasible after
every pivot, so the method can stop early.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.digraph import group_ends

HARD = 2**60
_NONE = -1
_PRICED_CANDIDATES = 12

# Rows of the tree table. Children form doubly linked lists, and an extra node is the root.
_PARENT, _ARC, _SIGN, _SIZE, _CHILD, _NEXT, _PREVIOUS, _MARK, _SIDE = range(9)


class Network(NamedTuple):
    """The arcs of a problem."""

    tails: Ints
    heads: Ints
    lengths: Ints
    weights: Ints
    penalties: Ints


class _Basis(NamedTuple):
    """A spanning tree of tight arcs, and the dual flow that gives its cut values.

    An arc outside the tree carries no flow, or its whole penalty if it is too short. The values
    are optimal once every tree arc's flow also lies between zero and its penalty. ``_SIGN`` is 1
    where a node is the head of its tree arc. Arcs past the real ones tie nodes to the root.
    """

    values: Ints
    tree: Ints
    flows: Ints
    penalties: Ints
    tails: Ints
    heads: Ints
    lengths: Ints
    #: The arc ends at each node: arc a's tail is end a, and its head is end a + len(tails).
    starts: Ints
    ends: Ints


def minimise(
    network: Network,
    feasible: Ints,
    stop: Ints,
    work: int = HARD,
    centre: bool = False,
    by_node: tuple[Ints, Ints] | None = None,
) -> Ints:
    """Improve feasible values until they are optimal, ``work`` steps are spent or ``stop`` is set.

    With ``centre``, a part that can slide at no cost goes to the middle of its range. A caller
    that has the ``group_ends`` of the arcs may pass them as ``by_node``.
    """
    starts, ends = by_node or group_ends(network.tails, network.heads, len(feasible))
    values = np.zeros(len(feasible) + 1, np.int64)
    values[:-1] = feasible
    _solve(network, values, starts, ends, work, centre, stop)
    return values[:-1]


@kernel
def _solve(
    network: Network, values: Ints, starts: Ints, ends: Ints, work: int, centre: bool, stop: Ints
) -> None:
    tails, heads, lengths, weights, _ = network
    tree, pulls = np.empty((9, len(values)), np.int64), np.zeros(len(values) - 1, np.int64)
    for row in range(len(tree)):
        for node in range(len(values)):
            tree[row, node] = _NONE
    flows = np.zeros(len(tails) + len(pulls), np.int64)
    penalties = np.zeros(len(flows), np.int64)
    for arc in range(len(tails)):
        penalties[arc] = network.penalties[arc]
    basis = _Basis(values, tree, flows, penalties, tails, heads, lengths, starts, ends)
    _grow_tight_forest(basis)
    _set_flows(basis, weights, pulls)
    cursor, stamp = len(pulls) - 1, len(pulls)
    while work > 0 and stop[0] == 0:
        node, cursor, priced = _price(basis, cursor)
        if node == _NONE:
            break
        stamp += 1
        flow = basis.flows[tree[_ARC, node]]
        surplus = tree[_SIGN, node] * (flow - min(max(flow, 0), basis.penalties[tree[_ARC, node]]))
        end, moved = _slide(basis, node, -1 if surplus > 0 else 1, stamp, 1)
        _exchange(basis, node, end, surplus)
        work -= priced // 4 + moved
    for node in range(len(pulls) if centre else 0):
        arc = tree[_ARC, node]
        at_bound = basis.flows[arc] == 0 or basis.flows[arc] == basis.penalties[arc]
        if at_bound and arc < len(weights) and work > 0 and stop[0] == 0:
            stamp += 1
            direction = tree[_SIGN, node] if basis.flows[arc] == 0 else -tree[_SIGN, node]
            work -= _slide(basis, node, direction, stamp, 2)[1]


@inner
def _attach(tree: Ints, node: int, parent: int, arc: int, sign: int) -> None:
    tree[_PARENT, node], tree[_ARC, node], tree[_SIGN, node] = parent, arc, sign
    first = tree[_CHILD, parent]
    tree[_NEXT, node], tree[_PREVIOUS, node] = first, _NONE
    if first != _NONE:
        tree[_PREVIOUS, first] = node
    tree[_CHILD, parent] = node


@inner
def _detach(tree: Ints, node: int) -> None:
    before, after = tree[_PREVIOUS, node], tree[_NEXT, node]
    if before == _NONE:
        tree[_CHILD, tree[_PARENT, node]] = after
    else:
        tree[_NEXT, before] = after
    if after != _NONE:
        tree[_PREVIOUS, after] = before


@inner
def _grow_tight_forest(basis: _Basis) -> None:
    """Span the tight arcs breadth first, leaving the order of the visits in ``_SIDE``."""
    tree, arcs = basis.tree, len(basis.tails)
    root = len(basis.values) - 1
    done = found = 0
    for start in range(root):
        if tree[_PARENT, start] != _NONE:
            continue
        _attach(tree, start, root, arcs + start, 1)
        tree[_SIDE, found] = start
        found += 1
        while done < found:
            node = tree[_SIDE, done]
            done += 1
            for end in basis.ends[basis.starts[node] : basis.starts[node + 1]]:
                arc = end if end < arcs else end - arcs
                tail, head = basis.tails[arc], basis.heads[arc]
                other = tail + head - node
                tight = basis.values[head] - basis.values[tail] == basis.lengths[arc]
                if tight and tree[_PARENT, other] == _NONE:
                    _attach(tree, other, node, arc, 1 if other == head else -1)
                    tree[_SIDE, found] = other
                    found += 1


@inner
def _set_flows(basis: _Basis, weights: Ints, pulls: Ints) -> None:
    tree = basis.tree
    for arc in range(len(weights)):
        tail, head = basis.tails[arc], basis.heads[arc]
        if basis.values[head] - basis.values[tail] < basis.lengths[arc]:
            basis.flows[arc] = basis.penalties[arc]
        pulls[head] += weights[arc] - basis.flows[arc]
        pulls[tail] -= weights[arc] - basis.flows[arc]
    for node in range(len(pulls) + 1):
        tree[_SIZE, node] = 1
    for visit in range(len(pulls) - 1, -1, -1):
        node = tree[_SIDE, visit]
        parent = tree[_PARENT, node]
        basis.flows[tree[_ARC, node]] = tree[_SIGN, node] * pulls[node]
        tree[_SIZE, parent] += tree[_SIZE, node]
        if parent < len(pulls):
            pulls[parent] += pulls[node]


@inner
def _price(basis: _Basis, cursor: int) -> tuple[int, int, int]:
    """Of the next few tree arcs out of bounds, take the steepest: most gain per node moved."""
    tree, count = basis.tree, len(basis.values) - 1
    best, steepest, candidates, seen = _NONE, 0.0, 0, 0
    while seen < count and candidates < _PRICED_CANDIDATES:
        seen += 1
        cursor = cursor + 1 if cursor + 1 < count else 0
        arc = tree[_ARC, cursor]
        excess = max(-basis.flows[arc], basis.flows[arc] - basis.penalties[arc])
        if excess > 0:
            candidates += 1
            size = tree[_SIZE, cursor]
            steepness = float(excess) * excess / min(size, count + 1 - size)
            if steepness > steepest:
                best, steepest = cursor, steepness
    return best, cursor, seen


@inner
def _slide(basis: _Basis, top: int, direction: int, stamp: int, divisor: int) -> tuple[int, int]:
    """Move a subtree until an arc blocks it, or that distance over ``divisor``.

    Return the blocking arc's end inside the subtree, and the work done. Only the smaller side of
    the cut is visited and moved.
    """
    tree, arcs = basis.tree, len(basis.tails)
    root = len(basis.values) - 1
    inside = 2 * tree[_SIZE, top] <= root
    direction = direction if inside else -direction
    side, marks = tree[_SIDE], tree[_MARK]
    side[0] = top if inside else root
    done, found = 0, 1
    while done < found:
        marks[side[done]] = stamp
        child = tree[_CHILD, side[done]]
        done += 1
        while child != _NONE:
            if child != top:
                side[found] = child
                found += 1
            child = tree[_NEXT, child]
    blocking, distance = _NONE, HARD
    for node in side[:found]:
        for end in basis.ends[basis.starts[node] : basis.starts[node + 1]]:
            arc = end if end < arcs else end - arcs
            tail, head = basis.tails[arc], basis.heads[arc]
            if marks[tail + head - node] == stamp or arc == tree[_ARC, top]:
                continue
            shortens = (end < arcs) == (direction > 0)
            slack = abs(basis.values[head] - basis.values[tail] - basis.lengths[arc])
            if shortens == (basis.flows[arc] == 0) and slack < distance:
                blocking, distance = end, slack
        if distance == 0:
            break
    if blocking != _NONE and distance > 0:
        for node in side[:found]:
            basis.values[node] += direction * (distance // divisor)
    if not inside:
        blocking += arcs if blocking < arcs else -arcs
    return blocking, found


@inner
def _exchange(basis: _Basis, top: int, end: int, surplus: int) -> None:
    """Replace the tree arc above ``top`` by the arc with this end, which takes over the surplus."""
    tree, flows, arcs = basis.tree, basis.flows, len(basis.tails)
    arc, sign = (end, -1) if end < arcs else (end - arcs, 1)
    node = basis.heads[arc] if sign > 0 else basis.tails[arc]
    parent = basis.tails[arc] + basis.heads[arc] - node
    size = tree[_SIZE, top]
    losing, gaining = tree[_PARENT, top], parent
    while losing != gaining:
        # The smaller of two subtrees cannot hold the other, so it is below the common ancestor.
        if tree[_SIZE, losing] < tree[_SIZE, gaining]:
            flows[tree[_ARC, losing]] -= tree[_SIGN, losing] * surplus
            tree[_SIZE, losing] -= size
            losing = tree[_PARENT, losing]
        else:
            flows[tree[_ARC, gaining]] += tree[_SIGN, gaining] * surplus
            tree[_SIZE, gaining] += size
            gaining = tree[_PARENT, gaining]
    flows[arc] += sign * surplus
    below = 0
    while parent != top:
        old_parent, old_arc, old_sign = tree[_PARENT, node], tree[_ARC, node], tree[_SIGN, node]
        flows[old_arc] -= old_sign * surplus
        _detach(tree, node)
        _attach(tree, node, parent, arc, sign)
        below, tree[_SIZE, node] = tree[_SIZE, node], size - below
        parent, node, arc, sign = node, old_parent, old_arc, -old_sign
