"""The layered layout, from graph to drawing."""

import time
from functools import partial

import numpy as np

from lagen.appearance.annotate import annotate
from lagen.appearance.support import warn_unsupported
from lagen.drawing import Drawing
from lagen.layered.composite.choice import draw_whole_or_in_parts
from lagen.layered.context import Context
from lagen.layered.deadline import start_clock
from lagen.layered.free_ports import draw_with_free_ports
from lagen.layered.model.problem import Problem, make_problem
from lagen.layered.options import LayeredOptions
from lagen.layered.resuming import PHASES
from lagen.layered.steps import Steps
from lagen.model.control import Control
from lagen.model.drawing import Paths
from lagen.model.graph import Graph


def run(
    graph: Graph,
    options: LayeredOptions,
    control: Control,
    verticals: bool = True,
    began: float | None = None,
) -> Drawing:
    """Run the phases that ``control`` holds no stage for, and report each to it.

    Without ``verticals``, long edges are chains of dummies however many those are. The time limit
    counts from ``began`` on the monotonic clock, or from now.
    """
    began = time.monotonic() if began is None else began
    warn_unsupported(graph)
    problem = make_problem(graph, options)
    if not graph.nodes:
        return _empty_drawing(problem, control)

    def five_steps(part: Problem, context: Context) -> Drawing:
        steps = Steps(part, context, began, verticals)
        acyclic = steps.remove_cycles()
        layered = steps.assign_layers(acyclic)
        ordered = steps.order_layers(layered)
        positioned = steps.assign_coordinates(ordered)
        return steps.route_edges(ordered, positioned)

    start_clock(began, options.time_limit, control)
    draw = partial(draw_with_free_ports, five_steps)
    return draw_whole_or_in_parts(problem, Context(options, control), draw)


def _empty_drawing(problem: Problem, control: Control) -> Drawing:
    for name in PHASES:
        control.stage(name, {}, 0.0)
    nowhere, nothing = np.zeros((0, 2)), np.zeros(0, np.int64)
    drawing = Drawing(
        problem.graph,
        nowhere,
        nowhere,
        Paths.from_lists([]),
        direction=problem.direction,
        layers=nothing,
        orders=nothing,
        reversed=nothing > 0,
        known_metrics={"crossings": 0},
    )
    return annotate(drawing)
