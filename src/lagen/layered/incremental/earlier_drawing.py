"""What a stable layout reads of an earlier one, from its JSON or straight from the drawing."""

import struct
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.digraph import offsets, ranges
from lagen.drawing import Drawing
from lagen.model.drawing import Paths

_POINT = struct.Struct("2d")


class LazyJson(Mapping[str, Any]):
    """A drawing's JSON, which is made only when needed: it can take as long as a layout."""

    def __init__(self, drawing: Drawing) -> None:
        self.drawing = drawing

    @cached_property
    def _whole(self) -> dict[str, Any]:
        return self.drawing.to_dict()

    def __getitem__(self, name: str) -> Any:
        return self._whole[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._whole)

    def __len__(self) -> int:
        return len(self._whole)


class EarlierDrawing(NamedTuple):
    ids: list[str]
    layers: Ints
    centres: Floats
    #: The source and the target of each edge.
    ends: list[tuple[str, str]]
    #: Polylines, or where ``is_curve`` the control points of cubic Bézier pieces.
    routes: Paths
    is_curve: Bools
    #: The other fields of the JSON, such as ``direction`` and ``metrics``.
    fields: Mapping[str, Any]


def read_earlier(previous: Mapping[str, Any]) -> EarlierDrawing | None:
    """Return None if the drawing has no layers."""
    if isinstance(previous, LazyJson):
        return _of_drawing(previous.drawing)
    nodes = previous["nodes"]
    if not nodes or "layer" not in nodes[0]:
        return None
    edges = previous["edges"]
    choices = [(edge["points"], edge.get("curve", ())) for edge in edges]
    is_curve = _is_shorter(
        *np.array([(len(a), len(b)) for a, b in choices], np.int64).reshape(-1, 2).T
    )
    return EarlierDrawing(
        [node["id"] for node in nodes],
        np.array([node["layer"] for node in nodes], np.int64),
        np.array([(node["x"], node["y"]) for node in nodes], float),
        [(edge["source"], edge["target"]) for edge in edges],
        _routes([both[which] for both, which in zip(choices, is_curve.tolist(), strict=True)]),
        is_curve,
        previous,
    )


def _of_drawing(drawing: Drawing) -> EarlierDrawing | None:
    graph = drawing.graph
    if not graph.nodes or drawing.layers is None:
        return None
    routes, curves = drawing.routes, drawing.curves or drawing.routes
    is_curve = _is_shorter(np.diff(routes.starts), np.diff(curves.starts))
    if is_curve.any():
        firsts = np.where(is_curve, curves.starts[:-1] + len(routes.points), routes.starts[:-1])
        counts = np.where(is_curve, np.diff(curves.starts), np.diff(routes.starts))
        points = np.concatenate((routes.points, curves.points))[ranges(firsts, counts)]
        routes = Paths(points, offsets(counts))
    return EarlierDrawing(
        [node.id for node in graph.nodes],
        drawing.layers,
        drawing.centres,
        [(edge.source, edge.target) for edge in graph.edges],
        routes,
        is_curve,
        {"direction": drawing.direction, "metrics": drawing.metrics, **drawing.extras},
    )


def _is_shorter(points: Ints, control_points: Ints) -> Bools:
    """Mark the curves that are quicker to read than their polylines, often by ten times."""
    is_shorter: Bools = (control_points < points) & (control_points % 3 == 1) & (control_points > 1)
    return is_shorter


def _routes(lists: list[Any]) -> Paths:
    """Packing checks and converts a point in one step."""
    try:
        packed = bytearray().join(b"".join(starmap(_POINT.pack, points)) for points in lists)
    except struct.error:
        raise ValueError("a point is not a pair of numbers") from None
    counts = np.array([len(points) for points in lists], np.int64)
    return Paths(np.frombuffer(packed).reshape(-1, 2), offsets(counts))
