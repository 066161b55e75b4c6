"""The subgraphs whose ``rank`` ties their nodes to one layer, to the first or to the last."""

from dataclasses import dataclass

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.algorithms.digraph import connected_components
from lagen.appearance.values import flag
from lagen.model.graph import Graph
from lagen.model.indices import node_indices

_KINDS = ("same", "min", "source", "max", "sink")


@dataclass(frozen=True)
class RankSets:
    """Nodes that must share a layer form one set; every other node is a set by itself."""

    sets: Ints
    is_tied: Bools
    #: The sets on the first and the last layer, or -1, and how far all others must keep off.
    first: int
    first_distance: int
    last: int
    last_distance: int


def rank_kinds(graph: Graph) -> list[str]:
    """Return each subgraph's ``rank``, or "". As in dot, a cluster's counts under ``newrank``."""
    on_clusters = flag(graph.attrs, "newrank")
    return [
        kind if kind in _KINDS and (on_clusters or not subgraph.is_cluster) else ""
        for subgraph in graph.subgraphs
        for kind in [subgraph.attrs.get("rank", "").lower()]
    ]


def find_rank_sets(graph: Graph) -> RankSets | None:
    """Return the sets, if there are any. A node that is put both first and last stays first."""
    kinds = rank_kinds(graph)
    if not any(kinds):
        return None
    indices = node_indices(graph)
    # A subgraph's nodes are tied by the outermost subgraph around it that has a rank.
    rulers: list[int | None] = []
    members: dict[int, list[int]] = {}
    for index, subgraph in enumerate(graph.subgraphs):
        ruler = None if subgraph.parent is None else rulers[subgraph.parent]
        rulers.append(ruler := index if ruler is None and kinds[index] else ruler)
        if ruler is not None and subgraph.nodes:
            members.setdefault(ruler, []).extend(indices[name] for name in subgraph.nodes)
    firsts = [nodes[0] for index, nodes in members.items() if kinds[index] in ("min", "source")]
    lasts = [nodes[0] for index, nodes in members.items() if kinds[index] in ("max", "sink")]
    ties = [(nodes[0], node) for nodes in (*members.values(), firsts, lasts) for node in nodes]
    if not ties:
        return None
    ones, others = np.array(ties).T.copy()
    sets = connected_components(len(indices), ones, others)
    first = int(sets[firsts[0]]) if firsts else -1
    last = int(sets[lasts[0]]) if lasts and sets[lasts[0]] != first else -1
    used = {kinds[index] for index in members}
    is_tied = np.bincount(others, minlength=len(sets)) > 0
    return RankSets(sets, is_tied, first, int("source" in used), last, int("sink" in used))
