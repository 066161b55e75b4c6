"""Hubs: nodes that so many others use that their edges say little and cross everything."""

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.views.source import neighbour_counts

# The legend has room for three rounds of the alphabet.
_NODES_PER_HUB, _MOST_HUBS = 20, 78
_FEWEST_USERS, _MANY_USERS = 4, 10


def hub_edges(tails: Ints, heads: Ints, is_named: Bools) -> Bools:
    """Mark the edges to the nodes with the most users, which are at most 5% of the nodes.

    The nodes that the view names keep their edges.
    """
    count = len(is_named)
    users = neighbour_counts(np.arange(count), heads, tails) * ~is_named
    # A node with few users and many successors holds the picture together.
    successors = neighbour_counts(np.arange(count), tails, heads)
    users[users < np.minimum(2 * successors, _MANY_USERS)] = 0
    most_used = np.argsort(-users, kind="stable")[: min(count // _NODES_PER_HUB, _MOST_HUBS)]
    is_hub = np.zeros(count, np.bool_)
    is_hub[most_used] = users[most_used] >= _FEWEST_USERS
    is_marked: Bools = is_hub[heads] & (tails != heads) & ~is_named[tails]
    return is_marked
