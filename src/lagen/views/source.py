"""What selections and queries read a graph through, so that a stored one need not be loaded."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.model.graph import Edge, Graph, Node
from lagen.model.indices import edge_ends, node_indices


class Arcs(NamedTuple):
    """Some edges, in any order: their positions, and those of their sources and targets."""

    edges: Ints
    tails: Ints
    heads: Ints

    def only(self, chosen: np.ndarray) -> "Arcs":
        return Arcs(self.edges[chosen], self.tails[chosen], self.heads[chosen])


class Source(Protocol):
    """A graph whose nodes and edges go by their positions in it, counted from zero.

    Batches are sorted and have no repeats. They may be empty, or hold the whole graph.
    """

    def size(self) -> tuple[int, int]:
        """Return the numbers of nodes and of edges."""

    def header(self) -> Graph:
        """Return the graph with its attributes and subgraphs, but without nodes and edges."""

    def find(self, name: str) -> int | None:
        """Return the node with this id."""

    def ids(self, nodes: Ints) -> Sequence[str]:
        """Return the ids of these nodes, in their order."""

    def nodes(self, nodes: Ints) -> Sequence[Node]:
        """Return these nodes, in their order."""

    def edges(self, edges: Ints) -> Sequence[Edge]:
        """Return these edges, in their order."""

    def arcs_from(self, nodes: Ints) -> Arcs:
        """Return the edges that start at these nodes."""

    def arcs_to(self, nodes: Ints) -> Arcs:
        """Return the edges that end at these nodes."""

    def predecessor_counts(self, nodes: Ints) -> Ints:
        """Return, for each of these nodes, how many other nodes have an edge to it."""

    def mentioning(self, text: str) -> Ints:
        """Return a batch with at least the nodes that have the text in their id or attributes.

        Case is ignored. The caller checks each node, so more nodes only cost time.
        """


class MemorySource:
    """A graph in memory as a ``Source``."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph

    @cached_property
    def _indices(self) -> dict[str, int]:
        return node_indices(self._graph)

    @cached_property
    def _arcs(self) -> Arcs:
        return Arcs(np.arange(len(self._graph.edges)), *edge_ends(self._graph))

    @cached_property
    def _outgoing(self) -> "ArcIndex":
        return ArcIndex(self._arcs, self._arcs.tails)

    @cached_property
    def _incoming(self) -> "ArcIndex":
        return ArcIndex(self._arcs, self._arcs.heads)

    def size(self) -> tuple[int, int]:
        return len(self._graph.nodes), len(self._graph.edges)

    def header(self) -> Graph:
        return replace(self._graph, nodes=[], edges=[])

    def find(self, name: str) -> int | None:
        return self._indices.get(name)

    def ids(self, nodes: Ints) -> list[str]:
        return [node.id for node in self.nodes(nodes)]

    def nodes(self, nodes: Ints) -> list[Node]:
        return [self._graph.nodes[node] for node in nodes.tolist()]

    def edges(self, edges: Ints) -> list[Edge]:
        return [self._graph.edges[edge] for edge in edges.tolist()]

    def arcs_from(self, nodes: Ints) -> Arcs:
        return self._outgoing.at(nodes)

    def arcs_to(self, nodes: Ints) -> Arcs:
        return self._incoming.at(nodes)

    def predecessor_counts(self, nodes: Ints) -> Ints:
        _, tails, heads = self.arcs_to(nodes)
        return neighbour_counts(nodes, heads, tails)

    def mentioning(self, text: str) -> Ints:
        return np.arange(len(self._graph.nodes))


class ArcIndex:
    """Finds arcs by one of their ends."""

    def __init__(self, arcs: Arcs, ends: Ints) -> None:
        order = np.argsort(ends, kind="stable")
        self._arcs, self._ends = arcs.only(order), ends[order]

    def at(self, nodes: Ints) -> Arcs:
        firsts = self._ends.searchsorted(nodes)
        counts = self._ends.searchsorted(nodes, "right") - firsts
        shifts = (firsts + counts - counts.cumsum()).repeat(counts)
        return self._arcs.only(shifts + np.arange(len(shifts)))


def neighbour_counts(nodes: Ints, ends: Ints, others: Ints) -> Ints:
    """Count the distinct other ends of each of a batch of nodes, given edges that end in it."""
    base = int(others.max(initial=0)) + 1
    pairs = distinct((ends * base + others)[ends != others])
    return np.bincount(nodes.searchsorted(pairs // base), minlength=len(nodes))


def distinct(values: Ints) -> Ints:
    """Sort and drop repeats, which for whole numbers is several times faster than ``np.unique``."""
    ordered = np.sort(values)
    return ordered.compress(np.diff(ordered, prepend=ordered[:1] - 1) != 0)
