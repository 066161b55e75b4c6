"""One part as a problem of its own, in which each block is a node."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from lagen.appearance.measures import Measures, Port
from lagen.appearance.values import flag
from lagen.layered.composite.parts import End, Part
from lagen.layered.composite.plan import SEPARATE, Plan
from lagen.layered.model.problem import Problem, make_problem
from lagen.layered.obstacles.router import as_array
from lagen.layered.obstacles.terminals import RECTANGLE
from lagen.layered.options import LayeredOptions
from lagen.model.drawing import Paths
from lagen.model.graph import Attributes, Edge, Graph, Node, Subgraph
from lagen.model.options import Size

# These labels take no room, and are placed once their edge is whole.
_LOOSE_LABELS = ("xlabel", "headlabel", "taillabel")
_EMPTY_LANE = (54.0, 1.0)


class Outside(NamedTuple):
    """A block as the part around it sees it. Ports go by edge and end."""

    size: Size
    ports: dict[tuple[int, int], Port]


class Subproblem(NamedTuple):
    problem: Problem
    #: For its first subgraphs, their indices in the whole graph.
    subgraphs: list[int]


def item_id(plan: Plan, item: int) -> str:
    """No node's id holds a NUL."""
    return plan.problem.graph.nodes[item].id if item >= 0 else f"\0{-item}"


def make_subproblem(
    plan: Plan, block: int, part: Part, blocks: Mapping[int, Outside], options: LayeredOptions
) -> Subproblem:
    """Nodes and edges are in the part's order. A last node holds each empty lane open."""
    whole, clusters = plan.problem, plan.problem.clusters
    indices = clusters.subgraphs.tolist() if clusters else [-1]
    attrs = _without(whole.graph.attrs, "label", "ratio") | {"compound": "true"}
    if block:
        stated = whole.graph.subgraphs[indices[block]].attrs
        names = ("ordering", "nodesep", "ranksep") if flag(stated, SEPARATE) else ("ordering",)
        attrs |= {name: stated[name] for name in names if name in stated}
    graph = Graph(directed=whole.graph.directed, name=whole.graph.name, attrs=attrs)
    graph.nodes = [
        whole.graph.nodes[item] if item >= 0 else Node(item_id(plan, item), {"shape": "box"})
        for item in part.items
    ]
    graph.edges = [_edge(plan, edge, ends) for edge, ends in part.edges.items()]

    lanes = plan.lanes if options.lanes else []
    subgraphs = sorted({indices[cluster] for cluster in part.clusters}.union(lanes))
    places = {index: place for place, index in enumerate(subgraphs)}
    for index in subgraphs:
        own = whole.graph.subgraphs[index]
        graph.subgraphs.append(Subgraph(own.name, [], _without(own.attrs, "rank")))
    for cluster in part.clusters if clusters else ():
        assert clusters
        parent = indices[clusters.parents[cluster]]
        graph.subgraphs[places[indices[cluster]]].parent = places.get(parent)
    outsiders = Subgraph("cluster", [])
    for node, home in zip(graph.nodes, part.items.values(), strict=True):
        (outsiders if home == block else graph.subgraphs[places[indices[home]]]).nodes.append(
            node.id
        )
    _fill_lanes(graph, [places[index] for index in lanes], outsiders, options)
    graph.subgraphs += _scopes(plan, part)

    measures = _measures(whole.measures, graph, part, blocks)
    titles = whole.measures.cluster_labels
    measures.cluster_labels.update({places[i]: titles[i] for i in subgraphs if i in titles})
    return Subproblem(make_problem(graph, options, measures), subgraphs)


def _without(attrs: Attributes, *names: str) -> Attributes:
    return {name: value for name, value in attrs.items() if name not in names}


def _edge(plan: Plan, edge: int, ends: list[End]) -> Edge:
    graph, clusters = plan.problem.graph, plan.problem.clusters
    attrs = _without(graph.edges[edge].attrs, "ltail", "lhead", *_LOOSE_LABELS)
    for side, end in zip(("tail", "head"), ends, strict=True):
        if clusters and end.cluster:
            attrs[f"l{side}"] = graph.subgraphs[clusters.subgraphs[end.cluster]].name
        if end.cluster or end.item < 0:
            attrs = _without(attrs, f"{side}port", f"same{side}", f"{side}clip", f"_{side}point")
    return Edge(item_id(plan, ends[0].item), item_id(plan, ends[1].item), attrs)


def _fill_lanes(
    graph: Graph, lanes: list[int], outsiders: Subgraph, options: LayeredOptions
) -> None:
    """Leave no lane without a node, and no node without a lane."""
    parents = {subgraph.parent for subgraph in graph.subgraphs}
    for index in lanes:
        lane = graph.subgraphs[index]
        if options.direction in ("LR", "RL"):
            lane.attrs.setdefault("labeljust", options.direction[0].lower())
        if not lane.nodes and index not in parents:
            graph.nodes.append(Node(f"\0lane {index}"))
            lane.nodes.append(graph.nodes[-1].id)
    if lanes and outsiders.nodes:
        graph.subgraphs.append(outsiders)


def _scopes(plan: Plan, part: Part) -> Iterator[Subgraph]:
    """Yield what ``rank`` and ``ordering`` ask of the part's own nodes."""
    graph, rank_sets = plan.problem.graph, plan.problem.rank_sets
    nodes = {graph.nodes[item].id: item for item in part.items if item >= 0}
    for subgraph in graph.subgraphs:
        if "ordering" in subgraph.attrs:
            members = [name for name in subgraph.nodes if name in nodes]
            yield Subgraph("", members, {"ordering": subgraph.attrs["ordering"]})
    if rank_sets is None:
        return
    sets = defaultdict(list)
    for name, node in nodes.items():
        if rank_sets.is_tied[node]:
            sets[int(rank_sets.sets[node])].append(name)
    kinds = {
        rank_sets.first: "source" if rank_sets.first_distance else "min",
        rank_sets.last: "sink" if rank_sets.last_distance else "max",
    }
    for number, members in sets.items():
        yield Subgraph("", members, {"rank": kinds.get(number, "same")})


def _measures(whole: Measures, graph: Graph, part: Part, blocks: Mapping[int, Outside]) -> Measures:
    """Take over the whole graph's measures, since records are drawn as its direction turns them."""
    points, starts = whole.outlines
    rectangle = len(starts) - 1
    outlines = Paths(np.vstack((points, as_array(RECTANGLE))), np.append(starts, len(points) + 4))
    sizes = np.tile(_EMPTY_LANE, (len(graph.nodes), 1))
    measures = Measures(sizes, outlines, np.full(len(sizes), rectangle))
    for node, item in enumerate(part.items):
        sizes[node] = whole.sizes[item] if item >= 0 else blocks[-item].size
        measures.outline_of[node] = whole.outline_of[item] if item >= 0 else rectangle
    sides = (whole.tail_ports, measures.tail_ports), (whole.head_ports, measures.head_ports)
    for place, (edge, ends) in enumerate(part.edges.items()):
        if edge in whole.edge_labels:
            measures.edge_labels[place] = whole.edge_labels[edge]
        for end, (given, ports) in enumerate(sides):
            item = ends[end].item
            port = given.get(edge) if item >= 0 else blocks[-item].ports.get((edge, end))
            if port and not ends[end].cluster:
                ports[place] = port
    return measures
