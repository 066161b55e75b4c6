"""The pieces of edges from one layer to the next, and the fans that they form."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import fused, inner
from lagen.layered.model.ports import attach_between_layers, lane_offset, needs_lane, ported_ends
from lagen.layered.model.proper_graph import NODE, ProperGraph


class Hops(NamedTuple):
    """Arrays with two rows describe the upper and the lower ends.

    A hop is one segment, or two if a level for labels lies between the layers.
    """

    slots: Ints
    #: How far to the right of its slot's x each end lies, and whether it is in a lane.
    offsets: Floats
    in_lane: Bools
    edges: Ints
    is_short: Bools


#: For each slot: the leftmost and the rightmost hop of its fan, which may be the same, or else
#: -1; and whether the slots at the far ends belong to another fan of this side too.
FIRST, LAST, IS_SHARED, _LEAST_HUB, _MOST_HUB, FAN_ROWS = range(6)


def end_offsets(proper: ProperGraph) -> tuple[Floats, Bools]:
    """Return where each segment's ends lie beside their slots, and which of them are in lanes."""
    problem, shape = proper.problem, (2, len(proper.uppers))
    offsets, in_lane = np.zeros(shape), np.zeros(shape, np.bool_)
    for edge, node, way, port in ported_ends(problem, proper.layers):
        end = int(way < 0)
        segment = proper.starts[np.searchsorted(proper.edges, edge) + end] - end
        # Where the side is still open, the two choices cancel out.
        for lean in (-1, 1):
            attachment = attach_between_layers(problem, node, port, way, lean)
            x = attachment.x
            if needs_lane(attachment, way):
                in_lane[end, segment] = True
                side = np.sign(attachment.side_x) or lean
                x = side * (problem.sizes[node, 0] / 2 + lane_offset(0))
            offsets[end, segment] += x / 2
    return offsets, in_lane


def find_hops(proper: ProperGraph) -> Hops:
    firsts, lasts = slice(None, None, proper.step), slice(proper.step - 1, None, proper.step)
    slots = np.array((proper.uppers[firsts], proper.lowers[lasts]))
    offsets, in_lane = np.zeros(slots.shape), np.zeros(slots.shape[1], np.bool_)
    if proper.problem.has_ports:
        at_ends, lanes = end_offsets(proper)
        offsets[:] = at_ends[0, firsts], at_ends[1, lasts]
        in_lane = lanes[0, firsts] | lanes[1, lasts]
    is_node, edges = proper.kinds[slots] == NODE, proper.edges[proper.edge_of[firsts]]
    return Hops(slots, offsets, in_lane, edges, is_node[0] & is_node[1])


@inner
def find_fans(hops: Hops, ranks: Floats, end: int, highest: Floats, fans: Ints) -> None:
    """Find the hops that each slot should stand midway between, below (0) or above it (1).

    Only a slot's hops of the highest rank count, and none whose rank is 0.
    """
    hubs, tips = hops.slots[end], hops.slots[1 - end]
    for slot in range(fans.shape[1]):
        highest[0, slot] = highest[1, slot] = 0.0
        fans[FIRST, slot] = fans[LAST, slot] = fans[_MOST_HUB, slot] = -1
        fans[IS_SHARED, slot], fans[_LEAST_HUB, slot] = 0, fans.shape[1]
    for hop in range(len(ranks)):
        highest[0, hubs[hop]] = max(highest[0, hubs[hop]], ranks[hop])
        highest[1, tips[hop]] = max(highest[1, tips[hop]], ranks[hop])
    # A tip is shared if its own hops of the highest rank lead to any other hub.
    for hop in range(len(ranks)):
        if ranks[hop] == highest[1, tips[hop]]:
            fans[_LEAST_HUB, tips[hop]] = min(fans[_LEAST_HUB, tips[hop]], hubs[hop])
            fans[_MOST_HUB, tips[hop]] = max(fans[_MOST_HUB, tips[hop]], hubs[hop])
    for hop in range(len(ranks)):
        hub, tip = hubs[hop], tips[hop]
        if ranks[hop] == highest[0, hub] and ranks[hop] > 0:
            if fans[FIRST, hub] < 0 or _ends_left_of(hops, 1 - end, hop, fans[FIRST, hub]):
                fans[FIRST, hub] = hop
            if fans[LAST, hub] < 0 or not _ends_left_of(hops, 1 - end, hop, fans[LAST, hub]):
                fans[LAST, hub] = hop
            fans[IS_SHARED, hub] |= int(fans[_LEAST_HUB, tip] != hub or fans[_MOST_HUB, tip] != hub)


@fused
def _ends_left_of(hops: Hops, end: int, hop: int, other: int) -> bool:
    if hops.slots[end, hop] == hops.slots[end, other]:
        return bool(hops.offsets[end, hop] < hops.offsets[end, other])
    return bool(hops.slots[end, hop] < hops.slots[end, other])


@inner
def mark_trees(hops: Hops, end: int, components: Ints, parents: Ints, is_tree: Bools) -> None:
    """Mark the components that are trees with their parents at this end."""
    hubs, tips = hops.slots[end], hops.slots[1 - end]
    for component in range(len(is_tree)):
        is_tree[component] = True
    for hop in range(len(hubs)):
        parents[tips[hop]] = hubs[hop]
    for hop in range(len(hubs)):
        if parents[tips[hop]] != hubs[hop]:
            is_tree[components[tips[hop]]] = False
