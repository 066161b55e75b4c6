"""Questions to a graph whose answers are data. Selections are in ``selection``."""

import heapq

import numpy as np

from lagen.errors import InputError
from lagen.formats.common.label_text import node_text
from lagen.model.graph import Node
from lagen.views import walks
from lagen.views.names import node_named
from lagen.views.options import ViewOptions
from lagen.views.selection import selected_nodes
from lagen.views.source import Source


def shortest_path(source: Source, start: str, end: str) -> list[str]:
    """Return the ids along a path with the fewest edges, or none if there is no path."""
    step = walks.stepping(source, "out" if source.header().directed else "both")
    path = walks.shortest_path(step, node_named(source, start), node_named(source, end))
    batch = np.array(sorted(path), np.int64)
    ids = dict(zip(batch.tolist(), source.ids(batch), strict=True))
    return [ids[node] for node in path]


def cycles(source: Source, options: ViewOptions | None = None) -> list[list[str]]:
    """Return the selection's strong components that hold a cycle or a loop, the largest first."""
    from lagen.algorithms.digraph import strong_components

    nodes = selected_nodes(source, options or ViewOptions())
    arcs = source.arcs_from(nodes)
    arcs = arcs.only(np.isin(arcs.heads, nodes))
    tails, heads = nodes.searchsorted(arcs.tails), nodes.searchsorted(arcs.heads)
    components = strong_components(len(nodes), tails, heads)
    is_cyclic = np.zeros(len(nodes), np.bool_)
    is_cyclic[tails[components[tails] == components[heads]]] = True
    found: dict[int, list[str]] = {}
    names = source.ids(nodes[is_cyclic])
    for component, name in zip(components[is_cyclic].tolist(), names, strict=True):
        found.setdefault(component, []).append(name)
    return sorted(found.values(), key=len, reverse=True)


def search(source: Source, text: str, limit: int | None = None) -> list[Node]:
    """Return the nodes whose id or label holds the text, in any case.

    Whole matches come first, then those at the start, and within each the shorter.
    """
    if not text:
        raise InputError("the text to search for is empty")
    header, wanted, found = source.header(), text.casefold(), []
    for node in source.nodes(source.mentioning(text)):
        names = (node.id, node_text(header, node)) if "label" in node.attrs else (node.id,)
        ranks = [
            (not folded.startswith(wanted), len(folded), folded)
            for name in names
            if wanted in (folded := name.casefold())
        ]
        if ranks:
            found.append((min(ranks), node))
    best = heapq.nsmallest(len(found) if limit is None else limit, found, lambda pair: pair[0])
    return [node for _, node in best]
