"""The job kind ``layered``: the pipeline, and its stored stages as data and as pictures."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lagen.algorithms.arrays import Bools
from lagen.drawing import Drawing
from lagen.layered import phases
from lagen.layered.composite.stages import is_in_parts
from lagen.layered.context import Context
from lagen.layered.finishing import count_crossings, node_orders
from lagen.layered.linear_segments import phases as verticals
from lagen.layered.linear_segments.choice import takes_verticals
from lagen.layered.model.dummies import sort_slots
from lagen.layered.model.problem import Problem, make_problem
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Acyclic, Layered, Ordered, Positioned
from lagen.layered.options import LayeredOptions
from lagen.layered.ordering.model.encoding import encode
from lagen.layered.ordering.sweep import Plan, sweep
from lagen.layered.pipeline import run
from lagen.layered.positioning.placement import place
from lagen.layered.positioning.spacing import spaced_out
from lagen.layered.resuming import leaves_no_cycle
from lagen.layered.subdivision import subdivide
from lagen.layered.warm_up import warm_up, warm_up_late_phases
from lagen.model.control import Control, StageData
from lagen.model.drawing import Box, Paths
from lagen.model.graph import Graph

__all__ = ["describe_stage", "draw_stage", "run", "warm_up", "warm_up_late_phases"]

_REVERSED_STYLE = {"color": "red", "style": "dashed"}
_PLAIN = LayeredOptions(routing="polyline")


def describe_stage(
    graph: Graph, options: LayeredOptions, name: str, stages: Mapping[str, StageData]
) -> dict[str, Any]:
    """Return what a stage decided, node by node or edge by edge."""
    data = stages[name]
    if not graph.nodes:
        return {"edges": []} if name == "acyclic" else {"nodes": []}
    if name != "routed" and is_in_parts(data):
        return _describe_picture(name, draw_stage(graph, options, name, stages))
    if name == "acyclic":
        return {"edges": _edges(graph, reversed=data["reversed"].tolist())}
    if name == "layered":
        return {"nodes": _nodes(graph, layer=data["layers"])}
    if name == "ordered":
        orders = sort_slots(data["layers"], data["node_keys"])[1]
        crossings = count_crossings(subdivide(make_problem(graph, options), Ordered(**data)))
        return {"nodes": _nodes(graph, layer=data["layers"], order=orders), "crossings": crossings}
    if name == "positioned":
        x, y = draw_stage(graph, options, name, stages).centres.T
        orders = node_orders(Positioned(**data))
        return {"nodes": _nodes(graph, layer=data["layers"], order=orders, x=x, y=y)}
    x, y = data["centres"].T
    routes = Paths(data["points"], data["starts"]).to_lists()
    return {"nodes": _nodes(graph, x=x, y=y), "edges": _edges(graph, points=routes)}


def draw_stage(
    graph: Graph, options: LayeredOptions, name: str, stages: Mapping[str, StageData]
) -> Drawing:
    """Draw a stage, with the plainest choice standing in for each phase that comes after it."""
    if not graph.nodes:
        return run(graph, options, Control())
    problem, data = make_problem(graph, options), stages[name]
    if name == "routed":
        routes, boxes = Paths(data["points"], data["starts"]), tuple(Box(*b) for b in data["boxes"])
        sizes = problem.measures.sizes
        return Drawing(graph, data["centres"], sizes, routes, None, boxes, problem.direction)
    if is_in_parts(data):
        from lagen.layered.composite.composition import draw_stored_parts

        # Stored coordinates fit the sizes that the inner parts have with their own routing.
        routed = options if name == "positioned" else replace(options, routing=_PLAIN.routing)
        context = Context(routed, Control(stages))
        drawing = draw_stored_parts(problem, context, partial(_draw_early_stage, name))
        return _marked(drawing, _reversals(drawing)) if name == "acyclic" else drawing
    drawing = _draw_early_stage(name, problem, Context(_PLAIN, Control(stages)))
    return _marked(drawing, data["reversed"]) if name == "acyclic" else drawing


def _draw_early_stage(name: str, problem: Problem, context: Context) -> Drawing:
    stages = context.control.stages
    data = stages[name]
    if name == "acyclic":
        fits, plain = leaves_no_cycle(problem, data), Context(_PLAIN)
        acyclic = Acyclic(**data) if fits else phases.remove_cycles(problem, plain)
        layered = phases.assign_layers(problem, acyclic, plain)
        ordered = _as_written(problem, layered)
    elif name == "layered":
        ordered = _as_written(problem, Layered(**data))
    else:
        ordered = Ordered(**stages["ordered"])
    proper = subdivide(problem, ordered)
    if name == "positioned" and data["room"] != proper.room():
        # A stable layout keeps the components where they were, on common layers.
        proper = subdivide(problem.in_one_piece(), ordered)
    positioned = Positioned(**data) if name == "positioned" else _centred(proper)
    return phases.route_edges(proper, positioned, context)


def _describe_picture(name: str, drawing: Drawing) -> dict[str, Any]:
    """Describe a stage of several parts, each with layers of its own, as they stand together."""
    graph = drawing.graph
    if name == "acyclic":
        return {"edges": _edges(graph, reversed=_reversals(drawing).tolist())}
    x, y = drawing.centres.T
    columns = {"layer": drawing.layers}
    columns |= {"order": drawing.orders} if name != "layered" else {}
    nodes = _nodes(graph, **columns, **({"x": x, "y": y} if name == "positioned" else {}))
    crossings = {"crossings": drawing.metrics["crossings"]} if name == "ordered" else {}
    return {"nodes": nodes, **crossings}


def _reversals(drawing: Drawing) -> Bools:
    assert drawing.reversed is not None
    return drawing.reversed


def _as_written(problem: Problem, layered: Layered) -> Ordered:
    if takes_verticals(problem, layered.layers, problem.dummy_count(layered.layers), _PLAIN):
        return verticals.as_written(problem, layered)
    encoding = encode(problem, layered.layers, layers_are_free=False)
    return encoding.decode(sweep(encoding.ordering_graph, encoding.start, Plan(), Context()))


def _centred(proper: ProperGraph) -> Positioned:
    xs = spaced_out(proper, np.zeros(len(proper.levels)))
    return place(verticals.with_loose_labels(proper), xs, wrap=True)


def _marked(drawing: Drawing, reversed_edges: Bools) -> Drawing:
    edges = [
        replace(edge, attrs=edge.attrs | _REVERSED_STYLE) if is_reversed else edge
        for edge, is_reversed in zip(drawing.graph.edges, reversed_edges.tolist(), strict=True)
    ]
    return replace(drawing, graph=replace(drawing.graph, edges=edges))


def _nodes(graph: Graph, **columns: Any) -> list[dict[str, Any]]:
    rows = zip(graph.nodes, *(column.tolist() for column in columns.values()), strict=True)
    return [{"id": node.id, **dict(zip(columns, row, strict=True))} for node, *row in rows]


def _edges(graph: Graph, **columns: list[Any]) -> list[dict[str, Any]]:
    return [
        {"source": edge.source, "target": edge.target, **dict(zip(columns, row, strict=True))}
        for edge, *row in zip(graph.edges, *columns.values(), strict=True)
    ]
