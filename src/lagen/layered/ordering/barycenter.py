"""The barycenter heuristic (Sugiyama, Tagawa, Toda, 1981)."""

from lagen.layered.context import Context
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.ordering_graph import OrderingGraph
from lagen.layered.ordering.sweep import BARYCENTER, sweep_sorting


def arrange(graph: OrderingGraph, start: Arrangement, context: Context) -> Arrangement:
    """Sweep with each slot at its neighbours' mean position; O(E + V log V) a sweep."""
    return sweep_sorting(graph, start, BARYCENTER, context)
