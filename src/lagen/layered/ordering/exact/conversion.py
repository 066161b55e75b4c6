"""From an ordering graph on fixed levels to a proper layered graph with rules, and back."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, product
from typing import TypeAlias

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.layered.model.dummies import make_chains
from lagen.layered.ordering.exact.levels import Levels, strands
from lagen.layered.ordering.model.constraints import ordered_pairs
from lagen.layered.ordering.model.ordering_graph import (
    ANYWHERE,
    DOWN,
    UP,
    WEIGHT,
    OrderingGraph,
    plain_ordering_graph,
)
from lagen.layered.ordering.model.walls import slot_walls

_Rule: TypeAlias = tuple[int, int, int, int]


def levels_of(ordering_graph: OrderingGraph, levels: Ints) -> Levels:
    """Return the graph of all slots. The ordering graph's constraints must all be satisfiable."""
    chains = make_chains(levels, *ordering_graph.ends)
    table = np.zeros((4, len(chains.uppers)), np.int64)
    table[:2] = chains.uppers, chains.lowers
    table[2, chains.starts[:-1]] = ordering_graph.ports[DOWN]
    table[3, chains.starts[1:] - 1] = ordering_graph.ports[UP]
    weights = ordering_graph.weights[chains.edge_of]
    segments, weights = table.T[weights > 0], weights[weights > 0]
    if ordering_graph.has_precedences:
        segments, merged = np.unique(segments, return_inverse=True, axis=0)
        weights = np.bincount(merged.ravel(), weights).astype(np.int64)
    uppers, lowers = np.ascontiguousarray(segments[:, :2].T)
    pairs = [(left, right, -1, -1) for left, right in ordered_pairs(ordering_graph, levels).T]
    rules = [*pairs, *_cluster_rules(ordering_graph, levels, chains.levels)]
    flats = ordering_graph.flats
    return Levels(
        chains.levels,
        uppers,
        lowers,
        weights,
        np.array(rules, np.int64).reshape(-1, 4),
        segments[:, 2:] if segments[:, 2:].any() else segments[:0, 2:],
        flats[:3, flats[WEIGHT] > 0].T,
    )


def ordering_graph_of(graph: Levels) -> tuple[OrderingGraph, Ints]:
    """Make each strand of a plain graph a link. Also return the ordering graph's slots."""
    inner, of_segment, tops, _ = strands(graph)
    nodes = np.flatnonzero(~inner)
    firsts, lasts = ~inner[graph.uppers], ~inner[graph.lowers]
    uppers, lowers, weights = np.empty((3, len(tops)), np.int64)
    uppers[of_segment[firsts]] = np.searchsorted(nodes, graph.uppers[firsts])
    lowers[of_segment[lasts]] = np.searchsorted(nodes, graph.lowers[lasts])
    weights[of_segment] = graph.weights
    dummies = graph.lowers[~lasts]
    dummies = dummies[np.lexsort((graph.levels[dummies], of_segment[~lasts]))]
    ordering_graph = plain_ordering_graph(len(nodes), uppers, lowers)._replace(weights=weights)
    return ordering_graph, np.concatenate([nodes, dummies])


def _cluster_rules(graph: OrderingGraph, levels: Ints, slot_levels: Ints) -> Iterator[_Rule]:
    """Just a cluster's own nodes stand between its walls, and two clusters never change sides."""
    if not graph.has_clusters:
        return
    around = [{0}]
    for cluster, parent in enumerate(graph.cluster_parents.tolist()[1:], 1):
        around.append(around[parent] | {cluster})
    rows: defaultdict[int, list[int]] = defaultdict(list)
    walls: defaultdict[int, dict[int, int]] = defaultdict(dict)
    slots = slot_walls(graph, levels)
    homes = np.concatenate((graph.homes, np.where(slots, abs(slots), ANYWHERE)[len(levels) :]))
    for slot in (homes != ANYWHERE).nonzero()[0].tolist():
        rows[slot_levels[slot]].append(slot)
        walls[slot_levels[slot]][slots[slot]] = slot
    for level, row in rows.items():
        here, below = walls[level], walls[level + 1]
        clusters = [wall for wall in here if wall > 0]
        for cluster, node in product(clusters, row):
            left, right = here[cluster], here[-cluster]
            if cluster in around[homes[node]]:
                yield from ((a, b, -1, -1) for a, b in ((left, node), (node, right)) if a != b)
            else:
                yield left, node, right, node
        for one, other in combinations([cluster for cluster in clusters if cluster in below], 2):
            yield here[one], here[other], below[one], below[other]
