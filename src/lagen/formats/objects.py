"""Graphs that a program hands over as Python objects."""

from dataclasses import replace
from typing import Protocol, TypeAlias

from lagen.formats.image_files import embed_images
from lagen.formats.networkx_graph import from_networkx
from lagen.formats.reading import DataFrame, is_frame, read_first
from lagen.model.checks import check_graph
from lagen.model.graph import Edge, Graph, Node


class NetworkxGraph(Protocol):
    """Any of networkx's graph classes, which type checkers know only with its stubs."""

    def is_directed(self) -> bool: ...

    def is_multigraph(self) -> bool: ...


GraphLike: TypeAlias = Graph | NetworkxGraph | DataFrame


def as_graph(graph: GraphLike) -> Graph:
    """Check and copy a Lagen graph, or convert a networkx graph or a DataFrame; read its images.

    A drawing keeps its graph, so it must not change when the caller goes on editing.
    """
    if is_frame(graph):
        return read_first(graph)
    own = _copy(check_graph(graph)) if isinstance(graph, Graph) else from_networkx(graph)
    return embed_images(own)


def _copy(graph: Graph) -> Graph:
    return replace(
        graph,
        nodes=[Node(n.id, n.attrs.copy(), n.size, n.key) for n in graph.nodes],
        edges=[Edge(e.source, e.target, e.attrs.copy()) for e in graph.edges],
        attrs=graph.attrs.copy(),
        subgraphs=[replace(s, nodes=list(s.nodes), attrs=s.attrs.copy()) for s in graph.subgraphs],
    )
