"""Edges that start or end at a cluster's border: ``ltail`` and ``lhead``."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from lagen.algorithms.arrays import Bools, Floats
from lagen.drawing import Drawing
from lagen.layered.model.clusters import is_compound
from lagen.model.drawing import Paths
from lagen.model.indices import node_indices

_ENDS = {"ltail": 1, "lhead": -1}
_HALVINGS = 40


def clip_at_clusters(drawing: Drawing) -> Drawing:
    """Cut off the part of each such edge that lies in the cluster, unless both ends are in it."""
    graph = drawing.graph
    if not is_compound(graph) or not any(_ENDS.keys() & edge.attrs for edge in graph.edges):
        return drawing
    boxes = defaultdict(list)
    for cluster in drawing.boxes:
        if cluster.role == "cluster" and (name := graph.subgraphs[cluster.owner].name):
            boxes[name].append(np.array(cluster[2:]))
    indices, edges = node_indices(graph), range(len(graph.edges))
    routes = [drawing.routes.of(edge) for edge in edges]
    curves = drawing.curves and [drawing.curves.of(edge) for edge in edges]
    for index, edge in enumerate(graph.edges):
        centres = drawing.centres[[indices[edge.source], indices[edge.target]]]
        for name, way in _ENDS.items():
            for box in boxes[edge.attrs.get(name, "")]:
                if _inside(centres[::way], box).tolist() != [True, False]:
                    continue
                routes[index] = _from_border(routes[index][::way], 1, box)[::way]
                if curves:
                    curves[index] = _from_border(curves[index][::way], 3, box)[::way]
    return replace(
        drawing,
        routes=Paths.from_lists(route.tolist() for route in routes),
        curves=Paths.from_lists(curve.tolist() for curve in curves) if curves else None,
        known_metrics={},
    )


def _inside(points: Floats, box: Floats) -> Bools:
    return np.asarray((abs(points - box[:2]) < box[2:] / 2).all(axis=-1))


def _from_border(controls: Floats, degree: int, box: Floats) -> Floats:
    """Return a chain of Bézier curves from where it last leaves a box."""
    inside = _inside(controls[::degree], box).nonzero()[0]
    if not len(inside) or inside[-1] * degree == len(controls) - 1:
        return controls
    first = inside[-1] * degree
    piece, low, high = controls[first : first + degree + 1], 0.0, 1.0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if _inside(_after(piece, middle)[0], box) else (low, middle)
    return np.concatenate((_after(piece, high).round(3), controls[first + degree + 1 :]))


def _after(piece: Floats, t: float) -> Floats:
    """Return the part of a Bézier curve after t, by de Casteljau's algorithm."""
    rest = piece.copy()
    for last in range(len(piece) - 1, 0, -1):
        rest[:last] += t * (rest[1 : last + 1] - rest[:last])
    return rest
