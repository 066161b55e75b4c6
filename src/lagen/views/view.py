"""From a graph and options to the graph that is drawn: select, group, simplify."""

from dataclasses import replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from lagen.algorithms.arrays import Bools
from lagen.model.graph import Graph
from lagen.model.view import OmittedEdge, ViewData
from lagen.views.grouping import grouped
from lagen.views.hubs import hub_edges
from lagen.views.options import ViewOptions
from lagen.views.quotient import Quotient, quotient
from lagen.views.reduction import implied_edges
from lagen.views.selection import Selection, select
from lagen.views.source import MemorySource

_Options = TypeVar("_Options", bound=ViewOptions)


class View(NamedTuple, Generic[_Options]):
    """The graph to draw, the options to draw it with, and what it leaves out."""

    graph: Graph
    options: _Options
    data: ViewData


def make_view(graph: Graph, options: _Options) -> View[_Options]:
    """Apply the options' view. A ``Selection`` counts as already selected by them."""
    selection = graph if isinstance(graph, Selection) else select(MemorySource(graph), options)
    selection, groups = grouped(selection, options)
    options = _settled(options, is_summary=options.overview is not None and bool(groups))
    merged = quotient(selection, groups)
    is_implied, is_to_hub = _omitted(merged, options)
    ids, counts = [node.id for node in merged.graph.nodes], merged.counts.tolist()
    drawn, omitted, edges = [], [], merged.graph.edges
    for index, (implied, to_hub) in enumerate(zip(is_implied, is_to_hub, strict=True)):
        if implied or to_hub:
            ends = edges[index].source, edges[index].target
            omitted.append(OmittedEdge(*ends, "hub" if to_hub else "implied", counts[index]))
        else:
            drawn.append(index)
    hidden = zip(ids, merged.hidden.tolist(), strict=True)
    data = ViewData(
        whole=selection.whole,
        focus=[name for name in options.focus if name in ids],
        members={g.id: [selection.nodes[n].id for n in g.members.tolist()] for g in groups},
        hidden={name: (before, after) for name, (before, after) in hidden if before or after},
        edge_counts=[counts[index] for index in drawn],
        omitted=omitted,
        selected_nodes=len(selection.nodes),
        grouped_edges=len(selection.edges) - sum(counts),
    )
    return View(replace(merged.graph, edges=[edges[index] for index in drawn]), options, data)


def _settled(options: _Options, is_summary: bool) -> _Options:
    """Decide the simplifications that were left open."""
    is_simplified = options.simplify or is_summary
    return replace(
        options,
        reduce=is_simplified if options.reduce is None else options.reduce,
        hubs=is_simplified if options.hubs is None else options.hubs,
        bundle=True if options.simplify and options.bundle is None else options.bundle,
    )


def _omitted(merged: Quotient, options: ViewOptions) -> tuple[Bools, Bools]:
    """Mark the implied edges, and of the others those to hubs. Invisible edges take no part."""
    graph, tails, heads, counts, _ = merged
    is_implied, is_to_hub = np.zeros((2, len(tails)), np.bool_)
    edges = np.flatnonzero(["invis" not in edge.attrs.get("style", "") for edge in graph.edges])
    if options.reduce:
        is_implied[edges] = implied_edges(
            len(graph.nodes), tails[edges], heads[edges], counts[edges]
        )
        edges = edges[~is_implied[edges]]
    if options.hubs:
        focus = options.focus
        may_be_hub = np.array([node.id not in focus for node in graph.nodes], np.bool_)
        is_to_hub[edges] = hub_edges(tails[edges], heads[edges], may_be_hub)
    return is_implied, is_to_hub
