"""An orientation for undirected graphs that needs few layers."""

import networkx
import numpy as np

from lagen.algorithms.arrays import Bools
from lagen.algorithms.digraph import Digraph
from lagen.layered.context import Context


def reversed_arcs(graph: Digraph, context: Context) -> Bools:
    """Colour the nodes in smallest-last order (Matula and Beck, 1983), and point up the colours.

    The fewest layers of any orientation equal the chromatic number (Gallai and Roy). Here no path
    has more nodes than the degeneracy plus one: two for a forest, and six for a planar graph.
    """
    plain = networkx.empty_graph(graph.node_count)
    plain.add_edges_from(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True))
    colour_of = networkx.greedy_color(plain, "smallest_last")
    colours = np.array([colour_of[node] for node in plain])
    backward: Bools = colours[graph.tails] > colours[graph.heads]
    return backward
