"""Splitting a stacked arrangement into the runs of levels that no link joins, and joining them."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.digraph import group_by, offsets, ranges
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.ordering_graph import OrderingGraph


class Part(NamedTuple):
    """A run of levels, counted from ``top``, with the nodes and links that it has in the whole."""

    graph: OrderingGraph
    arrangement: Arrangement
    crossings: int
    top: int
    nodes: Ints
    links: Ints


def crossed_parts(graph: OrderingGraph, whole: Arrangement, crossings: Ints) -> list[Part]:
    """Return the parts that have crossings, given those below each level."""
    levels, keys = whole
    tops, bottoms = levels[graph.ends]
    opened = np.bincount(tops, minlength=len(crossings)) - np.bincount(
        bottoms, minlength=len(crossings)
    )
    part_of = offsets(opened.cumsum() == 0)
    if part_of[-1] == 1:
        return [
            Part(
                graph,
                whole,
                int(crossings.sum()),
                0,
                np.arange(len(levels)),
                np.arange(len(tops)),
            )
        ]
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
                own_nodes,
                own_links,
            )
        )
    return parts


def rejoin(graph: OrderingGraph, whole: Arrangement, parts: list[Part]) -> Arrangement:
    """Put rearranged parts back. One that is free to have grown goes below everything else."""
    if len(parts[0].nodes) == len(whole.levels):
        return parts[0].arrangement
    levels, node_keys = whole.levels.copy(), whole.keys[: len(whole.levels)].copy()
    counts = graph.spans(levels) - 1
    firsts = len(levels) + offsets(counts)[:-1]
    pool, pooled, below = [whole.keys], len(whole.keys), int(levels.max()) + 1
    for part in parts:
        own_levels, own_keys = part.arrangement
        if part.graph.is_free:
            levels[part.nodes] = own_levels + below
            below += int(own_levels.max()) + 1
        else:
            levels[part.nodes] = own_levels + part.top
        node_keys[part.nodes] = own_keys[: len(own_levels)]
        counts[part.links] = part.graph.spans(own_levels) - 1
        firsts[part.links] = pooled + len(own_levels) + offsets(counts[part.links])[:-1]
        pool.append(own_keys)
        pooled += len(own_keys)
    return Arrangement(
        levels, np.concatenate((node_keys, np.concatenate(pool)[ranges(firsts, counts)]))
    )
