"""A drawing as groups of marks, in the order of painting. All back ends start from here."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, repeat
from typing import Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from lagen.algorithms.arrays import Floats
from lagen.appearance.clusters import background_marks, cluster_marks
from lagen.appearance.edges import edge_style
from lagen.appearance.frames import fitted
from lagen.appearance.geometry import Points, Rect
from lagen.appearance.labels import PADDING, given_size, names_of, outer_label, owner_of
from lagen.appearance.links import NO_LINK, link_of
from lagen.appearance.marks import Link, Linked, Mark
from lagen.appearance.nodes import NodeAppearance
from lagen.appearance.text import substitute
from lagen.appearance.values import POINTS_PER_INCH, flag, inches, number, parse_style
from lagen.model.drawing import Box, DrawingData, Paths
from lagen.render.views import Legend, legend_of, with_view_marks

# Room around the drawing, enough for most arrowheads and thick lines at its border.
PAD = 8.0

_LINK_PREFIXES = {"label": "label", "headlabel": "head", "taillabel": "tail"}
# Without one of these attributes, a group has no link, id or class.
_GROUP_KEYS = frozenset(
    {"id", "class", "href", "URL", "tooltip", "edgehref", "edgeURL", "edgetooltip"}
)


class Group(NamedTuple):
    """The marks of one thing. ``data`` says which: an id, or an edge's source and target."""

    kind: Literal["background", "cluster", "edge", "node", "title", "legend"]
    marks: Sequence[Mark]
    data: Mapping[str, str] = {}
    #: What a viewer calls it when it has no tooltip.
    name: str = ""
    link: Link = NO_LINK
    #: The user's own ``id`` and ``class``.
    identifier: str = ""
    classes: str = ""
    #: Its place among the graph's nodes, edges or subgraphs.
    owner: int = 0


class Scene(Protocol):
    """What a back end paints."""

    @property
    def viewport(self) -> Rect:
        """The part of the plane that is shown."""

    @property
    def zoom(self) -> float:
        """The picture's size as a multiple of the viewport's."""

    @property
    def resolution(self) -> float | None:
        """Pixels a point of the picture's size, if the user has said."""

    @property
    def rotated(self) -> bool:
        """Whether the picture is turned a quarter anticlockwise."""

    def groups(self) -> Iterator[Group]:
        """Yield the groups from back to front, one by one so that a large graph fits in memory."""


@dataclass(frozen=True)
class DrawingScene:
    """The scene of one drawing."""

    drawing: DrawingData

    @cached_property
    def viewport(self) -> Rect:
        left, top, right, bottom = self.drawing.extent
        if self._legend:
            right, bottom = max(right, self._legend.room.right), self._legend.room.bottom
        across, down = inches(self.drawing.graph.attrs, "pad") or (PAD, PAD)
        viewport = Rect(left, top, max(right - left, 1.0), max(bottom - top, 1.0))
        return viewport.inset(-across, -down)

    @property
    def zoom(self) -> float:
        """``size`` is the largest picture wanted; with "!" a smaller one is enlarged to it."""
        attrs = self.drawing.graph.attrs
        size = inches(attrs, "size")
        if not size or not all(size):
            return 1.0
        width, height = size[::-1] if self.rotated else size
        zoom = min(width / self.viewport.width, height / self.viewport.height)
        return zoom if attrs["size"].rstrip().endswith("!") else min(zoom, 1.0)

    @property
    def resolution(self) -> float | None:
        attrs = self.drawing.graph.attrs
        dpi = number(attrs, "dpi" if "dpi" in attrs else "resolution", 0, 0, 10_000)
        return dpi / POINTS_PER_INCH or None

    @property
    def rotated(self) -> bool:
        attrs = self.drawing.graph.attrs
        if "rotate" in attrs:
            return number(attrs, "rotate", 0, -360, 360) == 90
        return flag(attrs, "landscape") or attrs.get("orientation", "").lower().startswith("l")

    def groups(self) -> Iterator[Group]:
        graph = self.drawing.graph
        yield self._group("background", 0, background_marks(graph.attrs, self.viewport), {}, "")
        yield from self._clusters()
        if graph.attrs.get("outputorder") == "edgesfirst" or self._has_badges:
            yield from self._edges()
            yield from self._nodes()
        else:
            # An edge to a field's port runs over the node.
            yield from self._nodes()
            yield from self._edges()
        if title := self._labels("title", 0):
            yield Group("title", title)
        if self._legend:
            yield Group("legend", self._legend.marks)

    @property
    def _has_badges(self) -> bool:
        """Whether nodes bear a view's marks, which no edge may strike out."""
        return bool((view := self.drawing.view) and (view.hidden or view.hubs))

    @cached_property
    def _legend(self) -> Legend | None:
        return legend_of(self.drawing)

    @cached_property
    def _boxes(self) -> dict[tuple[str, int], list[Box]]:
        """The label boxes by the kind and index of their owner."""
        kinds = {"cluster_label": "cluster", "title": "title", "node_xlabel": "node"}
        boxes = defaultdict(list)
        for box in self.drawing.boxes:
            if box.role != "cluster":
                boxes[kinds.get(box.role, "edge"), box.owner].append(box)
        return boxes

    def label_marks(self, box: Box) -> list[Mark]:
        """Return the label that a box holds."""
        graph = self.drawing.graph
        text, room = outer_label(graph, box.role, box.owner), Rect.of(box)
        is_given = given_size(graph, box.role, box.owner)
        label = fitted(text, room) if is_given else text.marks(room.inset(*PADDING))
        if box.role not in _LINK_PREFIXES:
            return label
        edge = graph.edges[box.owner]
        link = link_of(edge.attrs, names_of(graph, edge), _LINK_PREFIXES[box.role])
        return label if link == NO_LINK else [Linked(link, label)]

    def _labels(self, kind: str, index: int) -> list[Mark]:
        boxes = self._boxes.get((kind, index))
        return [mark for box in boxes for mark in self.label_marks(box)] if boxes else []

    def _clusters(self) -> Iterator[Group]:
        boxes = [box for box in self.drawing.boxes if box.role == "cluster"]
        # A subgraph comes after its parent, so inner boxes are painted over outer ones.
        for box in sorted(boxes, key=lambda box: box.owner):
            cluster = self.drawing.graph.subgraphs[box.owner]
            if not parse_style(cluster.attrs.get("style", "")).invisible:
                marks = cluster_marks(cluster.attrs, Rect.of(box))
                marks += self._labels("cluster", box.owner)
                yield self._group("cluster", box.owner, marks, {"id": cluster.name}, cluster.name)

    def _nodes(self) -> Iterator[Group]:
        drawing, graph = self.drawing, self.drawing.graph
        places = zip(graph.nodes, drawing.centres.tolist(), drawing.sizes.tolist(), strict=True)
        for index, (node, (x, y), (width, height)) in enumerate(places):
            appearance = NodeAppearance.of(graph, node, drawing.direction)
            if not appearance.style.invisible and width > 0 and height > 0:
                marks = appearance.framed_marks(node.attrs, complex(x, y), (width, height))
                marks += self._labels("node", index)
                if drawing.view:
                    box = Rect.around(complex(x, y), width, height)
                    marks = with_view_marks(drawing, node.id, appearance, box, marks)
                yield self._group("node", index, marks, {"id": node.id}, node.id)

    def _edges(self) -> Iterator[Group]:
        graph = self.drawing.graph
        joint = " → " if graph.directed else " — "
        for index, (points, curved) in enumerate(edge_lines(self.drawing)):
            edge = graph.edges[index]
            style = edge_style(edge.attrs, graph.directed)
            if style.invisible:
                continue
            if marks := style.marks(points, curved) + self._labels("edge", index):
                ends = {"source": edge.source, "target": edge.target}
                yield self._group("edge", index, marks, ends, edge.source + joint + edge.target)

    def _group(
        self,
        kind: Literal["background", "cluster", "edge", "node"],
        index: int,
        marks: list[Mark],
        data: dict[str, str],
        name: str,
    ) -> Group:
        graph = self.drawing.graph
        owner = owner_of(graph, kind, index)
        if _GROUP_KEYS.isdisjoint(owner.attrs):
            return Group(kind, marks, data, name, owner=index)
        attrs, names = owner.attrs, names_of(graph, owner)
        link = link_of(attrs, names)
        if kind == "edge" and (own := link_of(attrs, names, "edge")) != NO_LINK:
            link = Link(*(part or general for part, general in zip(own, link, strict=True)))
        identifier = substitute(attrs.get("id", ""), names)
        return Group(kind, marks, data, name, link, identifier, attrs.get("class", ""), index)


def edge_lines(drawing: DrawingData) -> Iterator[tuple[Points, bool]]:
    """Yield each edge's Bézier control points and True, or else its polyline and False."""
    count = len(drawing.graph.edges)
    curves = _point_lists(drawing.curves) if drawing.curves else repeat([], count)
    for index, curve in enumerate(curves):
        curved = len(curve) >= 4
        yield curve if curved else _complex(drawing.routes.of(index)).tolist(), curved


def _complex(points: Floats) -> NDArray[np.complex128]:
    return np.ascontiguousarray(points, np.float64).view(np.complex128)[:, 0]


def _point_lists(paths: Paths) -> Iterator[list[complex]]:
    points = _complex(paths.points)
    return (points[start:end].tolist() for start, end in pairwise(paths.starts.tolist()))
