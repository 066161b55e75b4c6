"""The second step of a view: which nodes are drawn as one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.appearance.labels import label_text, names_of
from lagen.formats.common.label_text import node_text
from lagen.model.graph import Graph, Subgraph
from lagen.model.proxies import PROXY_ATTRIBUTE, find_proxies
from lagen.views.names import matcher, unknown
from lagen.views.options import ViewOptions
from lagen.views.selection import Selection, narrowed


class Group(NamedTuple):
    """Nodes that are drawn as one. ``members`` are their positions, the main member first."""

    id: str
    title: str
    members: Ints
    #: Whether the title is the main member's name, and not a name for all of them.
    is_named_after_member: bool = False
    #: The subgraph that is collapsed.
    cluster: int | None = None

    def member_ids(self, graph: Graph) -> list[str]:
        """Return the members' ids, without those that only stand for a cluster."""
        nodes = [graph.nodes[member] for member in self.members.tolist()]
        real = [node for node in nodes if PROXY_ATTRIBUTE not in node.attrs]
        return [node.id for node in real or nodes]


def grouped(selection: Selection, options: ViewOptions) -> tuple[Selection, list[Group]]:
    """Open the groups that the options name, one within the other, and group what is left."""
    groups = _groups(selection, options)
    for name in options.open[selection.opened :]:
        by_id = {group.id: group for group in groups}
        if (group := by_id.get(name) or by_id.get(f"group:{name}")) is None:
            raise unknown("group", name, by_id)
        selection = narrowed(selection, np.sort(group.members))
        groups = _groups(selection, options)
    return selection, groups


def _groups(selection: Selection, options: ViewOptions) -> list[Group]:
    if not options.groups:
        return []
    count = len(selection.nodes)
    degrees = np.bincount(np.concatenate([selection.tails, selection.heads]), minlength=count)
    is_free, groups = np.ones(count, np.bool_), []
    for group in (*_clusters(selection, options), *_by_value(selection, options)):
        members = group.members[is_free[group.members]]
        # A group of everything is the one that has just been opened.
        if len(members) and not (selection.opened and len(members) == count):
            is_free[members] = False
            main_first = members[np.argsort(-degrees[members], kind="stable")]
            groups.append(group._replace(members=main_first))
    if options.overview is not None and len(groups) + is_free.sum() > options.overview:
        groups = _overview(selection, groups, options.overview, options.focus)
    return _with_free_ids(groups, selection)


def _clusters(selection: Selection, options: ViewOptions) -> Iterator[Group]:
    """Yield the clusters to collapse, outer ones first. Each goes by its name or its label."""
    if not options.collapse:
        return
    names = {
        index: (part.name, part.name[7:].lstrip("_"), _label(selection, part))
        for index, part in enumerate(selection.subgraphs)
        if part.is_cluster
    }
    # A cluster may have been left out by the selection.
    if len(selection.nodes) == selection.whole[0] and not selection.opened:
        for pattern in options.collapse:
            if not any(any(map(matcher([pattern]), some)) for some in names.values()):
                raise unknown("cluster", pattern, [some[0] for some in names.values()])
    is_wanted, members = matcher(options.collapse), subgraph_members(selection)
    for index, (name, short_name, label) in names.items():
        if any(map(is_wanted, names[index])):
            nodes = np.array(sorted(members[index]), np.int64)
            yield Group(name or "cluster", label or short_name or name, nodes, cluster=index)


def _label(graph: Graph, cluster: Subgraph) -> str:
    return label_text(cluster.attrs.get("label", ""), names_of(graph, cluster))


def subgraph_members(graph: Graph) -> list[set[int]]:
    """Return the positions of each subgraph's nodes, those of nested ones included."""
    indices = {node.id: index for index, node in enumerate(graph.nodes)} if graph.subgraphs else {}
    members = [{indices[name] for name in subgraph.nodes} for subgraph in graph.subgraphs]
    for index, subgraph in reversed(list(enumerate(graph.subgraphs))):
        if subgraph.parent is not None:
            members[subgraph.parent] |= members[index]
    return members


def _by_value(selection: Selection, options: ViewOptions) -> Iterator[Group]:
    if (key := options.group_by) is None:
        return
    members: dict[str, list[int]] = {}
    for index, node in enumerate(selection.nodes):
        if value := node.attrs.get(key):
            members.setdefault(value, []).append(index)
    if not members and not selection.opened:
        keys = dict.fromkeys(name for node in selection.nodes for name in node.attrs)
        raise unknown("node attribute", key, keys)
    for value, nodes in members.items():
        yield Group(f"{key}={value}", value, np.array(nodes))


def _overview(selection: Selection, given: list[Group], most: int, focus: list[str]) -> list[Group]:
    """Join the given groups and the other nodes, until at most so many remain."""
    from lagen.views.overview.method import summarize

    nodes = selection.nodes
    units = np.arange(len(nodes))
    for group in given:
        units[group.members] = group.members[0]
    named = [index for index, node in enumerate(nodes) if node.id in focus]
    ids = [node.id for node in nodes]
    by_main = {int(group.members[0]): group for group in given}
    groups = []
    for members in summarize(units, selection.tails, selection.heads, ids, named, most):
        main = nodes[members[0]]
        if (units[members] == units[members[0]]).all():
            if int(units[members[0]]) in by_main:
                groups.append(by_main[int(units[members[0]])])
        else:
            groups.append(Group(f"group:{main.id}", node_text(selection, main), members, True))
    return groups


def _with_free_ids(groups: list[Group], graph: Graph) -> list[Group]:
    """A collapsed cluster may take over the id of its own proxy."""
    collapsed = {group.cluster for group in groups}
    freed = {name for name, cluster in find_proxies(graph).items() if cluster in collapsed}
    taken, renamed = {node.id for node in graph.nodes} - freed, []
    for group in groups:
        name = group.id
        while name in taken:
            name += "'"
        taken.add(name)
        renamed.append(group._replace(id=name))
    return renamed
