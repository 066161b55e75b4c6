"""A drawing while it is put together."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.appearance.annotate import annotate
from lagen.drawing import Drawing
from lagen.layered.model.directions import from_drawing
from lagen.layered.model.dummies import sort_slots
from lagen.layered.model.problem import Problem
from lagen.layered.obstacles.router import Route
from lagen.model.drawing import Box, Paths

Origin: TypeAlias = Literal["kept", "visible", "corner"]
_DECIMALS = 6
_CLUSTER_ROLES = ("cluster", "cluster_label")


class Sheet:
    """Everything is in the drawing's frame, and goes by the whole graph's indices."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.centres = np.zeros((problem.node_count, 2))
        self.routes: dict[int, Route] = {}
        self.boxes: dict[tuple[str, int], Box] = {}
        self.reversed = np.zeros(len(problem.sources), np.bool_)
        #: The nodes' layers, if all are on common ones.
        self.layers: Ints | None = None
        self.extras: dict[str, Any] = {}

    def add(self, boxes: Iterable[Box], x: float = 0, y: float = 0) -> None:
        self.boxes |= {box[:2]: box._replace(x=box.x + x, y=box.y + y) for box in boxes}

    def finish(self, extras: Mapping[str, Any], origin: Origin = "visible") -> Drawing:
        """Add the labels that have no place yet.

        The ``origin`` is "kept", or "visible" to move only what lies beyond it, or "corner".
        """
        problem, centres = self.problem, self.centres.round(_DECIMALS)
        for proxy in problem.proxies:
            assert problem.clusters
            box = self.boxes["cluster", problem.clusters.subgraphs[problem.clusters.homes[proxy]]]
            centres[proxy] = box.x - box.width / 2, box.y - box.height / 2
        routes = [self.routes[edge] for edge in range(len(problem.sources))]
        is_curved = any(len(route.curve) for route in routes)
        # Outer clusters come first, since they are painted first.
        boxes = sorted(self.boxes.values(), key=lambda b: (b.role not in _CLUSTER_ROLES, b.owner))
        drawing = Drawing(
            problem.graph,
            centres,
            problem.measures.sizes,
            Paths.from_lists(route.points.tolist() for route in routes),
            Paths.from_lists(route.curve.tolist() for route in routes) if is_curved else None,
            tuple(boxes),
            problem.direction,
            *self._rows(),
            self.reversed,
            extras={**self.extras, **extras},
        )
        drawing = annotate(drawing)
        x, y = centres[0] - drawing.centres[0]
        if origin != "kept":
            left, top = drawing.extent[:2]
            x, y = (-left, -top) if origin == "corner" else (max(-left, 0), max(-top, 0))
        return _moved(drawing, float(x), float(y))

    def _rows(self) -> tuple[Ints, Ints]:
        """Nodes that are level with each other share a layer. Proxies come last in the nearest."""
        across, along = from_drawing(self.centres.round(3), self.problem.direction).T.copy()
        proxies = list(self.problem.proxies)
        is_real = np.ones(len(along), np.bool_)
        is_real[proxies] = False
        layers = np.zeros(len(along), np.int64)
        layers[is_real] = np.unique(along[is_real], return_inverse=True)[1]
        layers = layers if self.layers is None else self.layers
        if proxies and (clusters := self.problem.clusters):
            layers[proxies] = layers[is_real].max(initial=0)
            layers[proxies] = clusters.ranges(layers)[0][clusters.homes[proxies]]
        return layers, sort_slots(layers, np.where(is_real, across, np.inf))[1]


def _moved(drawing: Drawing, x: float, y: float) -> Drawing:
    def moved(paths: Paths) -> Paths:
        return Paths((paths.points + np.array((x, y))).round(_DECIMALS), paths.starts)

    return replace(
        drawing,
        centres=(drawing.centres + np.array((x, y))).round(_DECIMALS),
        routes=moved(drawing.routes),
        curves=drawing.curves and moved(drawing.curves),
        boxes=tuple(
            Box(role, owner, *(round(float(v), _DECIMALS) for v in (at_x + x, at_y + y, *size)))
            for role, owner, at_x, at_y, *size in drawing.boxes
        ),
    )
