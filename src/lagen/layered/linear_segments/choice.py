"""Whether long edges become verticals or chains of dummies. Small graphs load only this module."""

from lagen.algorithms.arrays import Ints
from lagen.layered.model import attributes
from lagen.layered.model.problem import Problem
from lagen.layered.options import LayeredOptions
from lagen.layered.ordering.model.link_ends import edge_ports, edge_precedences
from lagen.layered.ordering.model.ordering_graph import UNRULED
from lagen.model.limits import enforce

# Dummies allow a better search, so they stay until they are very many and dwarf the graph.
_MANY_DUMMIES, _DUMMIES_PER_ELEMENT, _TOO_MANY_DUMMIES = 500_000, 10, 4_000_000


def takes_verticals(problem: Problem, layers: Ints, dummies: int, options: LayeredOptions) -> bool:
    """Decide for a layering with this many dummies, and refuse one that is too large either way."""
    nodes, edges = problem.node_count, len(problem.sources)
    step = 2 if problem.measures.edge_labels else 1
    bearable = min(max(_MANY_DUMMIES, _DUMMIES_PER_ELEMENT * (nodes + edges)), _TOO_MANY_DUMMIES)
    upright = dummies > bearable and _allows_verticals(problem, layers, options)
    # Beside verticals, only the layers that hold no node take more memory than the graph does.
    enforce("dummies", step * (int(problem.stack(layers)[-1]) - nodes) if upright else dummies)
    return upright


def _allows_verticals(problem: Problem, layers: Ints, options: LayeredOptions) -> bool:
    """The named methods need dummies, and so do the rules of clusters, flat edges and ports."""
    return (
        not (options.ordering or options.positioning or problem.clusters)
        and (options.routing or attributes.routing(problem.graph)) in ("spline", "polyline")
        and not len(problem.flat_edges(layers))
        and not edge_ports(problem, layers).any()
        and bool((edge_precedences(problem, layers) == UNRULED).all())
    )
