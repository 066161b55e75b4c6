"""The first step of a view: which nodes it holds, and how many neighbours it hides."""

import re
from collections.abc import Collection
from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.errors import InputError, listed, quoted
from lagen.model.graph import Graph, Node, Subgraph
from lagen.views import walks
from lagen.views.names import matcher, node_named, unknown
from lagen.views.options import Condition, ViewOptions
from lagen.views.source import MemorySource, Source, distinct, neighbour_counts


@dataclass(slots=True, kw_only=True)
class Selection(Graph):
    """Some nodes of a graph, with all edges between them. A job takes it in the graph's place."""

    #: The edges' ends, as positions in ``nodes``.
    tails: Ints
    heads: Ints
    #: For each node, how many of its predecessors and of its successors are not selected.
    hidden: Ints
    #: The numbers of nodes and edges of the whole graph.
    whole: tuple[int, int]
    #: How many of the groups in the option ``open`` have been opened to get here.
    opened: int = 0


def select(source: Source, options: ViewOptions) -> Selection:
    """Return what the options select: with none that do, the whole graph."""
    return induced(source, selected_nodes(source, options))


def selected_nodes(source: Source, options: ViewOptions) -> Ints:
    """Unite the walks, which avoid excluded nodes, and filter them. Named nodes always stay."""
    focus = {name: node_named(source, name) for name in options.focus}
    named = np.array(sorted(focus.values()), np.int64)
    allowed = partial(_not_excluded, source, options) if options.exclude else None

    def step(way: walks.Way) -> walks.Step:
        plain = walks.stepping(source, way)
        return walks.avoiding(plain, allowed) if allowed else plain

    found = [named]
    if options.around is not None:
        depth = 1 if options.depth is None else options.depth
        found.append(walks.reached(step("both"), focus[options.around], depth))
    if options.ancestors_of is not None:
        found.append(walks.reached(step("in"), focus[options.ancestors_of], options.depth))
    if options.descendants_of is not None:
        found.append(walks.reached(step("out"), focus[options.descendants_of], options.depth))
    if options.between is not None:
        found.append(_between(step("out"), options.between, focus))
    nodes = distinct(np.concatenate(found)) if focus else _candidates(source, options.conditions)
    if allowed and not focus:
        nodes = allowed(nodes)
    if options.where:
        nodes = distinct(np.concatenate([named, _satisfying(source, nodes, options.conditions)]))
    if options.selects and not len(nodes):
        raise _nothing_selected(source, options)
    return nodes


def induced(source: Source, nodes: Ints, opened: int = 0) -> Selection:
    """Read a batch of nodes, and the edges between them."""
    whole, arcs = source.size(), source.arcs_from(nodes)
    is_inner = np.isin(arcs.heads, nodes)
    inner, outer = arcs.only(is_inner), arcs.only(~is_inner)
    inner = inner.only(np.argsort(inner.edges))
    hidden = np.zeros((len(nodes), 2), np.int64)
    if len(nodes) < whole[0]:
        shown = neighbour_counts(nodes, inner.heads, inner.tails)
        hidden[:, 0] = source.predecessor_counts(nodes) - shown
        hidden[:, 1] = neighbour_counts(nodes, outer.tails, outer.heads)
    graph = plain_graph(source.header())
    graph.nodes, graph.edges = list(source.nodes(nodes)), list(source.edges(inner.edges))
    if len(nodes) < whole[0]:
        graph.subgraphs = subgraphs_of(graph.subgraphs, {node.id for node in graph.nodes})
    return Selection(
        *(getattr(graph, field.name) for field in fields(Graph)),
        tails=nodes.searchsorted(inner.tails),
        heads=nodes.searchsorted(inner.heads),
        hidden=hidden,
        whole=whole,
        opened=opened,
    )


def narrowed(selection: Selection, nodes: Ints) -> Selection:
    """Return the selection of a group's members."""
    part = induced(MemorySource(selection), nodes, selection.opened + 1)
    return replace(part, hidden=part.hidden + selection.hidden[nodes], whole=selection.whole)


def plain_graph(graph: Graph) -> Graph:
    """Return a shallow copy that is no ``Selection``."""
    return Graph(*(getattr(graph, field.name) for field in fields(Graph)))


def subgraphs_of(subgraphs: list[Subgraph], ids: Collection[str]) -> list[Subgraph]:
    """Keep only these nodes in the subgraphs, and drop the subgraphs that this empties."""
    members = [[name for name in subgraph.nodes if name in ids] for subgraph in subgraphs]
    is_used = [bool(names) for names in members]
    for index, subgraph in reversed(list(enumerate(subgraphs))):
        if is_used[index] and subgraph.parent is not None:
            is_used[subgraph.parent] = True
    kept: list[Subgraph] = []
    places: dict[int | None, int | None] = {None: None}
    for index, subgraph in enumerate(subgraphs):
        if is_used[index]:
            places[index] = len(kept)
            kept.append(replace(subgraph, nodes=members[index], parent=places[subgraph.parent]))
    return kept


def _between(step: walks.Step, names: tuple[str, str], focus: dict[str, int]) -> Ints:
    one, other = (focus[name] for name in names)
    for start, end in ((one, other), (other, one)):
        if len(nodes := walks.on_paths(step, start, end)):
            return nodes
    first, second = map(quoted, names)
    raise InputError(f"the selection is empty: no path leads from {first} to {second}, or back")


def _not_excluded(source: Source, options: ViewOptions, nodes: Ints) -> Ints:
    is_excluded, focus = matcher(options.exclude), options.focus
    return nodes[np.array([n in focus or not is_excluded(n) for n in source.ids(nodes)], np.bool_)]


def _candidates(source: Source, conditions: list[Condition]) -> Ints:
    """Return a batch that holds every node that satisfies the conditions."""
    wanted = [condition for condition in conditions if not condition.negated]
    if not wanted:
        return np.arange(source.size()[0])
    # Whatever matches a pattern holds the text before its first wildcard.
    texts = {re.split(r"[*?\[]", c.pattern)[0] for c in wanted if c.key == wanted[0].key}
    return distinct(np.concatenate([source.mentioning(text) for text in texts]))


def _satisfying(source: Source, nodes: Ints, conditions: list[Condition]) -> Ints:
    """Of several values for one key any will do. All else must hold together."""
    patterns: dict[tuple[str, bool], list[str]] = {}
    for key, pattern, negated in conditions:
        patterns.setdefault((key, negated), []).append(pattern)
    tests = [(key, negated, matcher(some)) for (key, negated), some in patterns.items()]

    def satisfies(node: Node) -> bool:
        return all(
            ((value := _value(node, key)) is not None and matches(value)) != negated
            for key, negated, matches in tests
        )

    return nodes[np.array([satisfies(node) for node in source.nodes(nodes)], np.bool_)]


def _value(node: Node, key: str) -> str | None:
    return node.attrs.get(key, node.id if key == "id" else None)


def _nothing_selected(source: Source, options: ViewOptions) -> InputError:
    cause = "no node is left by " + listed([*options.where, *options.exclude])
    nodes = source.nodes(np.arange(source.size()[0])) if options.where else []
    for key, pattern, negated in options.conditions:
        values = dict.fromkeys(v for node in nodes if (v := _value(node, key)) is not None)
        if not negated and not values:
            keys = dict.fromkeys(name for node in nodes for name in node.attrs)
            cause = unknown("node attribute", key, keys).cause
        elif not negated and not any(map(matcher([pattern]), values)):
            cause = unknown(f"node whose {quoted(key)} is", pattern, values).cause
    return InputError(f"the selection is empty: {cause}")
