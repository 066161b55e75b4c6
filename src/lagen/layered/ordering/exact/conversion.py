"""From an ordering graph on fixed levels to a proper layered graph with rules, and back."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise, product
from typing import TypeAlias

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.layered.model.dummies import Arrangement, Chains, make_chains
from lagen.layered.ordering.exact.levels import Levels, strands
from lagen.layered.ordering.model.ordering_graph import (
    DOWN,
    UNRULED,
    UP,
    OrderingGraph,
    plain_ordering_graph,
)

_Rule: TypeAlias = tuple[int, int, int, int]


def levels_of(ordering_graph: OrderingGraph, lawful: Arrangement) -> Levels:
    """Return the graph of all slots. Rules may conflict, so only those ``lawful`` keeps count."""
    chains = make_chains(lawful.levels, *ordering_graph.ends)
    weights = ordering_graph.weights[chains.edge_of]
    rules = [*_rank_rules(ordering_graph, chains), *_cluster_rules(ordering_graph, lawful.levels)]
    counted, table = weights > 0, np.array(rules, np.int64).reshape(-1, 4)
    uppers, lowers = chains.uppers[counted], chains.lowers[counted]
    graph = Levels(chains.levels, uppers, lowers, weights[counted], table)
    return graph._replace(rules=graph.rules[graph.obeyed(graph.positions(lawful.keys))])


def ordering_graph_of(graph: Levels) -> tuple[OrderingGraph, Ints]:
    """Make each strand of a graph without rules a link. Also return the ordering graph's slots."""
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


def _rank_rules(ordering_graph: OrderingGraph, chains: Chains) -> Iterator[_Rule]:
    """Links leave their node from left to right by rising precedence."""
    next_slots = {DOWN: chains.lowers[chains.starts[:-1]], UP: chains.uppers[chains.starts[1:] - 1]}
    for side in (UP, DOWN):
        fans: defaultdict[int, defaultdict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for link in np.flatnonzero(ordering_graph.precedences[side] > UNRULED):
            fans[ordering_graph.ends[1 - side, link]][
                ordering_graph.precedences[side, link]
            ].append(next_slots[side][link])
        for fan in fans.values():
            for precedence, higher in pairwise(sorted(fan)):
                yield from (
                    (left, right, -1, -1) for left, right in product(fan[precedence], fan[higher])
                )


def _cluster_rules(ordering_graph: OrderingGraph, levels: Ints) -> Iterator[_Rule]:
    """Just a cluster's own nodes stand between its walls, and two clusters never change sides."""
    if len(ordering_graph.cluster_parents) < 2:
        return
    around = [{0}]
    for cluster, parent in enumerate(ordering_graph.cluster_parents.tolist()[1:], 1):
        around.append(around[parent] | {cluster})
    rows: defaultdict[int, list[int]] = defaultdict(list)
    walls: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for node in range(len(ordering_graph.homes)):
        rows[levels[node]].append(node)
        walls[levels[node]][ordering_graph.walls[node]] = node
    for level, row in rows.items():
        here, below = walls[level], walls[level + 1]
        clusters = [wall for wall in here if wall > 0]
        for cluster, node in product(clusters, row):
            left, right = here[cluster], here[-cluster]
            if cluster in around[ordering_graph.homes[node]]:
                yield from ((a, b, -1, -1) for a, b in ((left, node), (node, right)) if a != b)
            else:
                yield left, node, right, node
        for one, other in combinations([cluster for cluster in clusters if cluster in below], 2):
            yield here[one], here[other], below[one], below[other]
