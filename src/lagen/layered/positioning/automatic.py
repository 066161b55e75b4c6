"""The default positioning: the best method that the effort allows for the graph's size."""

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.layered.context import Context
from lagen.layered.model import attributes
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.positioning import balanced, brandes_koepf, gansner, trees
from lagen.layered.positioning.groups import group_numbers
from lagen.layered.positioning.titles import with_room_for_titles

# In slots: up to the first the simplex is sure to finish, and past the second it gets nowhere.
_SMALL, _LARGE = 3_000, 400_000
_WORK = {"fast": 10_000_000, "default": 30_000_000, "best": 1_000_000_000}
_BALANCING_WORK = {"fast": 0, "default": 120_000, "best": 30_000_000}


def assign_x(proper: ProperGraph, context: Context) -> Floats:
    """Balance a diagram, pack a large forest, and else shorten the edges.

    Where the simplex may have been cut short, take whichever result has the shorter edges.
    """
    slots, work = len(proper.levels), _WORK[context.options.effort]
    budget = _BALANCING_WORK[context.options.effort]
    if budget and slots <= _SMALL and proper.columns is None and not context.control.stop[0]:
        routing = context.options.routing or attributes.routing(proper.problem.graph)
        if (xs := balanced.assign_x(proper, budget, routing != "orthogonal")) is not None:
            return xs
    if (xs := trees.assign_x(proper)) is not None and group_numbers(proper) is None:
        return xs
    candidates = []
    if slots <= _LARGE and not context.control.stop[0]:
        candidates.append(gansner.assign_x(proper, context, work))
        if slots <= _SMALL and not context.control.stop[0]:
            return with_room_for_titles(proper, candidates[0])
    context.control.raise_if_cancelled()
    candidates.append(brandes_koepf.assign_x(proper, context))
    xs = min(candidates, key=lambda xs: float(np.abs(xs[proper.uppers] - xs[proper.lowers]).sum()))
    return with_room_for_titles(proper, xs)
