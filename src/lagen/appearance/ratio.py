"""The graph's ``ratio``: a drawing is stretched, while nodes and labels keep their size."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from lagen.algorithms.arrays import Floats
from lagen.appearance.geometry import flatten
from lagen.appearance.values import inches, number
from lagen.model.drawing import Box, DrawingData, Paths
from lagen.model.graph import Attributes
from lagen.model.indices import edge_ends

_Drawing = TypeVar("_Drawing", bound=DrawingData)

_MOST_STRETCH = 100.0
_STEPS_A_CURVE = 24
# An end this near to its node's box is attached to it. Any other lies on a cluster's border.
_ATTACHED = 1.0


def stretched(drawing: _Drawing) -> _Drawing:
    """Return the drawing at the height over width, or at the ``size``, that ``ratio`` asks for."""
    if "ratio" not in drawing.graph.attrs or not drawing.graph.nodes:
        return drawing
    extent = _extent(drawing)
    wanted = np.minimum(_wanted(drawing.graph.attrs, extent), extent * _MOST_STRETCH)
    if (wanted < extent + 1).all():
        return drawing
    # Nodes do not grow, so the extent grows less than the factors. A trial shows by how much.
    trial = wanted / extent
    gained = _extent(_scaled(drawing, trial)) - extent
    shares = np.divide(wanted - extent, gained, out=np.zeros(2), where=gained > 0.5)
    return _scaled(drawing, np.minimum(1 + (trial - 1) * shares, _MOST_STRETCH))


def _extent(drawing: DrawingData) -> Floats:
    left, top, right, bottom = drawing.extent
    return np.array([max(right - left, 1.0), max(bottom - top, 1.0)])


def _scaled(drawing: _Drawing, factors: Floats) -> _Drawing:
    routes, curves = [], []
    for edge, ends in enumerate(zip(*edge_ends(drawing.graph), strict=True)):
        curve = drawing.curves.of(edge) if drawing.curves else np.empty((0, 2))
        curved = len(curve) >= 4
        line = _line(drawing, curve if curved else drawing.routes.of(edge), ends, factors, curved)
        curves.append(line if curved else [])
        flat = flatten([complex(*point) for point in line], _STEPS_A_CURVE) if curved else []
        routes.append([[point.real, point.imag] for point in flat] or line)
    clusters = {box.owner: box for box in drawing.boxes if box.role == "cluster"}
    return replace(
        drawing,
        centres=drawing.centres * factors,
        routes=Paths.from_lists(routes),
        curves=drawing.curves and Paths.from_lists(curves),
        boxes=tuple(_box(box, clusters, *factors.tolist()) for box in drawing.boxes),
        known_metrics={},
    )


def _wanted(attrs: Attributes, extent: Floats) -> Floats:
    mode, size = attrs["ratio"].strip().lower(), np.array(inches(attrs, "size") or (0.0, 0.0))
    if mode == "expand" and size.all():
        wanted = extent * max((size / extent).min(), 1.0)
    elif mode == "fill" and size.all():
        wanted = size * max((extent / size).max(), 1.0)
    elif ratio := number(attrs, "ratio", 0, 0, 1e6):
        wanted = np.maximum(extent, [extent[1] / ratio, extent[0] * ratio])
    else:
        wanted = extent
    return np.asarray(wanted)


def _line(
    drawing: DrawingData, points: Floats, ends: tuple[int, int], factors: Floats, curved: bool
) -> list[list[float]]:
    """Stretch a route, but keep each end at its node, and a level or upright end segment so."""
    if ends[0] == ends[1] or len(points) < 2:
        return list((points + drawing.centres[ends[0]] * (factors - 1)).tolist())
    moved, shifts = points * factors, np.zeros((2, 2))
    for side, node in enumerate(ends):
        offset = points[-side] - drawing.centres[node]
        if (abs(offset) <= drawing.sizes[node] / 2 + _ATTACHED).all():
            shifts[side] = offset * (1 - factors)
    if curved:
        # Spread along the whole curve, the shifts of its ends put no wiggle into it.
        walked = np.r_[0, np.hypot(*np.diff(moved, axis=0).T).cumsum()]
        shares = (walked / max(walked[-1], 1e-9))[:, None]
        return list((moved + (1 - shares) * shifts[0] + shares * shifts[1]).tolist())
    for shift, end, following in zip(shifts, (0, -1), (1, -2), strict=True):
        moved[end] += shift
        if len(points) > 2:
            moved[following] += shift * (abs(points[following] - points[end]) < 0.01)
    return list(moved.tolist())


def _box(box: Box, clusters: dict[int, Box], across: float, down: float) -> Box:
    x, y = box.x * across, box.y * down
    if box.role == "cluster":
        return box._replace(x=x, y=y, width=box.width * across, height=box.height * down)
    if box.role == "cluster_label" and (cluster := clusters.get(box.owner)):
        border = cluster.y + cluster.height / (2 if box.y > cluster.y else -2)
        y = border * down + box.y - border
    return box._replace(x=x, y=y)
