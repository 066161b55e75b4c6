"""A drawing without crossings for a tree whose edges point either way."""

import numpy as np

from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.ordering_graph import FREE, OrderingGraph


def is_free_tree(graph: OrderingGraph) -> bool:
    """Say whether a connected graph is a tree with nothing that binds its layers or its order."""
    if len(graph.weights) != len(graph.freedom) - 1:
        return False
    return graph.is_plain and graph.freedom_range[0] == FREE


def arrange_tree(graph: OrderingGraph) -> Arrangement:
    """Give each node a column in preorder, in which the link to its parent runs.

    A node's links fan out over all its subtrees but the last, so those must lie wholly above or
    below it. The largest subtree comes last, which keeps the links short. Takes O(n log n).
    """
    count = len(graph.freedom)
    # Each node's (neighbour, link, signed least length), cut down to its children below.
    children: list[list[tuple[int, int, int]]] = [[] for _ in range(count)]
    for link, (upper, lower, length) in enumerate(
        zip(*graph.ends.tolist(), graph.lengths.tolist(), strict=True)
    ):
        children[upper].append((lower, link, length))
        children[lower].append((upper, link, -length))
    downward = [0]
    for node in downward:
        for child, _, _ in children[node]:
            children[child] = [entry for entry in children[child] if entry[0] != node]
            downward.append(child)

    size, above, below, offset = [1] * count, [0] * count, [0] * count, [0] * count
    for node in reversed(downward):
        children[node].sort(key=lambda entry: size[entry[0]])
        for child, _, length in children[node]:
            if child != children[node][-1][0]:
                length = (
                    max(length, above[child] + 1) if length > 0 else min(length, -below[child] - 1)
                )
            offset[child] = length
            size[node] += size[child]
            above[node] = max(above[node], above[child] - length)
            below[node] = max(below[node], below[child] + length)

    levels, columns, link_columns = [above[0]] * count, [0] * count, [0] * (count - 1)
    for node in downward:
        column = columns[node] + 1
        for child, link, _ in children[node]:
            levels[child] = levels[node] + offset[child]
            columns[child] = link_columns[link] = column
            column += size[child]
    level_array = np.array(levels)
    dummies = np.array(link_columns).repeat(graph.spans(level_array) - 1)
    return Arrangement(level_array, np.concatenate((columns, dummies)).astype(np.float64))
