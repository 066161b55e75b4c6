"""The job kind ``one-sided``."""

import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.drawing import Drawing
from lagen.exact.one_sided.picture import draw_two_layers
from lagen.exact.one_sided.result import OneSidedOrder
from lagen.exact.one_sided.two_layers import TwoLayers, of_graph, of_layout
from lagen.exact.options import OneSidedOptions
from lagen.model.control import Control, StageData
from lagen.model.graph import Edge, Graph, Node
from lagen.solvers import anytime
from lagen.solvers.linear_order.preferences import make_preferences
from lagen.solvers.one_sided.solver import solve_one_sided


def run(graph: Graph, options: OneSidedOptions, control: Control) -> OneSidedOrder:
    """Solve, going on from the stored solution and cuts."""
    return _result(graph, *_solve(graph, options, control))


def result_from_dict(graph: Graph, data: Mapping[str, Any]) -> OneSidedOrder:
    """Return the result that ``to_dict`` gave."""
    return OneSidedOrder(data["order"], data["bounds"], data["passing"])


def describe_stage(
    graph: Graph, options: OneSidedOptions, name: str, stages: Mapping[str, StageData]
) -> dict[str, Any]:
    """Return the two layers as they were given, the stored order, or what is stored of the cuts."""
    if name == "layers":
        layers = TwoLayers(**stages[name])
        return {"fixed": _ids(graph, layers.fixed), "free": _ids(graph, layers.free)}
    result = run(graph, options, anytime.replay(stages)).to_dict() if name == "solution" else {}
    return result | anytime.describe(name, stages)


def draw_stage(
    graph: Graph, options: OneSidedOptions, name: str, stages: Mapping[str, StageData]
) -> Drawing:
    """Draw the two layers as they were given, or else in the stored order."""
    if name == "layers":
        layers = TwoLayers(**stages[name])
        order = np.arange(len(layers.free))
    else:
        layers, order, _ = _solve(graph, options, anytime.replay(stages))
    return draw_two_layers(graph, layers, order, options.node_size)


def warm_up() -> None:
    """Load or compile the kernels, on three nodes each of which is cheaper before the next."""
    from lagen.solvers.linear_order.ladders import violated_ladders

    fixed, free = "123456789", {"x": "249", "y": "168", "z": "357"}
    edges = [Edge(end, node) for node, ends in free.items() for end in ends]
    graph = Graph([Node(name) for name in [*fixed, *free]], edges)
    for options in (OneSidedOptions(), OneSidedOptions(memory_limit=0)):
        run(graph, options, Control())
    ring = make_preferences(3, np.arange(3), np.roll(np.arange(3), 1), np.ones(3, np.int64))
    violated_ladders(ring, np.full(3, 0.5), np.random.default_rng(0), lambda: True)


def _solve(
    graph: Graph, options: OneSidedOptions, control: Control
) -> tuple[TwoLayers, Ints, dict[str, Any]]:
    control.limit_time(options.time_limit)
    if "layers" in control.stages:
        layers = TwoLayers(**control.stages["layers"])
    else:
        started, chosen = time.perf_counter(), options.layers
        layers = of_layout(graph, control.previous, chosen) if chosen else of_graph(graph)
        control.stage("layers", layers._asdict(), time.perf_counter() - started)
    return layers, *solve_one_sided(layers.free_layer, options, control)


def _result(graph: Graph, layers: TwoLayers, order: Ints, bounds: dict[str, Any]) -> OneSidedOrder:
    row = layers.free[order]
    passing = [
        {"source": edge.source, "target": edge.target, "position": int(position)}
        for position in np.flatnonzero(row < 0)
        for edge in [graph.edges[-1 - row[position]]]
    ]
    return OneSidedOrder(_ids(graph, row), bounds, passing)


def _ids(graph: Graph, members: Ints) -> list[str]:
    return [graph.nodes[node].id for node in members[members >= 0].tolist()]
