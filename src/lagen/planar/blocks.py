"""Blocks (biconnected components) and the block tree."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.planar.embedding import dart_origins


@dataclass(frozen=True, eq=False)
class Blocks:
    """The blocks of a graph, and the forest in which blocks and their nodes alternate.

    A bridge is a block. Loops and isolated nodes are in none.
    """

    #: Each edge's block, or -1 for a loop.
    of_edge: Ints
    #: The node above each block in the forest.
    top: list[int]
    #: The block above each node, or -1 for the root of its component.
    above: list[int]

    @property
    def count(self) -> int:
        return len(self.top)

    def edge_lists(self) -> list[Ints]:
        """Return the edges of each block."""
        order = np.argsort(self.of_edge, kind="stable")
        return np.split(order, np.searchsorted(self.of_edge[order], np.arange(self.count)))[1:]

    def path(self, source: int, target: int) -> list[tuple[int, int, int]]:
        """Return the blocks between two nodes, each with the nodes where it is entered and left.

        There are none between nodes of different components.
        """
        up, down = self._to_root(source), self._to_root(target)
        if up[-1] != down[-1]:
            return []
        while up and down and up[-1] == down[-1]:
            turn = up.pop()
            down.pop()
        walk = [*up, turn, *reversed(down)]
        return [(walk[at], walk[at - 1], walk[at + 1]) for at in range(1, len(walk), 2)]

    def _to_root(self, node: int) -> list[int]:
        """Return nodes and blocks by turns, from a node up to its root."""
        walk = [node]
        while (block := self.above[walk[-1]]) >= 0:
            walk += block, self.top[block]
        return walk


def find_blocks(node_count: int, tails: Ints, heads: Ints) -> Blocks:
    """Find the blocks in linear time (Hopcroft and Tarjan, 1973)."""
    origin = dart_origins(tails, heads).tolist()
    order, arrival, number = depth_first(node_count, origin)
    parent = [origin[dart] if dart >= 0 else -1 for dart in arrival]
    # Counting the tree edge itself does no harm: a block begins where low >= the parent's number.
    low = number.copy()
    for dart, node in enumerate(origin):
        low[node] = min(low[node], number[origin[dart ^ 1]])
    for node in reversed(order):
        if parent[node] >= 0:
            low[parent[node]] = min(low[parent[node]], low[node])
    top: list[int] = []
    above = [-1] * node_count
    for node in order:
        if parent[node] < 0:
            continue
        if low[node] >= number[parent[node]]:
            above[node] = len(top)
            top.append(parent[node])
        else:
            above[node] = above[parent[node]]
    numbers = np.array(number, np.int64)
    lower_ends = np.where(numbers[tails] > numbers[heads], tails, heads)
    return Blocks(np.where(tails == heads, -1, np.array(above, np.int64)[lower_ends]), top, above)


def depth_first(node_count: int, origin: list[int]) -> tuple[list[int], list[int], list[int]]:
    """Return the nodes in preorder, the dart that reached each (or -1), and each one's number."""
    leaving: list[list[int]] = [[] for _ in range(node_count)]
    for dart, node in enumerate(origin):
        leaving[node].append(dart)
    order: list[int] = []
    arrival, number = [-1] * node_count, [-1] * node_count

    def visit(node: int) -> Iterator[int]:
        number[node] = len(order)
        order.append(node)
        return iter(leaving[node])

    for root in range(node_count):
        stack = [visit(root)] if number[root] < 0 else []
        while stack:
            for dart in stack[-1]:
                if number[node := origin[dart ^ 1]] < 0:
                    arrival[node] = dart
                    stack.append(visit(node))
                    break
            else:
                stack.pop()
    return order, arrival, number


def subgraph(tails: Ints, heads: Ints, edges: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the sorted nodes of some edges, and the edges' ends as indices into those."""
    nodes, local = np.unique(np.concatenate([tails[edges], heads[edges]]), return_inverse=True)
    return nodes, local[: len(edges)], local[len(edges) :]
