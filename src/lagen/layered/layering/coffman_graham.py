"""Layers of bounded width by the algorithm of Coffman and Graham (1972)."""

from heapq import heappop, heappush

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import Digraph
from lagen.layered.context import Context
from lagen.layered.layering.list_scheduling import schedule
from lagen.layered.layering.longest_path import topological_places

_BITS = 63


def assign_layers(dag: Digraph, context: Context) -> Ints:
    """Label the nodes lexicographically from the sinks up, and schedule the highest label first.

    For a width B from 2 up it takes at most 2 - 2/B times the fewest layers (Lam and Sethi, 1977),
    so it is optimal for 2. The transitive reduction takes O(VE / 64), and the rest O(E log V).
    """
    tails, heads = transitive_reduction(dag, context.control.stop)
    labels = _labels(dag.node_count, tails, heads)
    return schedule(dag, [-label for label in labels], context.options.max_width)


def transitive_reduction(dag: Digraph, stop: Ints) -> tuple[Ints, Ints]:
    """Return the arcs that no longer path implies, each once."""
    places = topological_places(dag)
    pairs = np.unique(places[dag.tails] * dag.node_count + places[dag.heads])
    tails, heads = np.divmod(pairs, dag.node_count)
    needed = np.ones(len(pairs), np.bool_)
    _strike_implied(np.searchsorted(tails, np.arange(dag.node_count + 1)), heads, needed, stop)
    nodes = np.argsort(places)
    return nodes[tails[needed]], nodes[heads[needed]]


@kernel
def _strike_implied(starts: Ints, heads: Ints, needed: Bools, stop: Ints) -> None:
    """Nodes are in topological order. Each pass finds who reaches a word's worth of them."""
    count = len(starts) - 1
    reached = np.zeros(count, np.int64)
    for first in range(0, count, _BITS):
        if stop[0]:
            return
        end = min(first + _BITS, count)
        for node in range(end - 1, -1, -1):
            beyond = 0
            for arc in range(starts[node], starts[node + 1]):
                beyond |= reached[heads[arc]]
            reached[node] = beyond
            for arc in range(starts[node], starts[node + 1]):
                if first <= heads[arc] < end:
                    bit = 1 << (heads[arc] - first)
                    needed[arc] = (beyond & bit) == 0
                    reached[node] |= bit


def _labels(count: int, tails: Ints, heads: Ints) -> list[int]:
    """Label next the node whose successors' labels, highest first, are least as a sequence."""
    predecessors: list[list[int]] = [[] for _ in range(count)]
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        predecessors[head].append(tail)
    degrees = np.bincount(tails, minlength=count).tolist()
    below: list[list[int]] = [[] for _ in range(count)]
    # Of equals, the node written last gets the lowest label, and so the latest turn.
    ready = [(below[node], -node) for node in reversed(range(count)) if degrees[node] == 0]
    labels = [0] * count
    for label in range(count):
        node = -heappop(ready)[1]
        labels[node] = label
        for other in predecessors[node]:
            below[other].append(label)
            if len(below[other]) == degrees[other]:
                heappush(ready, (below[other][::-1], -other))
    return labels
