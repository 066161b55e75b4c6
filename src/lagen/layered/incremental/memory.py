"""An earlier drawing, matched to the nodes and edges that the graph has now."""

from collections import defaultdict, deque
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.digraph import offsets
from lagen.drawing import Drawing
from lagen.errors import InputError
from lagen.formats.json.layout_json import from_layout_json, to_layout_json
from lagen.layered.model.directions import from_drawing
from lagen.layered.model.problem import Problem
from lagen.layered.options import LayeredOptions

_LEAST_KNOWN_SHARE = 0.25
_FARTHEST, _SPARE_LAYERS = 1e11, 100_000


@dataclass(frozen=True)
class Memory:
    """Positions are in the top-to-bottom frame. Those of nodes that are not known mean nothing."""

    is_known: Bools
    layers: Ints
    xs: Floats
    #: The y of each earlier layer.
    layer_ys: Floats
    #: Each edge's earlier route as drawn, or None.
    routes: list[Any]
    previous: Mapping[str, Any]

    def follows_route(self, problem: Problem, layers: Ints) -> Bools:
        """Mark the edges that had a route, and whose ends have moved by as many layers."""
        moves = layers - self.layers
        routed = np.array([route is not None for route in self.routes], np.bool_)
        follows: Bools = routed & (moves[problem.sources] == moves[problem.targets])
        return follows

    def bend_xs(
        self, problem: Problem, layers: Ints, xs: Floats, edges: Ints, step: int = 1
    ) -> Floats:
        """Return the x of these edges' dummies: on their old route, or else on a straight line.

        With ``step`` 2 there is also a dummy between every two layers.
        """
        sources, targets = problem.sources[edges], problem.targets[edges]
        uppers = np.where(layers[sources] < layers[targets], sources, targets)
        lowers = sources + targets - uppers
        spans = step * (layers[lowers] - layers[uppers])
        starts, owners = offsets(spans - 1), np.arange(len(edges)).repeat(spans - 1)
        depths = np.arange(len(owners)) - starts[owners] + 1
        bends: Floats = xs[uppers][owners] + ((xs[lowers] - xs[uppers]) / spans)[owners] * depths
        ys = np.interp(
            self.layers[uppers][owners] + depths / step,
            np.arange(len(self.layer_ys)),
            self.layer_ys,
        )
        for index in (
            (self.follows_route(problem, layers)[edges] & (spans > 1)).nonzero()[0].tolist()
        ):
            own = slice(starts[index], starts[index + 1])
            bends[own] = self.route_xs(edges[index], ys[own])
        return bends

    def route_xs(self, edge: int, ys: Floats) -> Floats:
        """Return where an edge's earlier route passed these heights."""
        direction = self.previous.get("direction", "TB")
        route = from_drawing(np.array(self.routes[edge], float), direction)
        route = route if route[0, 1] < route[-1, 1] else route[::-1]
        xs: Floats = np.interp(ys, np.maximum.accumulate(route[:, 1]), route[:, 0])
        return xs

    def unchanged_drawing(self, problem: Problem, options: LayeredOptions) -> Drawing | None:
        """Return the earlier drawing if it shows this very graph, drawn by the same methods."""
        previous, graph = self.previous, problem.graph
        if (len(previous["nodes"]), len(previous["edges"])) != (len(graph.nodes), len(graph.edges)):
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


def recall(problem: Problem, previous: Mapping[str, Any]) -> Memory | None:
    """Match an earlier layout's JSON by node ids. Return None if too little of it is of use."""
    try:
        return _recall(problem, previous)
    except (KeyError, TypeError, ValueError, IndexError, OverflowError) as error:
        raise InputError(f"the previous layout is not a layout's JSON: {error!r}") from None


def _recall(problem: Problem, previous: Mapping[str, Any]) -> Memory | None:
    graph, nodes = problem.graph, previous["nodes"]
    if not nodes or "layer" not in nodes[0]:
        return None
    numbers = {node["id"]: number for number, node in enumerate(nodes)}
    matches = np.array([numbers.get(node.id, -1) for node in graph.nodes])
    if (matches >= 0).mean() < _LEAST_KNOWN_SHARE:
        return None
    layers = np.array([node["layer"] for node in nodes], np.int64)
    centres = np.array([(node["x"], node["y"]) for node in nodes], float)
    points = np.array(
        [point for edge in previous["edges"] for point in edge["points"]] or [(0, 0)], float
    )
    if not (abs(np.concatenate((centres, points))) < _FARTHEST).all():
        raise ValueError("a coordinate is out of range")
    if (
        not 0
        <= layers.min()
        <= layers.max()
        <= len(nodes) + len(points) + problem.lengths.sum() + _SPARE_LAYERS
    ):
        raise ValueError("a layer is out of range")
    xs, ys = from_drawing(centres, previous.get("direction", "TB")).T
    used, firsts = np.unique(layers, return_index=True)
    layer_ys = np.interp(np.arange(used[-1] + 1), used, ys[firsts])
    drawn: dict[tuple[str, str], deque[Any]] = defaultdict(deque)
    for edge in previous["edges"]:
        drawn[edge["source"], edge["target"]].append(edge["points"] or None)
    waiting = (drawn.get((edge.source, edge.target)) for edge in graph.edges)
    routes = [twins.popleft() if twins else None for twins in waiting]
    return Memory(matches >= 0, layers[matches], xs[matches], layer_ys, routes, previous)
