"""Layers of bounded width by list scheduling (Graham, 1966)."""

from collections import defaultdict
from heapq import heappop, heappush

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.digraph import Digraph, push_forward
from lagen.errors import InputError
from lagen.layered.context import Context


def assign_layers(dag: Digraph, context: Context) -> Ints:
    """Fill layer after layer from a list, at most 2 - 1/B times as many as width B needs.

    Any list keeps that bound. This one starts with the nodes that have the longest way to go
    (Hu, 1961). Takes O(E + V log V).
    """
    ways = push_forward(np.zeros(dag.node_count, np.int64), dag.heads, dag.tails, dag.lengths)
    return schedule(dag, (-ways).tolist(), context.options.max_width)


def schedule(dag: Digraph, turns: list[int], max_width: int | None) -> Ints:
    """Give each layer, for as long as one fits, the available node with the lowest turn."""
    widths, widest = dag.widths.tolist(), int(dag.widths.max(initial=0))
    if max_width and widest > max_width:
        raise InputError(f"rank puts {widest} nodes on one layer, but max_width is {max_width}")
    successors: list[list[tuple[int, int]]] = [[] for _ in widths]
    for tail, head, length in np.column_stack((dag.tails, dag.heads, dag.lengths)).tolist():
        successors[tail].append((head, length))
    waiting = np.bincount(dag.heads, minlength=len(widths)).tolist()
    # A node's entry is the first layer open to it, until it is placed.
    layers = [0] * len(widths)
    due = [(0, node) for node, count in enumerate(waiting) if count == 0]
    available = _Available(turns, widths)
    layer, capacity = 0, max_width or sum(widths)
    while due or available:
        layer, room = layer if available else max(layer, due[0][0]), capacity
        while True:
            while due and due[0][0] <= layer:
                available.add(heappop(due)[1])
            if (node := available.take(room)) is None:
                break
            layers[node], room = layer, room - widths[node]
            for head, length in successors[node]:
                layers[head] = max(layers[head], layer + length)
                waiting[head] -= 1
                if waiting[head] == 0:
                    heappush(due, (layers[head], head))
        layer += 1
    return np.array(layers, np.int64)


class _Available:
    """A heap for each width, so that nodes too wide for the room left cost no time."""

    def __init__(self, turns: list[int], widths: list[int]) -> None:
        self._turns, self._widths = turns, widths
        self._heaps: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)

    def __bool__(self) -> bool:
        return any(self._heaps.values())

    def add(self, node: int) -> None:
        heappush(self._heaps[self._widths[node]], (self._turns[node], node))

    def take(self, room: int) -> int | None:
        fitting = [heap for width, heap in self._heaps.items() if heap and width <= room]
        return heappop(min(fitting))[1] if fitting else None
