"""The pieces of edges from one layer to the next, and the fans that they form."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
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
    highest = np.zeros((2, hops.slots.max() + 1))
    np.maximum.at(highest[0], hubs, ranks)
    np.maximum.at(highest[1], tips, ranks)
    chosen = ((ranks == highest[0, hubs]) & (ranks > 0)).nonzero()[0]
    chosen = chosen[np.lexsort((hops.offsets[1 - end, chosen], tips[chosen], hubs[chosen]))]
    firsts = np.diff(hubs[chosen], prepend=-1).nonzero()[0]
    lasts = np.append(firsts, len(chosen))[1:] - 1
    # A tip is shared if its own hops of the highest rank lead to any other hub.
    rivals = ranks == highest[1, tips]
    least, most = np.full(highest.shape[1], hops.slots.max()), np.zeros(highest.shape[1], np.int64)
    np.minimum.at(least, tips[rivals], hubs[rivals])
    np.maximum.at(most, tips[rivals], hubs[rivals])
    is_shared = ((least[tips] != hubs) | (most[tips] != hubs))[chosen]
    fan_of = np.arange(len(firsts)).repeat(lasts - firsts + 1)
    is_exclusive = np.bincount(fan_of, is_shared, len(firsts)) == 0
    return Fans(chosen[np.array((firsts, lasts))], is_exclusive)


def tree_slots(proper: ProperGraph, hops: Hops, end: int) -> Bools:
    """Mark the slots of the components that are trees with their parents at this end."""
    count = len(proper.levels)
    tips = np.unique(hops.slots[1 - end] * count + hops.slots[end]) // count
    components = proper.level_components()[proper.levels]
    return ~np.isin(components, components[tips[1:][tips[1:] == tips[:-1]]])
