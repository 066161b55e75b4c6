"""The order of all layers with the fewest crossings, by integer programming."""

from lagen.layered.context import Context
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.exact.solver import solve_ordering
from lagen.layered.ordering.model.ordering_graph import OrderingGraph
from lagen.solvers.anytime import Silent, warn_if_unproved
from lagen.solvers.options import ExactOptions


def arrange(graph: OrderingGraph, start: Arrangement, context: Context) -> Arrangement:
    """Find the optimum for the given layering, or the best order found in time. NP-hard."""
    options = ExactOptions(seed=context.options.seed)
    arrangement, bounds = solve_ordering(graph, start, options, Silent(context.control))
    warn_if_unproved("the number of crossings", bounds)
    return arrangement
