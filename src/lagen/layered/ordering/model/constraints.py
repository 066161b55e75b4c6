"""The demands that one slot be left of another, and which of them can hold together.

A demand between slots of different clusters is one between two *items* with the same parent, each
a slot or a whole cluster. All demands can hold if and only if they form no cycle of items: on one
level that is plain, and clusters are intervals of levels, so a shortest cycle lies on one level.
"""

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.algorithms.digraph import offsets, strong_components
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.ordering_graph import (
    DOWN,
    IS_ORDERED,
    UNRULED,
    UP,
    OrderingGraph,
)
from lagen.layered.ordering.model.walls import slot_homes

# The slots that sorting out contradictions may go through, and what one test costs besides.
_MOST_WORK, _WORK_OF_A_TEST = 20_000_000, 3_000


def next_slots(graph: OrderingGraph, levels: Ints) -> Ints:
    """Return the slot that each link leads to from its lower node (``UP``) and its upper one."""
    starts = len(levels) + offsets(graph.spans(levels) - 1)
    return np.where(starts[1:] > starts[:-1], (starts[1:] - 1, starts[:-1]), graph.ends)


def ordered_pairs(graph: OrderingGraph, levels: Ints) -> Ints:
    """Return the slots that must be on the left (row 0), and those that must be right of them."""
    pairs = [graph.flats[:2, graph.flats[IS_ORDERED] > 0]]
    for side in (UP, DOWN) if graph.has_precedences else ():
        links = (graph.precedences[side] > UNRULED).nonzero()[0]
        links = links[np.lexsort((graph.precedences[side, links], graph.ends[1 - side, links]))]
        nodes, slots = graph.ends[1 - side, links], next_slots(graph, levels)[side, links]
        follows = (nodes[1:] == nodes[:-1]) & (slots[1:] != slots[:-1])
        pairs.append(np.array((slots[:-1][follows], slots[1:][follows])))
    return np.concatenate(pairs, axis=1)


def as_items(pairs: Ints, homes: Ints, parents: Ints) -> Ints:
    """Replace each pair by its two items. Cluster c is item ``len(homes) + c``."""
    items, around = pairs.copy(), homes[pairs]
    while (is_inner := around > around[::-1]).any():
        items[is_inner] = len(homes) + around[is_inner]
        around[is_inner] = parents[around[is_inner]]
    return items


def keeps_constraints(graph: OrderingGraph, arrangement: Arrangement) -> bool:
    lefts, rights = arrangement.keys[ordered_pairs(graph, arrangement.levels)]
    return bool((lefts < rights).all())


def contested_slots(graph: OrderingGraph, levels: Ints) -> Ints:
    """Return the slots of the demands that lie on a cycle."""
    pairs = items = ordered_pairs(graph, levels)
    if not pairs.size:
        return pairs.ravel()
    if graph.has_clusters:
        items = as_items(pairs, slot_homes(graph, levels), graph.cluster_parents)
    items = np.ascontiguousarray(items)
    lefts, rights = strong_components(int(items.max()) + 1, *items)[items]
    contested: Ints = pairs[:, lefts == rights].ravel()
    return contested


def without_contradictions(graph: OrderingGraph, levels: Ints) -> OrderingGraph:
    """Drop each demand that contradicts those before it.

    Lanes come first, then ``ordering=out``, ``ordering=in`` and flat edges, each as written. In a
    large graph with very many contradictions, the last of the contested demands are not tried.
    """
    if not (graph.flats.size or graph.has_precedences):
        return graph
    contested = contested_slots(graph, levels)
    if not contested.size:
        return graph
    link_count = len(graph.weights)
    demanding = np.concatenate((graph.precedences[::-1].ravel() > UNRULED, graph.flats[IS_ORDERED]))
    slots = np.concatenate((next_slots(graph, levels)[::-1].ravel(), graph.flats[0]))
    is_lane = np.concatenate((np.zeros(2 * link_count), graph.walls[graph.flats[0]])) != 0
    demands = demanding.nonzero()[0]
    demands = demands[np.lexsort((np.isin(slots, contested)[demands], ~is_lane[demands]))]

    def only(is_kept: Bools) -> OrderingGraph:
        flats = graph.flats.copy()
        flats[IS_ORDERED] = is_kept[2 * link_count :]
        is_ruled = is_kept[: 2 * link_count].reshape(2, -1)[::-1]
        return graph._replace(
            precedences=np.where(is_ruled, graph.precedences, UNRULED), flats=flats
        )

    is_kept, pending = np.zeros(len(slots), np.bool_), [demands]
    for _ in range(max(64, _MOST_WORK // (_WORK_OF_A_TEST + int(graph.spans(levels).sum())))):
        if not pending:
            break
        batch = pending.pop()
        is_kept[batch] = True
        if contested_slots(only(is_kept), levels).size:
            is_kept[batch] = False
            pending += np.array_split(batch, 2)[::-1] if len(batch) > 1 else []
    return only(is_kept)
