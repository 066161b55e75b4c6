"""What keeps a moving node inside its cluster, and on the levels that its ties allow."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import kernel
from lagen.layered.ordering.model.crossings import NO_ROW, NO_TABLE
from lagen.layered.ordering.model.hierarchy import Hierarchy
from lagen.layered.ordering.model.ordering_graph import DOWN, OrderingGraph
from lagen.layered.ordering.model.walls import link_walls


class Fences(NamedTuple):
    #: The wall that each slot belongs to, or 0. Empty without clusters.
    walls: Ints
    #: The first and the last level that its ties leave to each node. Empty without ties.
    bounds: Ints


def make_fences(hierarchy: Hierarchy, graph: OrderingGraph) -> Fences:
    """No tie joins two free nodes, so the bounds hold for as long as the hierarchy does."""
    walls, bounds = NO_ROW, NO_TABLE
    if graph.has_clusters:
        walls = np.zeros(len(hierarchy.levels), np.int64)
        walls[: len(graph.walls)] = graph.walls
        _mark_walls(hierarchy, graph.ends, link_walls(graph), walls)
    if graph.ties.size:
        above, below, distances = graph.ties
        bounds = np.zeros((2, len(graph.freedom)), np.int64)
        bounds[1] = len(hierarchy.widths)
        np.maximum.at(bounds[0], below, hierarchy.levels[above] + distances)
        np.minimum.at(bounds[1], above, hierarchy.levels[below] - distances)
    return Fences(walls, bounds)


@kernel
def _mark_walls(h: Hierarchy, ends: Ints, of_link: Ints, walls: Ints) -> None:
    for entry, link in enumerate(h.links[DOWN]):
        slot = h.neighbours[DOWN, entry]
        while of_link[link] and slot != ends[DOWN, link]:
            walls[slot] = of_link[link]
            slot = h.neighbours[DOWN, h.first[DOWN, slot]]
