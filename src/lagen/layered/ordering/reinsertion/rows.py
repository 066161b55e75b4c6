"""When nodes keep the layers that they were given, although other layers would save crossings.

Rows carry meaning: readers take the nodes of one layer for alike, and an edge that skips layers
for special. So the ``auto`` rule gives the layers up only to save many crossings, and then a
node stays only as far from its neighbours as the crossings that this saves are worth.
"""

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.algorithms.random import generator
from lagen.layered.context import Context
from lagen.layered.ordering.model.crossings import cycle_bound
from lagen.layered.ordering.model.hierarchy import arrangement_of
from lagen.layered.ordering.model.ordering_graph import DOWN, FREE, PINNED, UP, OrderingGraph
from lagen.layered.ordering.reinsertion.annealing import Schedule, anneal
from lagen.layered.ordering.reinsertion.search import Found, Task, scored

#: Freeing the layers must save more crossings than this.
_FEW_CROSSINGS = 2
#: The crossings for each edge that a drawing may have if its edges are all as short as they may be.
_CROSSINGS_PER_EDGE = 0.5
#: The share of a search's work that shortening may add.
_SHORTENING_WORK = 0.25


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


def is_optimal(graph: OrderingGraph, found: Found) -> bool:
    """Say whether a simple bound shows that no order of these levels has fewer crossings."""
    uppers, lowers = graph.ends
    is_short = (graph.spans(found.arrangement.levels) == 1) & (graph.weights > 0)
    return found.crossings <= cycle_bound(len(graph.freedom), uppers[is_short], lowers[is_short])


def shortened(task: Task, found: Found, context: Context) -> Found:
    """Move the nodes that could be nearer to their neighbours, for as long as that pays."""
    graph, meter, stop = task.graph, np.zeros(1, np.int64), context.control.stop
    work, random = int(_SHORTENING_WORK * task.work), generator(context.options.seed)
    while meter[0] < work and not stop[0]:
        is_loose = _can_come_nearer(graph, found.arrangement.levels)
        if not is_loose.any():
            break
        loose = graph._replace(freedom=np.where(is_loose, FREE, PINNED))
        schedule = Schedule(1, work, 0.0, task.recipe.length_price, everywhere=True)
        hierarchy, crossings = anneal(loose, found.arrangement, schedule, random, stop, meter)
        moved = scored(graph, arrangement_of(hierarchy, graph), crossings, task.recipe)
        if moved.score >= found.score or (found.crossings == 0 and crossings):
            break
        found = moved
    return found


def _can_come_nearer(graph: OrderingGraph, levels: Ints) -> Bools:
    """Mark the free nodes that are pulled one way, with no link in the way that is tight."""
    count, is_tight = len(levels), graph.spans(levels) == graph.lengths
    down, up = (np.bincount(graph.ends[side], graph.pulls, count) for side in (UP, DOWN))
    below, above = (np.bincount(graph.ends[side], is_tight, count) for side in (UP, DOWN))
    is_loose: Bools = ((down > up) & (below == 0)) | ((up > down) & (above == 0))
    return is_loose & np.equal(graph.freedom, FREE)
