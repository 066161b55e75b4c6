"""The default cycle removal: as written where that costs nothing, and else greedily."""

import numpy as np

from lagen.algorithms.arrays import Bools
from lagen.algorithms.digraph import Digraph, search_depth_first, topological_arcs
from lagen.layered.context import Context
from lagen.layered.cycles import eades_lin_smyth


def reversed_arcs(graph: Digraph, context: Context) -> Bools:
    """Reverse the back arcs of a depth-first search, unless Eades-Lin-Smyth does clearly better.

    A search in written order puts the start of a flow chart on top, and every other node below one
    that leads to it. A strongly connected component gives that up only to save two arcs or more.
    """
    count = graph.node_count
    if len(topological_arcs(count, graph.tails, graph.heads)) == len(graph.tails):
        return np.zeros(len(graph.tails), np.bool_)
    components, finished = search_depth_first(count, graph.tails, graph.heads)
    backward: Bools = finished[graph.tails] < finished[graph.heads]
    greedy, owners = eades_lin_smyth.reversed_arcs(graph, context), components[graph.tails]
    saved = (backward.astype(np.int64) - greedy) * np.maximum(graph.weights, 1)
    led_to = [np.bincount(graph.heads[~marks], minlength=count) > 0 for marks in (backward, greedy)]
    strands_a_node = np.bincount(components, led_to[0] & ~led_to[1], count) > 0
    return np.where((np.bincount(owners, saved, count) > strands_a_node)[owners], greedy, backward)
