"""The median heuristic (Eades and Wormald, 1994)."""

from lagen.layered.context import Context
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.ordering_graph import OrderingGraph
from lagen.layered.ordering.sweep import MEDIAN, sweep_sorting


def arrange(graph: OrderingGraph, start: Arrangement, context: Context) -> Arrangement:
    """Sweep with each slot at its median neighbour: at most 3 times the optimum for one side."""
    return sweep_sorting(graph, start, MEDIAN, context)
