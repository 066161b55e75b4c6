"""When nodes keep the layers that they were given, although other layers would save crossings.

Rows carry meaning: readers take the nodes of one layer for alike, and an edge that skips layers
for special. So the ``auto`` rule gives the layers up only to save many crossings.
"""

from lagen.algorithms.arrays import Ints
from lagen.layered.ordering.model.ordering_graph import OrderingGraph

#: Freeing the layers must save more crossings than this.
_FEW_CROSSINGS = 2
#: The crossings for each edge that a drawing may have if its edges are all as short as they may be.
_CROSSINGS_PER_EDGE = 0.5


def least_saving(graph: OrderingGraph) -> int:
    """Return the weighted crossings that are not worth a change of layers."""
    return _FEW_CROSSINGS * graph.edge_weight**2


def bearable_crossings(graph: OrderingGraph, levels: Ints) -> float:
    """Return the weighted crossings up to which the layers stay, whatever others would save."""
    is_edge = ~graph.walls[graph.ends].any(axis=0)
    if (graph.spans(levels) > graph.lengths)[is_edge].any():
        return least_saving(graph)
    edges = int(graph.weights[is_edge].sum())
    return max(least_saving(graph), _CROSSINGS_PER_EDGE * edges * graph.edge_weight)
