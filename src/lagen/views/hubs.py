"""Hubs: nodes that so many others use that their edges say little and cross everything."""

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.views.source import neighbour_counts

_NODES_PER_HUB, _FEWEST_USERS, _MOST_HUBS = 20, 5, 78


def hub_edges(tails: Ints, heads: Ints, may_be_hub: Bools) -> Bools:
    """Mark the edges to the nodes with the most users, which are at most 5% of the nodes."""
    count = len(may_be_hub)
    users = neighbour_counts(np.arange(count), heads, tails) * may_be_hub
    most_used = np.argsort(-users, kind="stable")[: min(count // _NODES_PER_HUB, _MOST_HUBS)]
    is_hub = np.zeros(count, np.bool_)
    is_hub[most_used] = users[most_used] >= _FEWEST_USERS
    is_marked: Bools = is_hub[heads] & (tails != heads)
    return is_marked
