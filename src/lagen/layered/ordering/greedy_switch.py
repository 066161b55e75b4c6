"""The greedy switch heuristic (Eades and Kelly, 1986)."""

from lagen.layered.context import Context
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.ordering_graph import OrderingGraph
from lagen.layered.ordering.sweep import NO_SORT, Plan, restarts_for, sweep


def arrange(graph: OrderingGraph, start: Arrangement, context: Context) -> Arrangement:
    """Swap neighbours until no swap saves a crossing, from several depth-first orders."""
    plan = Plan(NO_SORT, restarts_for(start, context), sweeps=1, switches=len(start.keys) ** 2)
    return sweep(graph, start, plan, context)
