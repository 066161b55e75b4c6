"""Vertical segments in a layout that starts from an earlier one, whose x values order the items."""

from functools import partial

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.layered.context import Context
from lagen.layered.incremental.coordinates import with_earlier_heights
from lagen.layered.incremental.memory import Memory
from lagen.layered.incremental.orders import spread_xs
from lagen.layered.linear_segments import phases
from lagen.layered.linear_segments.items import make_items, places_of
from lagen.layered.linear_segments.sweep import reduce_crossings
from lagen.layered.model.problem import Problem
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Layered, Ordered, Positioned
from lagen.layered.phases import Phases
from lagen.layered.positioning.spacing import spaced_out


def continuing(memory: Memory, steps: Phases, in_place: bool) -> Phases:
    """Have the phases for vertical segments start from the earlier drawing."""
    steps = steps._replace(order_layers=partial(_order_layers, memory))
    if in_place:
        return steps._replace(assign_coordinates=partial(_assign_coordinates, memory))
    return steps


def _order_layers(memory: Memory, problem: Problem, layered: Layered, context: Context) -> Ordered:
    """Keep the earlier order, or sweep on from it if it is to be improved."""
    items = make_items(problem, layered.layers)
    node_xs, edge_xs = _earlier_xs(memory, problem, layered.layers)
    places = places_of(np.concatenate((node_xs, edge_xs[items.edges])))
    if context.options.improve:
        places = reduce_crossings(items, places, context)
    return phases.as_stage(problem, layered, items, places)


def _assign_coordinates(memory: Memory, proper: ProperGraph, context: Context) -> Positioned:
    """Leave everything where it was, but for making room."""
    node_xs, edge_xs = _earlier_xs(memory, proper.problem, proper.layers)
    wished = np.zeros(len(proper.levels))
    wished[proper.lowers] = edge_xs[proper.edges[proper.edge_of]]
    wished[proper.node_slots] = node_xs
    return with_earlier_heights(
        memory, phases.with_loose_labels(proper), spaced_out(proper, wished)
    )


def _earlier_xs(memory: Memory, problem: Problem, layers: Ints) -> tuple[Floats, Floats]:
    """Return the x of each node, and of each edge half way along its old or a straight route."""
    ends = np.array((problem.sources, problem.targets))
    node_xs = spread_xs(memory.xs, memory.is_known, ends)
    edge_xs, middles = node_xs[ends].mean(axis=0), memory.layers[ends].mean(axis=0)
    ys = np.interp(middles, np.arange(len(memory.layer_ys)), memory.layer_ys)
    least_span = 1 if problem.measures.edge_labels else 2
    bends = abs(layers[ends[0]] - layers[ends[1]]) >= least_span
    edges = (memory.follows_route(problem, layers) & bends).nonzero()[0]
    edge_xs[edges] = memory.route_xs(edges, ys[edges])
    return node_xs, edge_xs
