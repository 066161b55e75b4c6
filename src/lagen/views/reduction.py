"""Transitive reduction, also of graphs with cycles."""

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.algorithms.digraph import search_depth_first

# Reachability is kept as bit sets over this many targets at a time, which bounds the memory.
_TARGETS_AT_ONCE = 8192
# Testing each edge of a strong component takes time quadratic in their number.
_MOST_EDGES_TESTED = 2000


def implied_edges(node_count: int, tails: Ints, heads: Ints, weights: Ints) -> Bools:
    """Mark edges whose removal, all together, leaves every node reaching the same nodes.

    Without cycles this is the one transitive reduction (Aho, Garey and Ullman, 1972). Within a
    strong component the fewest edges are NP-hard to find; there, and between parallel edges, the
    lighter ones go first. Loops stay.
    """
    components, finished = search_depth_first(node_count, tails, heads)
    # Components finish after all that they lead to.
    ranks = finished[components]
    heaviest_first = np.argsort(-weights, kind="stable")
    is_inner = (ranks[tails] == ranks[heads])[heaviest_first]
    outer, inner = heaviest_first[~is_inner], heaviest_first[is_inner]
    is_implied: Bools = tails != heads
    is_implied[outer] = _implied_in_dag(node_count, ranks[tails[outer]], ranks[heads[outer]])
    by_component: dict[int, list[tuple[int, int, int]]] = {}
    inner = inner[tails[inner] != heads[inner]]
    for arc in zip(inner.tolist(), tails[inner].tolist(), heads[inner].tolist(), strict=True):
        by_component.setdefault(int(ranks[arc[1]]), []).append(arc)
    for arcs in by_component.values():
        is_implied[_strongly_connecting(arcs)] = False
    return is_implied


def _implied_in_dag(node_count: int, tails: Ints, heads: Ints) -> Bools:
    """Every arc leads to a lower number. Of parallel arcs the first stays."""
    order = np.lexsort((-heads, tails))
    targets, bits = np.unique(heads, return_inverse=True)
    is_implied = np.zeros(len(tails), np.bool_)
    for first in range(0, len(targets), _TARGETS_AT_ONCE):
        # Whatever else leads to a head has a higher number, so its arc has been seen before.
        arcs, reach = order[bits[order] >= first], [0] * node_count
        columns = (
            column.tolist() for column in (arcs, tails[arcs], heads[arcs], bits[arcs] - first)
        )
        for arc, tail, head, bit in zip(*columns, strict=True):
            if bit >= _TARGETS_AT_ONCE:
                reach[tail] |= reach[head]
            elif reach[tail] >> bit & 1:
                is_implied[arc] = True
            else:
                reach[tail] |= reach[head] | 1 << bit
    return is_implied


def _strongly_connecting(arcs: list[tuple[int, int, int]]) -> list[int]:
    """Choose few of a strong component's edges, given as (edge, tail, head), heaviest first."""
    if len(arcs) > _MOST_EDGES_TESTED:
        root = arcs[0][1]
        trees = {*_tree(arcs, root), *_tree([(edge, h, t) for edge, t, h in arcs], root)}
        arcs = [arc for arc in arcs if arc[0] in trees]
    if len(arcs) > _MOST_EDGES_TESTED:
        return [edge for edge, _, _ in arcs]
    successors: dict[int, dict[int, int]] = {}
    for edge, tail, head in arcs:
        successors.setdefault(tail, {})[edge] = head
    for edge, tail, head in reversed(arcs):
        del successors[tail][edge]
        if not _leads_to(successors, tail, head):
            successors[tail][edge] = head
    return [edge for edges in successors.values() for edge in edges]


def _tree(arcs: list[tuple[int, int, int]], root: int) -> list[int]:
    """Return the edges of a breadth-first tree."""
    outgoing: dict[int, list[tuple[int, int]]] = {}
    for edge, tail, head in arcs:
        outgoing.setdefault(tail, []).append((edge, head))
    queue, seen, tree = [root], {root}, []
    for node in queue:
        for edge, head in outgoing[node]:
            if head not in seen:
                seen.add(head)
                queue.append(head)
                tree.append(edge)
    return tree


def _leads_to(successors: dict[int, dict[int, int]], start: int, end: int) -> bool:
    queue, seen = [start], {start}
    for node in queue:
        if end in successors[node].values():
            return True
        fresh = set(successors[node].values()) - seen
        seen |= fresh
        queue += fresh
    return False
