"""The border of a cluster as nodes and links, which are searched with the graph but never drawn.

Each of its two *walls* is a link between pinned corners on the cluster's first and last level, or
one corner if those are the same. A *lid* on the level above and one below close the border.
"""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.digraph import offsets
from lagen.layered.model.clusters import Clusters
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.ordering_graph import (
    ANYWHERE,
    DOWN,
    PINNED,
    SIDEWAYS,
    UP,
    OrderingGraph,
    plain_ordering_graph,
)
from lagen.model.limits import enforce


def with_walls(
    graph: OrderingGraph, levels: Ints, clusters: Clusters
) -> tuple[OrderingGraph, Ints]:
    """Return the graph with the borders added, and the levels of all its nodes."""
    tops, bottoms = clusters.spans(levels)
    enforce("dummies", 2 * int((bottoms - tops)[1:].sum()))
    nodes: list[tuple[int, int, int]] = []
    links: list[tuple[int, int]] = []
    ties: list[tuple[int, int, int]] = []

    def add(level: int, home: int, wall: int) -> int:
        nodes.append((level, home, wall))
        return len(levels) + len(nodes) - 1

    # The left corners, at the top and at the bottom. The right ones come next to them.
    corners = np.zeros((2, len(clusters)), np.int64)
    for cluster in range(1, len(clusters)):
        lid = add(tops[cluster] - 1, ANYWHERE, 0)
        above = [lid, lid]
        for level in sorted({tops[cluster], bottoms[cluster]}):
            left, right = add(level, cluster, cluster), add(level, cluster, -cluster)
            links += [(above[0], left), (above[1], right)]
            ties += [(left, right, 0), (right, left, 0)]
            above = [left, right]
        floor = add(bottoms[cluster] + 1, ANYWHERE, 0)
        links += [(left, floor), (right, floor)]
        ties += [(lid + 1, lid, -1), (floor, left, -1)]
        corners[:, cluster] = lid + 1, left

    added_levels, homes, walls = np.array(nodes).T
    borders = plain_ordering_graph(len(nodes), *np.array(links).T)
    lanes = corners[:, list(clusters.lanes)]
    lefts, rights = lanes[:, :-1].ravel(), lanes[:, 1:].ravel()
    borders = borders._replace(
        pulls=borders.pulls * graph.edge_weight**2,
        flats=np.array((lefts, rights, np.zeros_like(lefts), np.ones_like(lefts))),
        ties=np.concatenate((np.array(ties).T, _containment(clusters, corners)), axis=1),
        freedom=np.where(walls, PINNED, SIDEWAYS),
        homes=homes,
        walls=walls,
        cluster_parents=walls[:0],
    )
    joined = (np.concatenate(pair, axis=-1) for pair in zip(graph, borders, strict=True))
    return (
        OrderingGraph(*map(np.ascontiguousarray, joined)),
        np.concatenate((levels, added_levels)),
    )


def _containment(clusters: Clusters, corners: Ints) -> Ints:
    """Tie members and nested clusters to the levels between their cluster's corners."""
    members, nested = clusters.homes.nonzero()[0], clusters.parents.nonzero()[0]
    tops, bottoms = corners[:, np.concatenate((clusters.homes[members], clusters.parents[nested]))]
    above = np.concatenate((tops, members, corners[1, nested]))
    below = np.concatenate((members, corners[0, nested], bottoms))
    return np.array((above, below, np.zeros_like(above)))


def link_walls(graph: OrderingGraph) -> Ints:
    """Return the wall that each link is, or 0."""
    uppers, lowers = graph.walls[graph.ends]
    walls: Ints = uppers * (uppers == lowers)
    return walls


def slot_walls(graph: OrderingGraph, levels: Ints) -> Ints:
    """Return the wall that each slot belongs to, or 0."""
    return np.concatenate((graph.walls, link_walls(graph).repeat(graph.spans(levels) - 1)))


def slot_homes(graph: OrderingGraph, levels: Ints) -> Ints:
    """Give a dummy the innermost cluster around its link, and a lid the one around its cluster."""
    parents, homes = graph.cluster_parents, graph.homes.copy()
    for lids, corners in (graph.ends, graph.ends[::-1]):
        is_lid = graph.homes[lids] == ANYWHERE
        homes[lids[is_lid]] = parents[graph.homes[corners[is_lid]]]
    one, other = homes[graph.ends]
    while (one != other).any():
        one, other = np.minimum(one, other), np.maximum(one, other)
        other = np.where(one == other, other, parents[other])
    return np.concatenate((homes, one.repeat(graph.spans(levels) - 1)))


def with_close_lids(graph: OrderingGraph, stretched: Arrangement) -> Arrangement:
    """Put each lid in the place of its two dummies, so that no node can get under it."""
    levels, keys = stretched.levels.copy(), stretched.keys.copy()
    dummies = len(levels) + offsets(graph.spans(levels) - 1)[:-1]
    is_kept = np.ones(len(keys), np.bool_)
    for side, step in ((UP, 1), (DOWN, -1)):
        links = (graph.homes[graph.ends[side]] == ANYWHERE).nonzero()[0]
        lids = graph.ends[side, links[::2]]
        levels[lids] += step
        keys[lids] = keys[dummies[links]].reshape(-1, 2).mean(axis=1)
        is_kept[dummies[links]] = False
    return Arrangement(levels, keys[is_kept])
