"""The job kind ``feedback-arcs``."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.drawing import Drawing
from lagen.errors import InputError, LagenWarning
from lagen.exact.drawn import finished
from lagen.exact.options import FeedbackArcsOptions
from lagen.layered import job as layered_job
from lagen.layered.cycles.feedback_arc_set import solve_feedback_arcs
from lagen.layered.layering.demands import demand_graph
from lagen.layered.model.attributes import number
from lagen.layered.model.problem import make_problem
from lagen.model.control import Control, StageData
from lagen.model.graph import Edge, Graph, Node
from lagen.solvers import anytime

_MOST_DECIMALS = 6
# Every sum of weights stays exact as a float.
_MOST_UNITS = 2**50


def run(graph: Graph, options: FeedbackArcsOptions, control: Control) -> Drawing:
    """Solve, going on from the stored solution and cuts, and lay the graph out."""
    reversed_edges, extras = _solve(graph, options, control)
    return finished(graph, {"acyclic": {"reversed": reversed_edges}}, extras, options, control)


def describe_stage(
    graph: Graph, options: FeedbackArcsOptions, name: str, stages: Mapping[str, StageData]
) -> dict[str, Any]:
    """Return what is stored of the cuts, or the stored feedback arcs and their bounds."""
    extras = _solve(graph, options, anytime.replay(stages))[1] if name == "solution" else {}
    return extras | anytime.describe(name, stages)


def draw_stage(
    graph: Graph, options: FeedbackArcsOptions, name: str, stages: Mapping[str, StageData]
) -> Drawing:
    """Draw the stored solution with its arcs marked, whichever stage is asked for."""
    acyclic = {"reversed": _solve(graph, options, anytime.replay(stages))[0]}
    return layered_job.draw_stage(graph, options.for_layout(), "acyclic", {"acyclic": acyclic})


def warm_up() -> None:
    """Load or compile the kernels."""
    edges = [Edge(*ends) for ends in ("ab", "bc", "ca")]
    run(Graph([Node(name) for name in "abc"], edges), FeedbackArcsOptions(), Control())


def _solve(
    graph: Graph, options: FeedbackArcsOptions, control: Control
) -> tuple[Bools, dict[str, Any]]:
    """Return the edges to reverse, and the result's own fields."""
    control.limit_time(options.time_limit)
    demands, edges, forced = demand_graph(make_problem(graph, options.for_layout()))
    weights, unit = _whole_weights(graph)
    # Arcs into the first layer and out of the last come reversed, and lie on no cycle.
    backward, bounds = solve_feedback_arcs(
        demands._replace(weights=weights[edges]), options, control, weights[edges][forced].sum()
    )
    reversed_edges = np.zeros(len(graph.edges), bool)
    reversed_edges[edges] = backward != forced
    arcs = [[graph.edges[e].source, graph.edges[e].target] for e in np.flatnonzero(reversed_edges)]
    return reversed_edges, {"bounds": bounds, "feedback_arcs": arcs, "weight_unit": unit}


def _whole_weights(graph: Graph) -> tuple[Ints, float]:
    """Return the edges' weights as multiples of the largest power of ten, up to 1, that will do."""
    weights = np.array(
        [
            number(e.attrs, "weight", 1, f"the edge {e.source!r} -> {e.target!r}")
            for e in graph.edges
        ]
    )
    if not weights.sum() <= _MOST_UNITS:
        raise InputError(f"the weights of the edges add up to more than {_MOST_UNITS:.3g}")
    decimals = 0
    while not np.array_equal(weights.round(decimals), weights):
        if decimals == _MOST_DECIMALS or weights.sum() * 10 ** (decimals + 1) > _MOST_UNITS:
            warnings.warn(f"edge weights are rounded to {decimals} decimals", LagenWarning, 2)
            break
        decimals += 1
    return np.rint(weights * 10**decimals).astype(np.int64), 10**-decimals
