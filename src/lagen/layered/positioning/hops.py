"""The pieces of edges from one layer to the next, and the fans that they form."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import kernel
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


class Fans(NamedTuple):
    """Each fan is the hops that a slot should stand midway between, on one of its sides."""

    #: The leftmost and the rightmost hop, which may be the same.
    outer: Ints
    #: Whether the slots at the far ends belong to no other fan of this side.
    is_exclusive: Bools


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
    offsets, in_lane = end_offsets(proper)
    slots = np.array((proper.uppers[firsts], proper.lowers[lasts]))
    return Hops(
        slots,
        np.array((offsets[0, firsts], offsets[1, lasts])),
        in_lane[0, firsts] | in_lane[1, lasts],
        proper.edges[proper.edge_of[firsts]],
        (proper.kinds[slots] == NODE).all(axis=0),
    )


def find_fans(hops: Hops, ranks: Floats, end: int) -> Fans:
    """Return the fans at the hops' upper ends (0) or lower ends (1).

    Only a slot's hops of the highest rank count, and none whose rank is 0.
    """
    hubs, tips = hops.slots[end], hops.slots[1 - end]
    order = np.lexsort((hops.offsets[1 - end], tips, hubs))
    outer, is_exclusive = np.empty((2, len(hubs)), np.int64), np.ones(len(hubs), np.bool_)
    count = _find_fans(hubs, tips, ranks, order, int(hops.slots.max()) + 1, outer, is_exclusive)
    return Fans(outer[:, :count], is_exclusive[:count])


@kernel
def _find_fans(
    hubs: Ints, tips: Ints, ranks: Floats, order: Ints, slots: int, outer: Ints, is_exclusive: Bools
) -> int:
    at_hub, at_tip = np.zeros(slots, np.float64), np.zeros(slots, np.float64)
    for hop in order:
        at_hub[hubs[hop]] = max(at_hub[hubs[hop]], ranks[hop])
        at_tip[tips[hop]] = max(at_tip[tips[hop]], ranks[hop])
    # A tip is shared if its own hops of the highest rank lead to any other hub. The hubs rise.
    least, most = np.zeros(slots, np.int64), np.zeros(slots, np.int64)
    for index in range(len(order)):
        for hop, bound in ((order[index], most), (order[len(order) - 1 - index], least)):
            if ranks[hop] == at_tip[tips[hop]]:
                bound[tips[hop]] = hubs[hop]
    count = 0
    for hop in order:
        if ranks[hop] == at_hub[hubs[hop]] and ranks[hop] > 0:
            if count == 0 or hubs[outer[0, count - 1]] != hubs[hop]:
                outer[0, count] = hop
                count += 1
            outer[1, count - 1] = hop
            if least[tips[hop]] != hubs[hop] or most[tips[hop]] != hubs[hop]:
                is_exclusive[count - 1] = False
    return count


def tree_slots(proper: ProperGraph, hops: Hops, end: int) -> Bools:
    """Mark the slots of the components that are trees with their parents at this end."""
    hubs, tips = hops.slots[end], hops.slots[1 - end]
    parents = np.empty(len(proper.levels), np.int64)
    parents[tips] = hubs
    components = proper.level_components()[proper.levels]
    second_parents = np.bincount(components[tips], parents[tips] != hubs, components[-1] + 1)
    is_tree: Bools = second_parents[components] == 0
    return is_tree
