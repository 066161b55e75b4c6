"""The job kind ``ordering``."""

import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from lagen.drawing import Drawing
from lagen.errors import LagenWarning
from lagen.exact.drawn import finished, stored_or_made
from lagen.exact.options import OrderingOptions
from lagen.layered import job as layered_job
from lagen.layered import phases
from lagen.layered.model.problem import make_problem
from lagen.layered.model.stages import Acyclic, Layered
from lagen.layered.ordering.exact.solver import solve_ordering
from lagen.layered.ordering.model.encoding import encode
from lagen.model.control import Control, StageData
from lagen.model.graph import Edge, Graph, Node
from lagen.model.limits import enforce
from lagen.solvers import anytime


def run(graph: Graph, options: OrderingOptions, control: Control) -> Drawing:
    """Assign layers, order them exactly, and draw the best order found."""
    control.limit_time(options.time_limit)
    if not graph.nodes:
        with anytime.Anytime(control, options, []) as empty:
            return finished(graph, {}, {"bounds": empty.bounds()}, options, control)
    problem = make_problem(graph, options.for_layout())
    control.progress("assigning layers", 0.0)
    acyclic = stored_or_made(Acyclic, partial(phases.remove_cycles, problem), options, control)
    assign_layers = partial(phases.assign_layers, problem, acyclic)
    layered = stored_or_made(Layered, assign_layers, options, control)
    enforce("dummies", problem.dummy_count(layered.layers))
    encoding = encode(problem, layered.layers, layers_are_free=False)
    # Only edges count, not the links that stand for the borders of clusters and for flat edges.
    weights = np.bincount(encoding.link_of, minlength=len(encoding.ordering_graph.weights))
    ordering_graph = encoding.ordering_graph._replace(weights=weights)
    arrangement, bounds = solve_ordering(ordering_graph, encoding.start, options, control)
    stages = {
        "acyclic": acyclic._asdict(),
        "layered": layered._asdict(),
        "ordered": encoding.decode(arrangement)._asdict(),
    }
    layering = options.layering or "network-simplex"
    drawing = finished(graph, stages, {"bounds": bounds}, options, control, layering=layering)
    if (drawn := drawing.metrics["crossings"]) != bounds["upper"]:
        counted = "the bounds count only crossings of edges between layers, from centre to centre"
        warnings.warn(f"{counted}; with flat edges and ports there are {drawn}", LagenWarning, 2)
    return drawing


def describe_stage(
    graph: Graph, options: OrderingOptions, name: str, stages: Mapping[str, StageData]
) -> dict[str, Any]:
    """Return a stage of the layering as a layered job does, or the stored bounds and order."""
    if name not in anytime.STAGES:
        return layered_job.describe_stage(graph, options.for_layout(), name, stages)
    described = anytime.describe(name, stages)
    if name == "solution":
        nodes = draw_stage(graph, options, name, stages).to_dict()["nodes"]
        described["nodes"] = [
            {key: node[key] for key in ("id", "layer", "order")} for node in nodes
        ]
    return described


def draw_stage(
    graph: Graph, options: OrderingOptions, name: str, stages: Mapping[str, StageData]
) -> Drawing:
    """Draw a stage of the layering, or else the stored solution: cuts have no picture."""
    if name not in anytime.STAGES:
        return layered_job.draw_stage(graph, options.for_layout(), name, stages)
    return run(graph, options, anytime.replay(stages))


def warm_up() -> None:
    """Load or compile the kernels, on a graph whose optimum only the LP proves."""
    edges = [Edge(*ends) for ends in ("ab", "ac", "ad", "eb", "fc", "gd", "eh", "fi", "gj")]
    run(Graph([Node(name) for name in "abcdefghij"], edges), OrderingOptions(), Control())
