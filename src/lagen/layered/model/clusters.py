"""The tree of a graph's clusters."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.appearance.geometry import Rect
from lagen.appearance.measures import Measures
from lagen.appearance.values import flag
from lagen.errors import InputError, LagenWarning
from lagen.layered.model import attributes
from lagen.layered.model.directions import from_drawing, turned
from lagen.model.drawing import Box
from lagen.model.graph import Graph
from lagen.model.indices import node_indices
from lagen.model.options import LARGEST_SIZE, Direction, Size

_Number = TypeVar("_Number", np.int64, np.float64)
_MARGIN, _TITLE_INSET = 8.0, 4.0


@dataclass(frozen=True)
class Clusters:
    """Cluster 0 is the whole graph, and every other comes after its parent. None is empty."""

    parents: Ints
    #: Each cluster's index among the graph's subgraphs.
    subgraphs: Ints
    #: Each node's innermost cluster.
    homes: Ints
    #: The room inside the border, label included, top to bottom: [[left, top], [right, bottom]].
    paddings: Floats
    #: The width and height, top to bottom, that the label needs.
    least_sizes: Floats
    #: The clusters that span all layers and stand in this order, from left to right.
    lanes: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.parents)

    def spans(self, layers: NDArray[_Number]) -> tuple[NDArray[_Number], NDArray[_Number]]:
        """Return each cluster's first and last layer, or level."""
        tops, bottoms = self.ranges(layers)
        tops[list(self.lanes)], bottoms[list(self.lanes)] = tops[0], bottoms[0]
        return tops, bottoms

    def ranges(self, places: NDArray[_Number]) -> tuple[NDArray[_Number], NDArray[_Number]]:
        """Return for each cluster the least and the greatest of its nodes' values."""
        tops, bottoms = np.full(len(self), places.max()), np.full(len(self), places.min())
        np.minimum.at(tops, self.homes, places)
        np.maximum.at(bottoms, self.homes, places)
        for cluster in range(len(self) - 1, 0, -1):
            parent = self.parents[cluster]
            tops[parent] = min(tops[parent], tops[cluster])
            bottoms[parent] = max(bottoms[parent], bottoms[cluster])
        return tops, bottoms

    def outermost(self) -> Ints:
        """Return for each cluster its ancestor just below the whole graph."""
        outermost = np.arange(len(self))
        for cluster, parent in enumerate(self.parents.tolist()):
            if parent:
                outermost[cluster] = outermost[parent]
        return outermost

    def holds(self, outer: Ints, inner: Ints) -> Bools:
        """Say, element by element, whether one cluster is or contains another."""
        while (inner > outer).any():
            inner = np.where(inner > outer, self.parents[inner], inner)
        return np.equal(inner, outer)

    def common(self, one: int, other: int) -> int:
        """Return the innermost cluster that holds two others."""
        while one != other:
            one, other = min(one, other), int(self.parents[max(one, other)])
        return one

    def up_to(self, inner: int, outer: int) -> Iterator[int]:
        """Yield a cluster and its ancestors, short of an outer one."""
        while inner > outer:
            yield int(inner)
            inner = self.parents[inner]


def find_clusters(
    graph: Graph, measures: Measures, direction: Direction, lanes: bool = False
) -> Clusters | None:
    """Return the clusters that hold a node, if there are any."""
    if not any(subgraph.is_cluster for subgraph in graph.subgraphs):
        return None
    parents, subgraphs, homes = _nesting(graph)
    used = np.bincount(homes, minlength=len(parents)) > 0
    for cluster in range(len(parents) - 1, 0, -1):
        used[parents[cluster]] |= used[cluster]
    if not used[1:].any():
        return None
    numbers = used.cumsum() - 1
    kept = np.array(subgraphs)[used]
    rooms = [_room(graph, index, measures, direction) for index in kept[1:].tolist()]
    return Clusters(
        numbers[parents][used],
        kept,
        numbers[homes],
        np.array([np.zeros((2, 2)), *(padding for padding, _ in rooms)]),
        np.array([np.zeros(2), *(size for _, size in rooms)]),
        tuple((numbers[parents][used] == 0).nonzero()[0].tolist()[1:]) if lanes else (),
    )


def is_compound(graph: Graph) -> bool:
    """Whoever names a cluster as an end means it, so only ``compound=false`` turns that off."""
    return not graph.attrs.get("compound") or flag(graph.attrs, "compound")


def find_cluster_ends(
    graph: Graph, clusters: Clusters, ends: Ints, proxies: Sequence[int]
) -> Ints | None:
    """Return the cluster at each end of each edge, or 0, if there is any.

    As in dot, ``ltail`` and ``lhead`` count for a cluster that holds the node at that end and not
    the other.
    """
    homes = clusters.homes[ends]
    found = np.where(np.isin(ends, proxies), homes, 0)
    for index, edge in enumerate(graph.edges if is_compound(graph) else ()):
        for end, key in enumerate(("ltail", "lhead")):
            if edge.attrs.get(key) and not found[end, index]:
                for cluster in clusters.up_to(homes[end, index], clusters.common(*homes[:, index])):
                    if graph.subgraphs[clusters.subgraphs[cluster]].name == edge.attrs[key]:
                        found[end, index] = cluster
    return found if found.any() else None


def box_around(graph: Graph, subgraph: int, content: Rect, margin: float, title: Size) -> Rect:
    """Return a cluster's box in the drawing's frame, with room for its title."""
    box = content.inset(-max(margin, (title[0] - content.width) / 2 + _MARGIN), -margin)
    top = box.top if label_is_below(graph, subgraph) else box.top - title[1]
    return box._replace(top=top, height=box.height + title[1])


def title_box(graph: Graph, cluster: Box, size: Size) -> Box:
    """Return where a cluster's title stands if nothing is in its way."""
    room = Rect.of(cluster).inset(_MARGIN, _TITLE_INSET)
    across = (label_justification(graph, cluster.owner) + 1) / 2
    centre = room.aligned(*size, across, label_is_below(graph, cluster.owner)).centre
    return Box("cluster_label", cluster.owner, centre.real, centre.imag, *size)


def label_is_below(graph: Graph, subgraph: int) -> bool:
    return graph.subgraphs[subgraph].attrs.get("labelloc", "").lower().startswith("b")


def label_justification(graph: Graph, subgraph: int) -> int:
    """Return -1 for a label on the left, 1 for one on the right, and 0 for one in the middle."""
    return {"l": -1, "r": 1}.get(
        graph.subgraphs[subgraph].attrs.get("labeljust", "")[:1].lower(), 0
    )


def _nesting(graph: Graph) -> tuple[list[int], list[int], Ints]:
    """Return the ``parents``, ``subgraphs`` and ``homes`` of all clusters, empty ones too."""
    indices = node_indices(graph)
    parents, subgraphs = [0], [-1]
    homes = np.zeros(len(indices), np.int64)
    scopes: list[int] = []
    torn: list[str] = []
    for index, subgraph in enumerate(graph.subgraphs):
        scope = 0 if subgraph.parent is None else scopes[subgraph.parent]
        if subgraph.is_cluster:
            parents.append(scope)
            subgraphs.append(index)
            scope = len(parents) - 1
        scopes.append(scope)
        for name in subgraph.nodes if scope else ():
            home = int(homes[indices[name]])
            inner, outer = max(home, scope), min(home, scope)
            ancestor = inner
            while ancestor > outer:
                ancestor = parents[ancestor]
            if ancestor == outer:
                homes[indices[name]] = inner
            else:
                torn.append(name)
    if torn:
        message = f"{torn[0]!r} is in two clusters that do not nest, and is drawn in the first"
        warnings.warn(message, LagenWarning, stacklevel=2)
    return parents, subgraphs, homes


def _room(
    graph: Graph, index: int, measures: Measures, direction: Direction
) -> tuple[Floats, Floats]:
    subgraph = graph.subgraphs[index]
    margin = attributes.number(subgraph.attrs, "margin", _MARGIN, repr(subgraph.name))
    if margin > LARGEST_SIZE:
        raise InputError(f"margin of {subgraph.name!r} is too large: {subgraph.attrs['margin']!r}")
    width, height = measures.cluster_labels.get(index, (0.0, 0.0))
    outward = from_drawing(
        np.array([0, height if label_is_below(graph, index) else -height]), direction
    )
    padding = max(margin, 1.0) + np.maximum([-outward, outward], 0)
    return padding, turned(np.array([width + 2 * _MARGIN, 0]), direction)
