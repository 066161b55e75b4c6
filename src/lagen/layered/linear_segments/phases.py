"""Ordering and positioning with verticals."""

from dataclasses import replace

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.network_simplex import Network, minimise
from lagen.layered.context import Context
from lagen.layered.linear_segments.items import Items, make_items
from lagen.layered.linear_segments.sweep import reduce_crossings
from lagen.layered.model.problem import Problem
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Layered, Ordered, Positioned
from lagen.layered.positioning.gansner import auxiliary_graph
from lagen.layered.positioning.placement import place
from lagen.layered.positioning.spacing import RESOLUTION, packed_left, spaced_out, spacing_of

_WORK = {"fast": 10_000_000, "default": 60_000_000, "best": 1_000_000_000}
# Past both, the simplex saves no more length than centring the packed levels does.
_MANY_SLOTS, _CROWDED_LEVEL = 400_000, 10_000


def as_written(problem: Problem, layered: Layered) -> Ordered:
    """Keep the nodes in the order in which they were written, with the verticals to their right."""
    items = make_items(problem, layered.layers)
    return as_stage(problem, layered, items, np.arange(len(items.tops)))


def order_layers(problem: Problem, layered: Layered, context: Context) -> Ordered:
    items = make_items(problem, layered.layers)
    places = reduce_crossings(items, np.arange(len(items.tops)), context)
    return as_stage(problem, layered, items, places)


def as_stage(problem: Problem, layered: Layered, items: Items, places: Ints) -> Ordered:
    """Store an order of the items, with the components one after the other."""
    components = np.concatenate(
        (problem.components, problem.components[problem.sources[items.edges]])
    )
    keys = np.split((components * len(places) + places).astype(float), [items.node_count])
    return Ordered(layered.layers, keys[0], keys[1], np.zeros((0, 2)), upright=True)


def assign_coordinates(proper: ProperGraph, context: Context) -> Positioned:
    xs = _assign_x(proper, context)
    return place(with_loose_labels(proper), xs, wrap=context.options.layers_are_free)


def with_loose_labels(proper: ProperGraph) -> ProperGraph:
    """Leave out the labels on verticals, which placement must not slide."""
    is_pinned = proper.pinned_slots()
    loose = {edge: slot for edge, slot in proper.label_slots.items() if not is_pinned[slot]}
    return replace(proper, label_slots=loose)


def _assign_x(proper: ProperGraph, context: Context) -> Floats:
    """Shorten the links by network simplex, with one variable for each node and each vertical."""
    spacing = spacing_of(proper)
    slots, levels = len(proper.levels), len(proper.level_starts) - 1
    if slots > _MANY_SLOTS and slots > _CROWDED_LEVEL * levels:
        return spaced_out(proper, np.zeros(slots), spacing)
    is_used = spacing.variables == np.arange(len(spacing.variables))
    numbers = (is_used.cumsum() - 1)[spacing.variables]
    arcs = auxiliary_graph(proper, spacing)
    arcs = arcs._replace(tails=numbers[arcs.tails], heads=numbers[arcs.heads])
    network = Network(*(column[arcs.tails != arcs.heads] for column in arcs))
    start, work = packed_left(spacing)[is_used], _WORK[context.options.effort]
    xs: Floats = minimise(network, start, context.control.stop, work, True)[numbers] / RESOLUTION
    return xs
