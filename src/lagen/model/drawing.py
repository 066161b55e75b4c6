"""The output model. Units are points, y grows downward, and positions are centres."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, NamedTuple, NotRequired, Self, TypeAlias, TypedDict

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.model.graph import Graph
from lagen.model.options import Direction
from lagen.model.view import ViewData

Role: TypeAlias = Literal[
    "cluster", "cluster_label", "title", "node_xlabel", "label", "xlabel", "headlabel", "taillabel"
]


class Paths(NamedTuple):
    """One list of points an edge: those of edge ``e`` are ``points[starts[e]:starts[e + 1]]``."""

    points: Floats
    starts: Ints

    @classmethod
    def from_lists(cls, paths: Iterable[Sequence[Sequence[float]]]) -> Self:
        listed = list(paths)
        points = np.array([point for path in listed for point in path], float).reshape(-1, 2)
        return cls(points, np.cumsum([0, *map(len, listed)]))

    def to_lists(self) -> list[list[list[float]]]:
        points = self.points.tolist()
        return [points[start:end] for start, end in pairwise(self.starts.tolist())]

    def of(self, edge: int) -> Floats:
        return self.points[self.starts[edge] : self.starts[edge + 1]]


class Box(NamedTuple):
    """Room taken by a cluster or by a label outside a node.

    ``owner`` indexes the graph's subgraphs for the two cluster roles, is 0 for the title, indexes
    the nodes for a node's ``xlabel``, and the edges otherwise.
    """

    role: Role
    owner: int
    x: float
    y: float
    width: float
    height: float


class Bounds(TypedDict):
    """What is proved: no result costs less than ``lower``, and this one costs ``upper``."""

    lower: int
    upper: int
    optimal: bool
    #: Why the search gave up before its time limit, if it did.
    reason: NotRequired[str]


@dataclass(frozen=True, eq=False, repr=False)
class DrawingData:
    """A drawn graph. Arrays follow the order of ``graph.nodes`` and ``graph.edges``.

    Renderers and writers work on this. Users get ``lagen.Drawing``, which can call them.
    """

    graph: Graph
    centres: Floats
    sizes: Floats
    #: Each edge as drawn, from its source's outline to its target's, arrowheads included.
    routes: Paths
    #: The cubic Bézier control points (3k + 1 an edge) that ``routes`` flattens, if it is curved.
    curves: Paths | None = None
    boxes: tuple[Box, ...] = ()
    direction: Direction = "TB"
    layers: Ints | None = None
    orders: Ints | None = None
    reversed: Bools | None = None
    #: Metrics that the engine knows already, so that they need not be measured.
    known_metrics: Mapping[str, float] = field(default_factory=dict)
    #: Further top-level fields of the JSON, such as ``bounds`` and ``crossed``.
    extras: Mapping[str, Any] = field(default_factory=dict)
    #: What is left out, if ``graph`` is a view of the input.
    view: ViewData | None = None

    def __repr__(self) -> str:
        return f"<Drawing of {len(self.graph.nodes)} nodes and {len(self.graph.edges)} edges>"

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """The left, top, right and bottom of everything drawn."""
        boxes = np.array([box[2:] for box in self.boxes], float).reshape(-1, 4)
        centres = np.concatenate([self.centres, boxes[:, :2]])
        halves = np.concatenate([self.sizes, boxes[:, 2:]]) / 2
        corners = np.concatenate([centres - halves, centres + halves, self._route_corners])
        if not len(corners):
            return 0.0, 0.0, 0.0, 0.0
        x, y = corners.T
        return float(x.min()), float(y.min()), float(x.max()), float(y.max())

    @cached_property
    def _route_corners(self) -> Floats:
        """The least and the greatest coordinates of the routes, which may be millions."""
        points = self.routes.points
        if not len(points):
            return points
        return np.array([(axis.min(), axis.max()) for axis in points.T]).T

    @property
    def metrics(self) -> dict[str, float]:
        """Crossings, edge length, width, height and area; for layers also their number."""
        return _measure(self)


def _measure(drawing: DrawingData) -> dict[str, float]:
    """Return the figures of a drawing. Self-loops count for its size alone."""
    known = drawing.known_metrics
    left, top, right, bottom = drawing.extent
    metrics: dict[str, float] = {}
    if "crossings" not in known or "edge_length" not in known:
        points, starts = drawing.routes
        owners = np.arange(len(starts) - 1).repeat(np.diff(starts))
        is_loop = np.array([edge.source == edge.target for edge in drawing.graph.edges], np.bool_)
        is_segment = (owners[:-1] == owners[1:]) & ~is_loop[owners[1:]]
        if "crossings" not in known:
            from lagen.algorithms.intersections import count_intersections

            metrics["crossings"] = count_intersections(points, owners, is_segment)
        lengths = np.hypot(np.diff(points[:, 0]), np.diff(points[:, 1]))
        metrics["edge_length"] = round(float(lengths @ is_segment))
    width, height = right - left, bottom - top
    metrics |= {"width": round(width, 2), "height": round(height, 2), "area": round(width * height)}
    if drawing.layers is not None:
        metrics["layers"] = int(drawing.layers.max(initial=-1)) + 1
    if drawing.reversed is not None:
        metrics["reversed_edges"] = int(drawing.reversed.sum())
    return {"crossings": 0, **metrics, **known}
