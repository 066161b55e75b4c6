"""The simple greedy feedback arc set."""

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.algorithms.digraph import Digraph, strong_components
from lagen.layered.context import Context


def reversed_arcs(graph: Digraph, context: Context) -> Bools:
    """Take the nodes as written. Keeps at least half of the arcs, in linear time."""
    return smaller_sides(graph, np.arange(graph.node_count))


def smaller_sides(graph: Digraph, turns: Ints) -> Bools:
    """Remove each node in its turn, and mark the fewer of its incoming and outgoing arcs left.

    Arcs between strongly connected components lie on no cycle, and stay as they are.
    """
    components = strong_components(graph.node_count, graph.tails, graph.heads)
    cyclic = components[graph.tails] == components[graph.heads]
    is_outgoing = turns[graph.tails] < turns[graph.heads]
    owners = np.where(is_outgoing, graph.tails, graph.heads)
    surplus = np.bincount(owners, np.where(is_outgoing, 1, -1) * cyclic, graph.node_count)
    marked: Bools = cyclic & (is_outgoing != (surplus[owners] >= 0))
    return marked
