"""Which merged edges carry an overview.

Nearly any two large groups are joined by a few edges, often both ways. A plain transitive reduction
would keep those and drop the heavy ones.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.views.reduction import implied_edges

# Of a node's heaviest few outgoing edges, those with this share of its usual heavy one are major.
_MOST_MAJOR, _MAJOR_SHARE = 3, 0.45
# A node's heaviest incoming edge is major with this share of a heavy one from its source.
_INCOMING_SHARE = 0.2


class Roles(NamedTuple):
    is_implied: Bools
    #: Minor edges are drawn, in a pale colour, only where no other path leads the same way.
    is_minor: Bools
    #: Loose edges do not decide the layers: they would close a cycle, or make the picture too tall.
    is_loose: Bools


def edge_roles(node_count: int, tails: Ints, heads: Ints, counts: Ints) -> Roles:
    """Reduce the heavy edges among themselves, and keep of the others only what paths need."""
    between = np.zeros((node_count, node_count), np.int64)
    np.maximum.at(between, (tails, heads), counts)
    heaviest = np.sort(between)[:, ::-1][:, :_MOST_MAJOR]
    shares = counts / np.sqrt(heaviest[:, 0] * np.maximum(heaviest[:, 1], 1))[tails]
    is_heavy = (counts >= heaviest[tails, -1]) & (shares >= _MAJOR_SHARE)
    is_heavy |= (counts == between.max(axis=0)[heads]) & (shares >= _INCOMING_SHARE)
    order = np.argsort(-counts * shares, kind="stable")
    order = order[(counts >= between[heads, tails])[order]]
    is_major = _layering(node_count, tails, heads, order[is_heavy[order]])

    is_implied = np.zeros(len(tails), np.bool_)
    is_implied[is_major] = implied_edges(
        node_count, tails[is_major], heads[is_major], counts[is_major]
    )
    rest, weights = ~is_implied, counts + is_major * counts.max(initial=0)
    is_implied[rest] = implied_edges(node_count, tails[rest], heads[rest], weights[rest])
    is_implied[rest & is_major] = False
    drawn = order[~is_implied[order]]
    majors_first = drawn[np.argsort(~is_major[drawn], kind="stable")]
    return Roles(is_implied, ~is_major, ~_layering(node_count, tails, heads, majors_first))


def _layering(node_count: int, tails: Ints, heads: Ints, edges: Ints) -> Bools:
    """Take the edges in turn, unless one closes a cycle or a path too long for a screen."""
    longest = 2 + round(node_count**0.5)
    # The most edges on a path between two nodes, or -1 if there is none.
    lengths = np.eye(node_count, dtype=np.int64) - 1
    is_taken = np.zeros(len(tails), np.bool_)
    for edge in edges.tolist():
        before, after = lengths[:, tails[edge]], lengths[heads[edge]]
        if after[tails[edge]] < 0 and before.max() + after.max() < longest:
            is_taken[edge], paths = True, np.ix_(before >= 0, after >= 0)
            through = np.add.outer(before[before >= 0], after[after >= 0]) + 1
            lengths[paths] = np.maximum(lengths[paths], through)
    return is_taken
