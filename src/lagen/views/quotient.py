"""The graph in which each group is one node, and its edges to each other node are merged."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.model.graph import Edge, Graph, Node, Subgraph
from lagen.views.grouping import Group, subgraph_members
from lagen.views.selection import Selection, plain_graph, subgraphs_of

_LONGEST_TITLE = 32
_GROUP_STYLE = {"shape": "box", "style": "rounded,filled", "color": "#3d5a80", "class": "group"}
_MERGED_STYLE = {"color": "#3d4a5c", "fontsize": "12", "arrowsize": "0.8"}
#: Fills from light to dark, for groups of under 10, under 100, under 1,000 and more members.
_FILLS = ("#eef4fb", "#dce9f7", "#c3daf1", "#a6c8ea")


class Quotient(NamedTuple):
    """``tails``, ``heads`` and ``counts`` follow the graph's edges, and ``hidden`` its nodes."""

    graph: Graph
    tails: Ints
    heads: Ints
    counts: Ints
    hidden: Ints


def quotient(selection: Selection, groups: list[Group]) -> Quotient:
    """A group takes the place of its first member. Edges that touch no group stay as they are."""
    graph, tails, heads = plain_graph(selection), selection.tails, selection.heads
    if not groups:
        return Quotient(graph, tails, heads, np.ones(len(tails), np.int64), selection.hidden)
    firsts, is_grouped = np.arange(len(graph.nodes)), np.zeros(len(graph.nodes), np.bool_)
    for group in groups:
        firsts[group.members], is_grouped[group.members] = group.members.min(), True
    kept, places = np.unique(firsts, return_inverse=True)
    graph.nodes = [selection.nodes[node] for node in kept.tolist()]
    for group in groups:
        graph.nodes[places[group.members[0]]] = _group_node(group, len(group.member_ids(selection)))
    graph.subgraphs = _subgraphs(selection, groups, graph.nodes)

    is_merged = is_grouped[tails] | is_grouped[heads]
    tails, heads = places[tails], places[heads]
    outer = np.flatnonzero(~is_merged | (tails != heads))
    is_hidden = np.array([bool(e.attrs) and is_invisible(e) for e in selection.edges], np.bool_)
    pairs = 2 * (tails * len(kept) + heads) + is_hidden
    keys = np.where(is_merged, pairs, -1 - np.arange(len(tails)))
    _, first_edges, counts = np.unique(keys[outer], return_index=True, return_counts=True)
    order = np.argsort(first_edges)
    edges, counts = outer[first_edges[order]], counts[order]
    tails, heads, most = tails[edges], heads[edges], int(counts.max(initial=1))
    rows = zip(edges.tolist(), tails.tolist(), heads.tolist(), counts.tolist(), strict=True)
    graph.edges = [
        _merged_edge(selection.edges[edge], graph.nodes[tail], graph.nodes[head], count, most)
        if is_merged[edge]
        else selection.edges[edge]
        for edge, tail, head, count in rows
    ]
    hidden = np.zeros((len(kept), 2), np.int64)
    np.add.at(hidden, places, selection.hidden)
    return Quotient(graph, tails, heads, counts, hidden)


def is_invisible(edge: Edge) -> bool:
    return "invis" in edge.attrs.get("style", "")


def _group_node(group: Group, size: int) -> Node:
    title = " ".join(group.title.split())
    if len(title) > _LONGEST_TITLE:
        title = title[: _LONGEST_TITLE - 1] + "…"
    if group.is_named_after_member:
        extent = f"and {size - 1:,} more"
    else:
        extent = f"{size:,} node{'s' if size > 1 else ''}"
    label = title.replace("\\", "\\\\").replace("&", "&amp;") + "\\n" + extent
    fill = _FILLS[min(len(str(size)), len(_FILLS)) - 1]
    return Node(group.id, {"label": label, "fillcolor": fill, **_GROUP_STYLE})


def _merged_edge(first: Edge, source: Node, target: Node, count: int, most: int) -> Edge:
    """A single edge keeps its look. Several get their count, and a width to match."""
    attrs = dict(first.attrs or _MERGED_STYLE)
    if count > 1 and not is_invisible(first):
        width = 1 + 2.5 * math.sqrt(count / max(most, 30))
        attrs = {name: attrs[name] for name in ("ltail", "lhead") if name in attrs}
        attrs |= {"xlabel": f"{count:,}", "penwidth": f"{width:.1f}", **_MERGED_STYLE}
    for node, was, end in ((source, first.source, "tail"), (target, first.target, "head")):
        if node.id != was or node.attrs.get("class") == _GROUP_STYLE["class"]:
            attrs.pop(f"{end}port", None)
            attrs.pop(f"l{end}", None)
    return Edge(source.id, target.id, attrs)


def _subgraphs(selection: Selection, groups: list[Group], nodes: list[Node]) -> list[Subgraph]:
    """Put each group into the innermost cluster that holds all its members and stays open."""
    ids = {group.id for group in groups}
    subgraphs = [
        replace(part, nodes=[name for name in part.nodes if name not in ids])
        for part in selection.subgraphs
    ]
    members = subgraph_members(selection)
    clusters_of: dict[int, list[int]] = {}
    for index, subgraph in enumerate(subgraphs):
        for node in members[index] if subgraph.is_cluster else ():
            clusters_of.setdefault(node, []).append(index)
    for group in groups if clusters_of else ():
        nodes_in = set(group.members.tolist())
        around = [
            index
            for index in clusters_of.get(int(group.members[0]), ())
            if (group.cluster is None or index < group.cluster) and nodes_in <= members[index]
        ]
        if around:
            subgraphs[around[-1]].nodes.append(group.id)
    return subgraphs_of(subgraphs, {node.id for node in nodes})
