"""A drawing as users get it."""

from collections.abc import Hashable, Mapping
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from lagen.model.drawing import Bounds, DrawingData, Paths
from lagen.model.graph import Attributes, Node
from lagen.model.view import OmittedEdge

if TYPE_CHECKING:
    import networkx
    from matplotlib.axes import Axes

Point: TypeAlias = tuple[float, float]


class DrawnNode(NamedTuple):
    """A node's box, given by its centre. Only layered drawings have a ``layer`` and ``order``."""

    id: str
    x: float
    y: float
    width: float
    height: float
    layer: int | None
    order: int | None
    attrs: Attributes
    #: In a view: the ids of the nodes that a group stands for, its main member first.
    members: tuple[str, ...] = ()
    #: In a view: how many of its predecessors and of its successors are not selected.
    hidden: tuple[int, int] = (0, 0)


class DrawnEdge(NamedTuple):
    """An edge as given, with its route from the source's outline to the target's."""

    source: str
    target: str
    #: The route as a polyline. A curve is flattened to within half a point.
    points: list[Point]
    #: The control points of a curved route's cubic Bézier pieces; empty for other routes.
    curve: list[Point]
    #: Whether the edge points against the direction of a layered drawing.
    reversed: bool
    attrs: Attributes
    #: In a view: how many of the input's edges it stands for.
    edge_count: int = 1


class Drawing(DrawingData):
    """A drawn graph. Units are points, and y grows downward.

    Its public members are ``nodes``, ``edges``, ``omitted``, ``bounds``, ``metrics``, ``extent``,
    ``pos`` and the methods. In Jupyter it shows itself.

    Examples
    --------
    >>> import lagen, networkx
    >>> drawing = lagen.layout(networkx.DiGraph(["ab"]), node_size=(40, 20))
    >>> drawing.nodes["b"].x, drawing.nodes["b"].y
    (20.0, 66.0)
    >>> drawing.edges[0].points
    [(20.0, 20.0), (20.0, 56.0)]
    """

    @cached_property
    def nodes(self) -> Mapping[Hashable, DrawnNode]:
        """The nodes in the graph's order, by id or as networkx names them."""
        nodes = self.graph.nodes
        boxes = np.hstack((self.centres, self.sizes)).tolist()
        layers, orders = (_listed(array, len(nodes), None) for array in (self.layers, self.orders))
        rows = zip(nodes, boxes, layers, orders, strict=True)
        members, hidden = (self.view.members, self.view.hidden) if self.view else ({}, {})
        return {
            _key(node): DrawnNode(
                *(node.id, x, y, width, height, layer, order, node.attrs),
                tuple(members.get(node.id, ())),
                hidden.get(node.id, (0, 0)),
            )
            for node, (x, y, width, height), layer, order in rows
        }

    @cached_property
    def edges(self) -> list[DrawnEdge]:
        """The edges in the graph's order."""
        edges = self.graph.edges
        curves = _points(self.curves) if self.curves else [[] for _ in edges]
        turned = _listed(self.reversed, len(edges), False)
        counts = self.view.edge_counts if self.view else [1] * len(edges)
        rows = zip(edges, _points(self.routes), curves, turned, counts, strict=True)
        return [
            DrawnEdge(edge.source, edge.target, points, curve, is_reversed, edge.attrs, count)
            for edge, points, curve, is_reversed, count in rows
        ]

    @property
    def omitted(self) -> list[OmittedEdge]:
        """The edges between drawn nodes that a view does not draw, each with its ``reason``."""
        return list(self.view.omitted) if self.view else []

    @property
    def bounds(self) -> Bounds | None:
        """What an exact method has proved, and ``None`` for a heuristic's drawing."""
        return self.extras.get("bounds")

    def to_networkx(self) -> "networkx.MultiGraph[Any]":
        """Return the graph with the drawing as its data: a ``MultiDiGraph`` if it is directed.

        Beside their attributes, nodes have ``x``, ``y``, ``width``, ``height``, ``pos`` (as in
        ``Drawing.pos``) and in layers ``layer`` and ``order``. Edges have ``points``, ``curve``
        and ``reversed``.

        Examples
        --------
        >>> import lagen, networkx
        >>> lagen.layout(networkx.path_graph(3)).to_networkx().nodes[2]["layer"]
        2
        """
        from lagen.formats.networkx_graph import to_networkx

        placed = [
            {"x": n.x, "y": n.y, "width": n.width, "height": n.height, "pos": pos}
            | ({} if n.layer is None else {"layer": n.layer, "order": n.order})
            for n, pos in zip(self.nodes.values(), self.pos.values(), strict=True)
        ]
        routed = [
            {"points": e.points, "curve": e.curve, "reversed": e.reversed} for e in self.edges
        ]
        return to_networkx(self.graph, placed, routed)

    @property
    def pos(self) -> dict[Any, tuple[float, float]]:
        """Node positions for networkx and matplotlib, where y grows upward."""
        bottom = self.extent[3]
        pairs = zip(self.graph.nodes, self.centres.tolist(), strict=True)
        return {_key(n): (x, bottom - y) for n, (x, y) in pairs}

    def to_dict(self) -> dict[str, Any]:
        """Return the layout JSON."""
        from lagen.formats.json.layout_json import to_layout_json

        return to_layout_json(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the drawing in the format that the file's extension names."""
        from lagen.formats.writing import save

        save(self, path)

    def draw(self, ax: "Axes | None" = None) -> "Axes":
        """Draw onto a matplotlib axis, by default the current one."""
        from lagen.render.figure import draw_on_axes

        return draw_on_axes(self, ax)

    def _repr_svg_(self) -> str:
        from lagen.render.svg import to_svg

        return to_svg(self)


def _key(node: Node) -> Hashable:
    return node.id if node.key is None else node.key


def _listed(array: np.ndarray | None, count: int, default: object) -> list[Any]:
    return [default] * count if array is None else list(array.tolist())


def _points(paths: Paths) -> list[list[Point]]:
    return [[(x, y) for x, y in path] for path in paths.to_lists()]
