"""An earlier drawing, matched to the nodes and edges that the graph has now."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.digraph import offsets
from lagen.drawing import Drawing
from lagen.errors import InputError
from lagen.formats.json.layout_json import from_layout_json, to_layout_json
from lagen.layered.incremental.earlier_drawing import read_earlier
from lagen.layered.model.directions import from_drawing
from lagen.layered.model.problem import Problem
from lagen.layered.options import LayeredOptions
from lagen.model.drawing import Paths

_LEAST_KNOWN_SHARE = 0.25
_HALVINGS = 20
_FARTHEST, _SPARE_LAYERS = 1e11, 100_000


@dataclass(frozen=True)
class Memory:
    """Positions are in the top-to-bottom frame. Those of nodes that are not known mean nothing."""

    is_known: Bools
    layers: Ints
    xs: Floats
    #: The y of each earlier layer.
    layer_ys: Floats
    #: The earlier routes, and for each edge the number of its own, or -1.
    routes: Paths
    is_curve: Bools
    route_of: Ints
    #: The nodes and edges that have come or gone, over those that there are now.
    change: float
    #: The earlier JSON. ``fields`` has all but its nodes and edges, and is quick to read.
    previous: Mapping[str, Any]
    fields: Mapping[str, Any]

    def follows_route(self, problem: Problem, layers: Ints) -> Bools:
        """Mark the edges that had a route, and whose ends have moved by as many layers."""
        moves = layers - self.layers
        follows: Bools = (self.route_of >= 0) & (moves[problem.sources] == moves[problem.targets])
        return follows

    def bend_xs(
        self, problem: Problem, layers: Ints, xs: Floats, edges: Ints, step: int = 1
    ) -> Floats:
        """Return the x of these edges' dummies: along their old route, or else on a straight line.

        A route is stretched to its new span, so that it stays among its neighbours. With ``step`` 2
        there is also a dummy between every two layers.
        """
        sources, targets = problem.sources[edges], problem.targets[edges]
        uppers = np.where(layers[sources] < layers[targets], sources, targets)
        lowers = sources + targets - uppers
        spans = step * (layers[lowers] - layers[uppers])
        starts, owners = offsets(spans - 1), np.arange(len(edges)).repeat(spans - 1)
        depths = np.arange(len(owners)) - starts[owners] + 1
        bends: Floats = xs[uppers][owners] + ((xs[lowers] - xs[uppers]) / spans)[owners] * depths
        stretches = (self.layers[lowers] - self.layers[uppers]) / spans
        ys = np.interp(
            self.layers[uppers][owners] + depths * stretches[owners],
            np.arange(len(self.layer_ys)),
            self.layer_ys,
        )
        follows = ((self.route_of[edges] >= 0) & (stretches > 0))[owners]
        bends[follows] = self.route_xs(edges[owners[follows]], ys[follows])
        return bends

    def route_xs(self, edges: Ints, ys: Floats) -> Floats:
        """Return where each edge's earlier route first passed a height, on its way down."""
        xs = np.empty(len(ys))
        _interpolate(self.routes, self.is_curve, self.route_of[edges], ys, xs)
        return xs

    def unchanged_drawing(self, problem: Problem, options: LayeredOptions) -> Drawing | None:
        """Return the earlier drawing if it shows this very graph, drawn by the same methods."""
        previous, graph = self.previous, problem.graph
        if self.change:
            return None
        if "graph" not in previous or previous.get("methods", {}) != options.named_methods:
            return None
        drawing = from_layout_json(previous, graph, Drawing)
        if (
            drawing.direction != problem.direction
            or (drawing.sizes != problem.measures.sizes).any()
        ):
            return None
        again = to_layout_json(drawing)
        return (
            drawing
            if all(again[key] == previous[key] for key in ("nodes", "edges", "graph"))
            else None
        )


@kernel
def _interpolate(routes: Paths, is_curve: Bools, numbers: Ints, ys: Floats, xs: Floats) -> None:
    """Where a route turns back, it counts as level. Rising heights on one route share a walk."""
    points = routes.points
    point = last = way = 0
    reached = 0.0
    for index, y in enumerate(ys):
        if index == 0 or numbers[index] != numbers[index - 1] or y < ys[index - 1]:
            point, last, way = (
                routes.starts[numbers[index]],
                routes.starts[numbers[index] + 1] - 1,
                3 if is_curve[numbers[index]] else 1,
            )
            if points[point, 1] >= points[last, 1]:
                point, last, way = last, point, -way
            reached = points[point, 1]
        while point != last and max(reached, points[point + way, 1]) <= y:
            point += way
            reached = max(reached, points[point, 1])
        xs[index] = points[point, 0]
        if point != last and y > reached and abs(way) == 3:
            xs[index] = _x_on_curve(points, point, way // 3, y)
        elif point != last and y > reached:
            slope = (points[point + way, 0] - xs[index]) / (points[point + way, 1] - reached)
            xs[index] += slope * (y - reached)


@inner
def _x_on_curve(points: Floats, first: int, way: int, y: float) -> float:
    """Bisect a Bézier piece that starts above a height and ends below it."""
    t, x = 0.5, 0.0
    for halving in range(_HALVINGS):
        s, x, at = 1 - t, 0.0, 0.0
        for index, weight in enumerate((s * s * s, 3 * s * s * t, 3 * s * t * t, t * t * t)):
            x += weight * points[first + index * way, 0]
            at += weight * points[first + index * way, 1]
        t += (1 if at < y else -1) / (4 << halving)
    return x


def recall(problem: Problem, previous: Mapping[str, Any]) -> Memory | None:
    """Match an earlier layout's JSON by node ids. Return None if too little of it is of use."""
    try:
        return _recall(problem, previous)
    except (KeyError, TypeError, ValueError, IndexError, OverflowError) as error:
        raise InputError(f"the previous layout is not a layout's JSON: {error!r}") from None


def _recall(problem: Problem, previous: Mapping[str, Any]) -> Memory | None:
    graph, earlier = problem.graph, read_earlier(previous)
    if earlier is None:
        return None
    ids, layers, centres, ends, routes, is_curve, fields = earlier
    numbers = {name: number for number, name in enumerate(ids)}
    matches = np.array([numbers.get(node.id, -1) for node in graph.nodes])
    is_known = matches >= 0
    if is_known.mean() < _LEAST_KNOWN_SHARE:
        return None
    points, direction = routes.points, fields.get("direction", "TB")
    if not all(abs(some).max(initial=0) < _FARTHEST for some in (centres, points)):
        raise ValueError("a coordinate is out of range")
    if (
        not 0
        <= layers.min()
        <= layers.max()
        <= len(ids) + len(points) + problem.lengths.sum() + _SPARE_LAYERS
    ):
        raise ValueError("a layer is out of range")
    xs, ys = from_drawing(centres, direction).T
    used, firsts = np.unique(layers, return_index=True)
    layer_ys = np.interp(np.arange(used[-1] + 1), used, ys[firsts])
    drawn: dict[tuple[str, str], list[int]] = defaultdict(list)
    for number in reversed(range(len(ends))):
        drawn[ends[number]].append(number)
    waiting = (drawn.get((edge.source, edge.target)) for edge in graph.edges)
    route_of = np.array([twins.pop() if twins else -1 for twins in waiting], np.int64)
    size, common = len(matches) + len(route_of), int(is_known.sum() + (route_of >= 0).sum())
    change = (size + len(ids) + len(ends) - 2 * common) / size
    route_of[np.append(np.diff(routes.starts), 0)[route_of] == 0] = -1
    routes = Paths(np.ascontiguousarray(from_drawing(points, direction)), routes.starts)
    return Memory(
        is_known,
        layers[matches],
        xs[matches],
        layer_ys,
        routes,
        is_curve,
        route_of,
        change,
        previous,
        fields,
    )
