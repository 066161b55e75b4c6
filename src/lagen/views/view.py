"""From a graph and options to the graph that is drawn: select, group, simplify."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools
from lagen.model.graph import Edge, Graph
from lagen.model.proxies import find_proxies
from lagen.model.view import OmittedEdge, ViewData
from lagen.views.grouping import grouped
from lagen.views.hubs import hub_edges
from lagen.views.options import ViewOptions
from lagen.views.overview.edges import edge_roles
from lagen.views.quotient import Quotient, is_invisible, quotient
from lagen.views.reduction import implied_edges
from lagen.views.selection import Selection, select
from lagen.views.source import MemorySource

_MINOR_STYLE = {"color": "#b4bac4", "fontcolor": "#7d8592", "penwidth": "1"}
_LOOSE_STYLE = {"constraint": "false"}
# An overview weighs its edges once its nodes stand for this many on average.
_SUMMARY_SIZE = 2


class View(NamedTuple):
    """The graph to draw, and what it leaves out."""

    graph: Graph
    data: ViewData


class _Fates(NamedTuple):
    is_implied: Bools
    is_to_hub: Bools
    is_minor: Bools
    is_loose: Bools


def make_view(graph: Graph, options: ViewOptions) -> View:
    """Apply the options' view. A ``Selection`` counts as already selected by them."""
    selection = graph if isinstance(graph, Selection) else select(MemorySource(graph), options)
    selection, groups = grouped(selection, options)
    merged = quotient(selection, groups)
    if options.reduce is None and any(group.is_named_after_member for group in groups):
        options = replace(options, reduce=True)
    is_summary = len(selection.nodes) >= _SUMMARY_SIZE * len(merged.graph.nodes)
    fates = _fates(merged, options, is_summary and options.overview is not None)
    drawn: list[Edge] = []
    counts, omitted = [], []
    columns = (column.tolist() for column in (merged.counts, *fates))
    for edge, count, implied, to_hub, minor, loose in zip(
        merged.graph.edges, *columns, strict=True
    ):
        if implied or to_hub:
            ends = edge.source, edge.target
            omitted.append(OmittedEdge(*ends, "hub" if to_hub else "implied", count))
        else:
            style = (_MINOR_STYLE if minor else {}) | (_LOOSE_STYLE if loose else {})
            drawn.append(replace(edge, attrs=edge.attrs | style) if style else edge)
            counts.append(count)
    ids, proxies = [node.id for node in merged.graph.nodes], len(find_proxies(selection))
    hidden = zip(ids, merged.hidden.tolist(), strict=True)
    data = ViewData(
        whole=(selection.whole[0] - proxies, selection.whole[1]),
        focus=[name for name in options.focus if name in ids],
        members={group.id: group.member_ids(selection) for group in groups},
        hidden={name: (before, after) for name, (before, after) in hidden if before or after},
        edge_counts=counts,
        omitted=omitted,
        selected_nodes=len(selection.nodes) - proxies,
        grouped_edges=len(selection.edges) - int(merged.counts.sum()),
    )
    return View(replace(merged.graph, edges=drawn), data)


def _fates(merged: Quotient, options: ViewOptions, is_summary: bool) -> _Fates:
    """Find the implied edges, and of the others those to hubs. Invisible edges take no part."""
    graph, tails, heads, counts, _ = merged
    fates = _Fates(*np.zeros((4, len(tails)), np.bool_))
    edges = np.flatnonzero([not is_invisible(edge) for edge in graph.edges])
    arcs = len(graph.nodes), tails[edges], heads[edges], counts[edges]
    if options.wants("reduce") and is_summary and len(graph.nodes) > 1:
        fates.is_implied[edges], fates.is_minor[edges], fates.is_loose[edges] = edge_roles(*arcs)
    elif options.wants("reduce"):
        fates.is_implied[edges] = implied_edges(*arcs)
    if options.wants("hubs"):
        focus, edges = options.focus, edges[~fates.is_implied[edges]]
        is_named = np.array([node.id in focus for node in graph.nodes], np.bool_)
        fates.is_to_hub[edges] = hub_edges(tails[edges], heads[edges], is_named)
    return fates
