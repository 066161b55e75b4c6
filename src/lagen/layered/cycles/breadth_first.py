"""An orientation for undirected graphs that points away from a root."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from lagen.algorithms.arrays import Bools
from lagen.algorithms.digraph import Digraph, connected_components
from lagen.layered.context import Context


def reversed_arcs(graph: Digraph, context: Context) -> Bools:
    """Point every arc from the node that a breadth-first search meets first, in linear time.

    The first node of each component becomes its only source, so a tree hangs from that node.
    """
    count = graph.node_count
    roots = np.unique(connected_components(count, graph.tails, graph.heads), return_index=True)[1]
    # One more node, joined to all roots, lets one search reach every component.
    joined = graph.extended(1, np.full_like(roots, count), roots, 0, 0)
    ends = np.r_[joined.tails, joined.heads], np.r_[joined.heads, joined.tails]
    matrix = csr_array((np.ones(len(ends[0])), ends), shape=(count + 1, count + 1))
    visits = np.argsort(breadth_first_order(matrix, count, return_predecessors=False))
    backward: Bools = visits[graph.tails] > visits[graph.heads]
    return backward
