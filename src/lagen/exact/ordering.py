"""The job kind ``ordering``."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from lagen.algorithms.arrays import Ints
from lagen.drawing import Drawing
from lagen.exact.drawn import finished, stored_or_made
from lagen.exact.options import OrderingOptions
from lagen.layered import job as layered_job
from lagen.layered import phases
from lagen.layered.context import Context
from lagen.layered.model import attributes
from lagen.layered.model.problem import Problem, make_problem
from lagen.layered.model.stages import Acyclic, Layered, Ordered
from lagen.layered.ordering.exact.solver import solve_ordering
from lagen.layered.ordering.model.encoding import Encoding, encode
from lagen.model.control import Control, StageData
from lagen.model.graph import Edge, Graph, Node
from lagen.model.limits import enforce
from lagen.solvers import anytime
from lagen.solvers.stoppable import cut_short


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
    encoding = encode(problem, layered.layers, layers_are_free=False, only_certain=True)
    stages = {"acyclic": acyclic._asdict(), "layered": layered._asdict()}
    layering = options.layering or "network-simplex"

    def drawn(ordered: Ordered) -> Drawing:
        chosen = stages | {"ordered": ordered._asdict()}
        return finished(graph, chosen, {}, options, control, layering=layering)

    drawings, doubt = [], _why_unbounded(encoding, options)
    if doubt or not _counts_all(problem, layered.layers):
        # The heuristic also weighs the crossings that are only likely, and may well draw fewer.
        search = partial(phases.order_layers, problem, layered)
        chosen = options.for_layout(time_limit=None, layering=layering)
        drawings.append(drawn(cut_short(control, lambda own: search(Context(chosen, own)))))
    real_cost = _crossings(drawings[0]) if drawings else None
    reported = anytime.Silent(control) if doubt else control
    arrangement, counted = solve_ordering(
        encoding.ordering_graph, encoding.start, options, reported, real_cost
    )
    drawing = min([drawn(encoding.decode(arrangement)), *drawings], key=_crossings)
    bounds = _drawn_bounds(counted, _crossings(drawing), doubt)
    if drawings or bounds != counted:
        control.bounds(bounds["lower"], bounds["upper"])
    return replace(drawing, extras={**drawing.extras, "bounds": bounds})


def _crossings(drawing: Drawing) -> int:
    return int(drawing.metrics["crossings"])


def _counts_all(problem: Problem, layers: Ints) -> bool:
    """Say whether the order alone tells the crossings of the drawing."""
    measures = problem.measures
    return not (measures.tail_ports or measures.head_ports or problem.flat_edges(layers).size)


def _why_unbounded(encoding: Encoding, options: OrderingOptions) -> str | None:
    """Name what lets a drawing have fewer crossings than the solver counts, if anything does."""
    problem, graph = encoding.problem, encoding.problem.graph
    if problem.clusters and any(edge.attrs.keys() & {"lhead", "ltail"} for edge in graph.edges):
        return "edges that end at a cluster are not modelled"
    if problem.clusters and encoding.has_contradictions:
        return "the order asked for does not fit the clusters"
    if (options.routing or attributes.routing(graph)) == "straight":
        # Such an edge may pass through a node, and so between the node's edges.
        ordering_graph = encoding.ordering_graph
        is_long = ordering_graph.spans(encoding.levels)[encoding.link_of] > 1
        if is_long.any() or ordering_graph.flats.size or ordering_graph.ports.any():
            return "straight routes are modelled only from layer to layer, without ports"
    return None


def _drawn_bounds(counted: Mapping[str, Any], drawn: int, doubt: str | None) -> dict[str, Any]:
    """Turn the bounds on what the solver counts into bounds on what is drawn."""
    if doubt is None and drawn < counted["lower"]:
        doubt = "the routes avoid crossings that the order has"
    lower = 0 if doubt else counted["lower"]
    bounds: dict[str, Any] = {"lower": lower, "upper": drawn, "optimal": lower == drawn}
    if lower < drawn:
        routes = "the routes add crossings that the order does not tell"
        bounds["reason"] = doubt or counted.get("reason", routes)
    return bounds


def describe_stage(
    graph: Graph, options: OrderingOptions, name: str, stages: Mapping[str, StageData]
) -> dict[str, Any]:
    """Return a stage of the layering as a layered job does, or the stored bounds and order."""
    if name not in anytime.STAGES:
        return layered_job.describe_stage(graph, options.for_layout(), name, stages)
    described = anytime.describe(name, stages)
    if name == "solution":
        drawn = draw_stage(graph, options, name, stages).to_dict()
        described["bounds"] = {key: drawn["bounds"][key] for key in described["bounds"]}
        described["nodes"] = [
            {key: node[key] for key in ("id", "layer", "order")} for node in drawn["nodes"]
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
