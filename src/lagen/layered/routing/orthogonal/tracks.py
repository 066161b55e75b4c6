"""The heights at which nets cross their gaps, and gaps tall enough for them."""

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.layered.model import attributes
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.routing.orthogonal.ends import Nets

# Two nets share a track only if this much lies between them.
_APART = 6.0
# Next to nodes there must be room for an arrowhead. ELK JSON gives its own, as ``_tracksep``.
_NODE_MARGIN, _MARGIN = 14.0, 5.0
# Tracks move closer together once they would take more than the given height.
_PITCH, _LEAST_PITCH, _CROWDED = 8.0, 3.0, 160.0


def assign_tracks(nets: Nets, is_placed: Bools) -> Ints:
    """Number each net's track from 1 at the top of its gap. A vertical or a placed net has 0.

    Of two nets that go the same way, the one ahead lies higher, so they cross only if one is
    within the other. Nets that go opposite ways cross once in any case. A bus that goes both ways
    lies nearest to its far ends. Arches lie lowest, the narrow under the wide. Takes O(W log W).
    """
    starts, ends = nets.xs[::2], nets.xs[1::2]
    bent = ((starts != ends) & ~is_placed).nonzero()[0]
    is_hub = nets.is_hub
    hubs = np.where(is_hub[1::2], nets.hubs[1::2], nets.hubs[::2])[bent]
    _, members, bus_of = np.unique(hubs, return_index=True, return_inverse=True)
    lefts, rights = np.full(len(members), np.inf), np.full(len(members), -np.inf)
    np.minimum.at(lefts, bus_of, np.minimum(starts, ends)[bent])
    np.maximum.at(rights, bus_of, np.maximum(starts, ends)[bent])
    leftward = np.bincount(bus_of, ends[bent] < starts[bent]) / np.bincount(bus_of)
    members = bent[members]
    is_arch, is_split = nets.ways[::2][members] < 0, leftward % 1 > 0
    keys = np.where(is_arch, lefts - rights, np.where(leftward, 1, -1) * starts[members])
    tiers = np.select((is_arch, is_split & is_hub[::2][members], is_split), (3, 2, -1), leftward)
    order = np.lexsort((keys, tiers))
    # The gaps are set end to end along one line, whose cells are the nets' left ends.
    shifts = nets.gaps[::2][members] * (np.ptp(nets.xs) + 2 * _APART if len(bent) else 0.0)
    cells = np.sort(lefts + shifts)
    firsts = np.searchsorted(cells, lefts + shifts)
    lasts = np.searchsorted(cells, rights + shifts + _APART)
    tracks = np.zeros(len(starts), np.int64)
    tracks[bent] = _stack(firsts[order], lasts[order])[np.argsort(order)][bus_of]
    return tracks


@kernel
def _stack(firsts: Ints, ends: Ints) -> Ints:
    """Put each range of cells one further than all earlier ones that it meets.

    A segment tree holds for each node the last track that covers it, and that touches it.
    """
    count = len(firsts)
    covering, touching = np.zeros(2 * count, np.int64), np.zeros(2 * count, np.int64)
    tracks, nodes = np.zeros(count, np.int64), np.zeros(128, np.int64)
    for net in range(count):
        pieces = nodes[: _split(firsts[net] + count, ends[net] + count, nodes)]
        track = 0
        for node in pieces:
            track = max(track, touching[node])
        for leaf in (firsts[net] + count, ends[net] - 1 + count):
            while leaf:
                track, leaf = max(track, covering[leaf]), leaf >> 1
        tracks[net] = track = track + 1
        for node in pieces:
            covering[node] = track
            while node and touching[node] < track:
                touching[node], node = track, node >> 1
    return tracks


@inner
def _split(low: int, high: int, nodes: Ints) -> int:
    """List the tree's nodes that make up a range of leaves, and return how many they are."""
    count = 0
    while low < high:
        nodes[count] = low
        count += low & 1
        nodes[count] = high - 1
        count += high & 1
        low, high = (low + 1) >> 1, high >> 1
    return count


def make_room(
    proper: ProperGraph, positioned: Positioned, rows: Ints, gaps: Ints, tracks: Ints
) -> tuple[Positioned, Floats]:
    """Push the rows apart as far as the tracks need. Return also each net's y.

    Tracks keep clear of the rims of clusters, and of the arches and lanes beyond their rows.
    """
    count = rows.max() + 1
    ys, halves, margins = np.zeros(count), np.zeros(count), np.full(count, _MARGIN)
    ys[rows], halves[rows] = positioned.ys, positioned.half_heights
    node_rows = rows[proper.levels[proper.node_slots]]
    margins[node_rows] = attributes.gap(proper.problem.graph, "_tracksep", _NODE_MARGIN / 72)
    uppers, lowers = ys - halves - margins, ys + halves + margins
    for side, (borders, way) in enumerate(((uppers, -1), (lowers, 1))):
        slots = proper.overhangs[side].nonzero()[0]
        overhangs = np.zeros(count)
        np.maximum.at(overhangs, rows[proper.levels[slots]], proper.overhangs[side, slots])
        borders += way * np.maximum(overhangs + _PITCH - margins, 0) * (overhangs > 0)
    tops, bottoms = positioned.cluster_ys.T
    top_rows = np.minimum(np.searchsorted(ys, tops), count - 1)
    bottom_rows = np.maximum(np.searchsorted(ys, bottoms, side="right") - 1, 0)
    np.minimum.at(uppers, top_rows[1:], tops[1:] - _MARGIN)
    np.maximum.at(lowers, bottom_rows[1:], bottoms[1:] + _MARGIN)

    counts = np.zeros(count, np.int64)
    np.maximum.at(counts, gaps, tracks)
    pitches = np.clip(_CROWDED / np.maximum(counts, 1), _LEAST_PITCH, _PITCH)
    needed = (counts - 1) * pitches
    free = uppers - np.r_[uppers[0], lowers[:-1]]
    added = np.ceil(np.maximum(needed - free, 0)) * (counts > 0)
    shifts = added.cumsum()
    pitches = np.maximum(pitches, free / (counts + 1))
    middles = uppers + shifts - (free + added) / 2
    stretched = positioned._replace(
        centres=positioned.centres + np.outer(shifts[node_rows], (0, 1)),
        ys=positioned.ys + shifts[rows],
        cluster_ys=positioned.cluster_ys + shifts[np.column_stack((top_rows, bottom_rows))],
    )
    return stretched, middles[gaps] + (tracks - (counts[gaps] + 1) / 2) * pitches[gaps]
