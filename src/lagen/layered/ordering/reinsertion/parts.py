"""Splitting a stacked arrangement into the runs of levels that no link joins, and joining them."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import group_by, offsets, ranges
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.ordering_graph import DOWN, UP, OrderingGraph


class Part(NamedTuple):
    """A run of levels, counted from ``top``, with the nodes and links that it has in the whole."""

    graph: OrderingGraph
    arrangement: Arrangement
    crossings: int
    top: int
    height: int
    nodes: Ints
    links: Ints


@kernel
def level_parts(ends: Ints, levels: Ints) -> Ints:
    """Return the part of each level, and then the number of parts."""
    height = 0
    for level in levels:
        height = max(height, level + 1)
    opened, part_of = np.zeros(height, np.int64), np.zeros(height + 1, np.int64)
    for link in range(ends.shape[1]):
        opened[levels[ends[UP, link]]] += 1
        opened[levels[ends[DOWN, link]]] -= 1
    passing = 0
    for level in range(height):
        passing += opened[level]
        part_of[level + 1] = part_of[level] + (passing == 0)
    return part_of


def crossed_parts(graph: OrderingGraph, whole: Arrangement, crossings: Ints) -> list[Part]:
    """Return the parts that have crossings, given those of each level."""
    levels, keys = whole
    part_of = level_parts(graph.ends, levels)
    if part_of[-1] == 1:
        return [
            Part(
                graph,
                whole,
                int(crossings.sum()),
                0,
                len(crossings),
                np.arange(len(levels)),
                np.arange(len(graph.weights)),
            )
        ]
    tops, bottoms = levels[graph.ends]
    node_starts, nodes = group_by(part_of[levels], part_of[-1])
    link_starts, links = group_by(part_of[tops], part_of[-1])
    dummy_starts = len(levels) + offsets(bottoms - tops - 1)
    totals, parts = np.bincount(part_of[:-1], crossings), []
    for part in totals.nonzero()[0].tolist():
        own_nodes = nodes[node_starts[part] : node_starts[part + 1]]
        own_links = links[link_starts[part] : link_starts[part + 1]]
        dummies = ranges(
            dummy_starts[own_links], dummy_starts[own_links + 1] - dummy_starts[own_links]
        )
        top = int(levels[own_nodes].min())
        own = Arrangement(levels[own_nodes] - top, np.concatenate((keys[own_nodes], keys[dummies])))
        parts.append(
            Part(
                graph.part(own_nodes, own_links),
                own,
                int(totals[part]),
                top,
                int(own.levels.max()) + 1,
                own_nodes,
                own_links,
            )
        )
    return parts


def rejoin(graph: OrderingGraph, whole: Arrangement, parts: list[Part]) -> Arrangement:
    """Put rearranged parts back. One that has grown pushes down all that comes after it."""
    if len(parts[0].nodes) == len(whole.levels):
        return parts[0].arrangement
    levels, node_keys = whole.levels.copy(), whole.keys[: len(whole.levels)].copy()
    counts = graph.spans(levels) - 1
    firsts = len(levels) + offsets(counts)[:-1]
    pool, pooled, growth = [whole.keys], len(whole.keys), np.zeros(levels.max() + 2, np.int64)
    for part in parts:
        own_levels, own_keys = part.arrangement
        levels[part.nodes] = own_levels + part.top
        growth[part.top + part.height] = max(0, own_levels.max() + 1 - part.height)
        node_keys[part.nodes] = own_keys[: len(own_levels)]
        counts[part.links] = part.graph.spans(own_levels) - 1
        firsts[part.links] = pooled + len(own_levels) + offsets(counts[part.links])[:-1]
        pool.append(own_keys)
        pooled += len(own_keys)
    levels += growth.cumsum()[whole.levels]
    return Arrangement(
        levels, np.concatenate((node_keys, np.concatenate(pool)[ranges(firsts, counts)]))
    )
