"""The barycenter heuristic (Sugiyama, Tagawa, Toda, 1981)."""

from lagen.layered.context import Context
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.ordering_graph import OrderingGraph
from lagen.layered.ordering.sweep import BARYCENTER, Plan, restarts_for, sweep


def arrange(graph: OrderingGraph, start: Arrangement, context: Context) -> Arrangement:
    """Sweep with each slot at its neighbours' mean position; O(E + V log V) a sweep."""
    plan = Plan(BARYCENTER, restarts_for(start, context))
    return sweep(graph, start, plan, context)
