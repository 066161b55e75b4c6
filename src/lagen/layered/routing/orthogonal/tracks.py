"""The heights at which nets cross their gaps, and gaps tall enough for them."""

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.routing.orthogonal.nets import Nets

# Two nets share a track only if this much lies between them.
_APART = 6.0
# Next to nodes there must be room for an arrowhead.
_NODE_MARGIN, _MARGIN = 14.0, 5.0
# Tracks move closer together once they would take more than the given height.
_PITCH, _LEAST_PITCH, _CROWDED = 8.0, 3.0, 160.0


def assign_tracks(nets: Nets) -> Ints:
    """Number each net's track from 1 at the top of its gap; a vertical net has 0.

    Of two nets that go the same way, the one ahead lies higher, so they cross only if one is
    within the other. Nets that go opposite ways cross once in any case. Arches lie lowest, the
    narrow under the wide. Takes O(W log W) for W nets.
    """
    starts, ends = nets.xs[::2], nets.xs[1::2]
    bent = (starts != ends).nonzero()[0]
    starts, ends, gaps = starts[bent], ends[bent], nets.gaps[::2][bent]
    is_arch, goes_left = nets.ways[::2][bent] < 0, ends < starts
    keys = np.where(is_arch, -abs(ends - starts), np.where(goes_left, starts, -starts))
    order = np.lexsort((keys, np.where(is_arch, 2, goes_left)))
    # The gaps are set end to end along one line, whose cells are the nets' left ends.
    stride = np.ptp(nets.xs) + 2 * _APART if len(bent) else 0.0
    lefts = np.minimum(starts, ends) + gaps * stride
    cells = np.sort(lefts)
    firsts = np.searchsorted(cells, lefts)
    lasts = np.searchsorted(cells, lefts + abs(ends - starts) + _APART)
    tracks = np.zeros(len(nets.xs) // 2, np.int64)
    tracks[bent[order]] = _stack(firsts[order], lasts[order])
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

    Tracks keep clear of the rims that clusters have above and below their rows.
    """
    count = rows.max() + 1
    ys, halves, margins = np.zeros(count), np.zeros(count), np.full(count, _MARGIN)
    ys[rows], halves[rows] = positioned.ys, positioned.half_heights
    node_rows = rows[proper.levels[proper.node_slots]]
    margins[node_rows] = _NODE_MARGIN
    uppers, lowers = ys - halves - margins, ys + halves + margins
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
