"""The layering whose longest edge is as short as can be."""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.digraph import Digraph
from lagen.layered.context import Context
from lagen.layered.layering import longest_path

_NONE = -1


def assign_layers(dag: Digraph, context: Context) -> Ints:
    """Bisect on the longest span. Of the layerings that achieve it, this has the least height.

    A bound on the spans makes a system of difference constraints, whose least solution is again
    one of longest paths (Bellman and Ford): O(VE) at worst, and a few passes as a rule. Arcs of
    weight zero may be as long as they like.
    """
    layers = longest_path.assign_layers(dag, context)
    order = np.argsort(longest_path.topological_places(dag)[dag.tails], kind="stable")
    tails, heads, lengths = dag.tails[order], dag.heads[order], dag.lengths[order]
    upward = (dag.weights[order] > 0).nonzero()[0][::-1]
    # One pass goes down all arcs in topological order, and then back up those that are bounded.
    froms, tos = np.r_[tails, heads[upward]], np.r_[heads, tails[upward]]
    low, high = 1, int((layers[heads] - layers[tails])[upward].max(initial=0))
    while low < high and not context.control.stop[0]:
        bound, trial = (low + high) // 2, layers.copy()
        distances = np.r_[lengths, -np.maximum(lengths[upward], bound)]
        if _settle(trial, froms, tos, distances, context.control.stop):
            layers, high = trial, bound
        else:
            low = bound + 1
    return layers


@kernel
def _settle(values: Ints, froms: Ints, tos: Ints, distances: Ints, stop: Ints) -> bool:
    """Raise values until each ``to`` is its distance beyond its ``from``; say if that ends."""
    pushers = np.full(len(values), _NONE)
    marks = np.zeros(len(values), np.int64)
    while stop[0] == 0:
        changed = False
        for arc in range(len(froms)):
            if values[tos[arc]] < values[froms[arc]] + distances[arc]:
                values[tos[arc]] = values[froms[arc]] + distances[arc]
                pushers[tos[arc]] = froms[arc]
                changed = True
        if not changed:
            return True
        if _has_cycle(pushers, marks):
            break
    return False


@inner
def _has_cycle(pushers: Ints, marks: Ints) -> bool:
    """Nodes that push each other in a ring would do so for ever."""
    for node in range(len(marks)):
        marks[node] = _NONE
    for start in range(len(marks)):
        node = start
        while node != _NONE and marks[node] == _NONE:
            marks[node] = start
            node = pushers[node]
        if node != _NONE and marks[node] == start:
            return True
    return False
