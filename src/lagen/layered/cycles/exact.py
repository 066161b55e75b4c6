"""The minimum weighted feedback arc set, by cutting planes."""

from lagen.algorithms.arrays import Bools
from lagen.algorithms.digraph import Digraph
from lagen.layered.context import Context
from lagen.layered.cycles.feedback_arc_set import solve_feedback_arcs
from lagen.solvers.anytime import Silent, warn_if_unproved
from lagen.solvers.options import ExactOptions


def reversed_arcs(graph: Digraph, context: Context) -> Bools:
    """Reverse the least weight of arcs, or the least found in time. NP-hard."""
    options = ExactOptions(seed=context.options.seed)
    backward, bounds = solve_feedback_arcs(graph, options, Silent(context.control))
    warn_if_unproved("the weight of the reversed edges", bounds)
    return backward
