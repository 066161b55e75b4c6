"""Directed graphs as arrays, and the traversals that several phases share."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.union_find import find_root


class Digraph(NamedTuple):
    """The input of cycle removal and layering: no loops, but parallel arcs."""

    #: How many of the user's nodes each node stands for: more than one under ``rank=same``.
    widths: Ints
    tails: Ints
    heads: Ints
    weights: Ints
    #: The least number of layers that each arc spans; may be zero.
    lengths: Ints

    @property
    def node_count(self) -> int:
        return len(self.widths)

    def reversing(self, arcs: Bools) -> "Digraph":
        """Return the graph with the marked arcs turned around."""
        if not np.count_nonzero(arcs):
            return self
        tails = np.where(arcs, self.heads, self.tails)
        return self._replace(tails=tails, heads=self.tails + self.heads - tails)

    def extended(
        self, nodes: int, tails: Ints, heads: Ints, weights: Ints | int, lengths: Ints | int
    ) -> "Digraph":
        """Return the graph with more arcs, and more nodes that take no room."""
        added = np.zeros(nodes, np.int64), *np.broadcast_arrays(tails, heads, weights, lengths)
        return Digraph(*(np.concatenate(pair) for pair in zip(self, added, strict=True)))


@kernel
def group_by(owners: Ints, owner_count: int) -> tuple[Ints, Ints]:
    """Return ``starts, items``: ``items[starts[o]:starts[o + 1]]`` are the indices owned by o."""
    starts = np.zeros(owner_count + 2, np.int64)
    items = np.zeros(len(owners), np.int64)
    for owner in owners:
        starts[owner + 2] += 1
    for owner in range(owner_count):
        starts[owner + 2] += starts[owner + 1]
    for item in range(len(owners)):
        items[starts[owners[item] + 1]] = item
        starts[owners[item] + 1] += 1
    return starts[:-1], items


def group_ends(tails: Ints, heads: Ints, node_count: int) -> tuple[Ints, Ints]:
    """Group the arcs' ends by node. Arc a's tail is end a, and its head is end a + len(tails).

    One more node follows, without an end.
    """
    return group_by(np.concatenate((tails, heads)), node_count + 1)


def sort_pairs(firsts: Ints, seconds: Ints, count: int) -> tuple[Ints, Ints]:
    """Like ``group_by`` for the firsts, with each group in the order of its seconds."""
    by_second = group_by(seconds, count)[1]
    starts, places = group_by(firsts[by_second], count)
    return starts, by_second[places]


def offsets(counts: Ints) -> Ints:
    """Return where each of consecutive runs of these lengths starts, and where the last ends."""
    starts = np.zeros(len(counts) + 1, np.int64)
    starts[1:] = np.add.accumulate(counts)
    return starts


def ranges(firsts: Ints, counts: Ints) -> Ints:
    """Concatenate ``range(first, first + count)`` over all pairs."""
    return _ranges(np.array(firsts, np.int64), np.array(counts, np.int64))


@kernel
def _ranges(firsts: Ints, counts: Ints) -> Ints:
    total = 0
    for count in counts:
        total += max(count, 0)
    items = np.zeros(total, np.int64)
    for run in range(len(counts) - 1, -1, -1):
        for step in range(counts[run] - 1, -1, -1):
            total -= 1
            items[total] = firsts[run] + step
    return items


@kernel
def connected_components(node_count: int, tails: Ints, heads: Ints) -> Ints:
    """Number the weakly connected components in the order of their first nodes."""
    parents = np.zeros(node_count, np.int64)
    for node in range(node_count):
        parents[node] = node
    for arc in range(len(tails)):
        one, other = find_root(parents, tails[arc]), find_root(parents, heads[arc])
        parents[max(one, other)] = min(one, other)
    components = np.zeros(node_count, np.int64)
    count = 0
    for node in range(node_count):
        if parents[node] == node:
            components[node] = count
            count += 1
        else:
            components[node] = components[parents[node]]
    return components


@kernel
def topological_arcs(node_count: int, tails: Ints, heads: Ints) -> Ints:
    """List each arc after all that enter its tail. Those on a cycle or behind one are left out."""
    waiting, firsts = np.zeros(node_count, np.int64), np.zeros(node_count, np.int64)
    nexts, arcs = np.empty(len(tails), np.int64), np.empty(len(tails), np.int64)
    # The arcs that leave a node form a linked list, in which they are numbered from 1.
    for arc in range(len(tails)):
        waiting[heads[arc]] += 1
        nexts[arc], firsts[tails[arc]] = firsts[tails[arc]], arc + 1
    done = found = 0
    for start in range(node_count):
        node = start
        while True:
            while waiting[node] == 0 and firsts[node]:
                arcs[found] = firsts[node] - 1
                firsts[node] = nexts[arcs[found]]
                found += 1
            if done == found:
                break
            node = heads[arcs[done]]
            waiting[node] -= 1
            done += 1
    return arcs[:found]


def push_forward(least: Ints, tails: Ints, heads: Ints, lengths: Ints) -> Ints:
    """Return the smallest values, none below ``least``, with every arc of a DAG long enough.

    From zeros these are the lengths of the longest paths. Takes linear time.
    """
    values = least.copy()
    _push_forward(values, acyclic_arcs(len(values), tails, heads), tails, heads, lengths)
    return values


def acyclic_arcs(node_count: int, tails: Ints, heads: Ints) -> Ints:
    """Return the ``topological_arcs`` of constraints that must not contradict each other."""
    arcs = topological_arcs(node_count, tails, heads)
    if len(arcs) < len(tails):
        raise AssertionError("the constraints form a cycle")
    return arcs


@kernel
def _push_forward(values: Ints, arcs: Ints, tails: Ints, heads: Ints, lengths: Ints) -> None:
    for arc in arcs:
        values[heads[arc]] = max(values[heads[arc]], values[tails[arc]] + lengths[arc])


@kernel
def from_zero(values: Ints, groups: Ints) -> Ints:
    """Shift each group's values so that the smallest is zero."""
    least, shifted = np.empty(len(values), np.int64), np.empty(len(values), np.int64)
    for item in range(len(values)):
        least[groups[item]] = values[item]
    for item in range(len(values)):
        least[groups[item]] = min(least[groups[item]], values[item])
    for item in range(len(values)):
        shifted[item] = values[item] - least[groups[item]]
    return shifted


def strong_components(node_count: int, tails: Ints, heads: Ints) -> Ints:
    """Label each node with one node of its strongly connected component."""
    return search_depth_first(node_count, tails, heads)[0]


def search_depth_first(node_count: int, tails: Ints, heads: Ints) -> tuple[Ints, Ints]:
    """Return each node's strong component (Tarjan, 1972), and when the search finished with it."""
    starts, arcs = group_by(tails, node_count)
    closed_by, finished = np.zeros((2, node_count), np.int64)
    _search_depth_first(starts, heads[arcs], closed_by, finished)
    return closed_by - 1, finished


@kernel
def _search_depth_first(starts: Ints, successors: Ints, closed_by: Ints, finished: Ints) -> None:
    """``closed_by`` is one more than a node's label, and zero while its component is open."""
    node_count = len(starts) - 1
    work = np.zeros((5, node_count), np.int64)
    number, low, tried, path, open_nodes = work[0], work[1], work[2], work[3], work[4]
    visits = opened = returns = 0
    for root in range(node_count):
        depth = 0 if number[root] == 0 else -1
        path[0] = root
        while depth >= 0:
            node = path[depth]
            if number[node] == 0:
                visits += 1
                number[node] = low[node] = visits
                open_nodes[opened] = node
                opened += 1
            if starts[node] + tried[node] < starts[node + 1]:
                successor = successors[starts[node] + tried[node]]
                if number[successor] == 0:
                    depth += 1
                    path[depth] = successor
                    continue
                tried[node] += 1
                if closed_by[successor] == 0:
                    low[node] = min(low[node], low[successor])
                continue
            depth -= 1
            finished[node] = returns
            returns += 1
            while low[node] == number[node] and closed_by[node] == 0:
                opened -= 1
                closed_by[open_nodes[opened]] = node + 1
