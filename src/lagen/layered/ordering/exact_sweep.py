"""The layer-by-layer sweep whose every step is optimal (Jünger and Mutzel, 1997)."""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.digraph import group_by
from lagen.layered.context import Context
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering import barycenter
from lagen.layered.ordering.exact.conversion import levels_of
from lagen.layered.ordering.exact.levels import Levels
from lagen.layered.ordering.model.ordering_graph import DOWN, UP, OrderingGraph
from lagen.layered.ordering.sweep import Plan, sweep
from lagen.solvers.anytime import Silent
from lagen.solvers.linear_order.preferences import positions as inverted
from lagen.solvers.one_sided.layer import free_layer
from lagen.solvers.one_sided.solver import solve_one_sided
from lagen.solvers.options import ExactOptions

_MOST_SWEEPS, _PATIENCE = 24, 3


def arrange(ordering_graph: OrderingGraph, start: Arrangement, context: Context) -> Arrangement:
    """Sweep down and up from the barycenter's result, and keep the best order seen.

    Each step is NP-hard, and optimal only for its two layers. Where clusters or constraints set
    rules, a sweep's result is brought back within them before it counts.
    """
    best = barycenter.arrange(ordering_graph, start, context)
    graph = levels_of(ordering_graph, best.levels)
    positions = graph.positions(best.keys)
    least, idle = graph.crossings(positions), 0
    for turn in range(_MOST_SWEEPS):
        if not least or idle == _PATIENCE or context.control.seconds_left <= 0:
            break
        _sweep_once(graph, positions, DOWN if turn % 2 else UP, context)
        found = Arrangement(best.levels, positions.astype(float))
        if len(graph.rules):
            found = sweep(ordering_graph, found, Plan(), context)
            positions = graph.positions(found.keys)
        crossings, idle = graph.crossings(positions), idle + 1
        if crossings < least and graph.obeyed(positions).all():
            best, least, idle = found, crossings, 0
    return best


def _sweep_once(graph: Levels, positions: Ints, fixed_side: int, context: Context) -> None:
    """Order level after level in place. Slots without a neighbour on the fixed side stay put."""
    fixed, free = (graph.uppers, graph.lowers) if fixed_side == UP else (graph.lowers, graph.uppers)
    starts, listed = group_by(graph.levels[free], int(graph.levels.max()) + 1)
    gaps = [segments for segments in np.split(listed, starts[1:-1]) if len(segments) > 1]
    options = ExactOptions(seed=context.options.seed)
    for segments in gaps if fixed_side == UP else reversed(gaps):
        if context.control.seconds_left <= 0:
            return
        places, firsts, nodes = np.unique(
            positions[free[segments]], return_index=True, return_inverse=True
        )
        layer = free_layer(len(places), nodes, positions[fixed[segments]], graph.weights[segments])
        order, _ = solve_one_sided(layer, options, Silent(context.control))
        positions[free[segments][firsts]] = places[inverted(order)]
