"""The five phases, each a function from one stage to the next."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lagen.drawing import Drawing
from lagen.layered import methods
from lagen.layered.context import Context
from lagen.layered.finishing import finish
from lagen.layered.layering.demands import (
    demand_dag,
    demand_graph,
    node_layers,
    with_tight_clusters,
)
from lagen.layered.model import attributes
from lagen.layered.model.problem import Problem
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Acyclic, Layered, Ordered, Positioned
from lagen.layered.ordering.model.encoding import encode
from lagen.layered.positioning.placement import place


def remove_cycles(problem: Problem, context: Context) -> Acyclic:
    graph, edges, forced = demand_graph(problem)
    reversed_edges = np.zeros(len(problem.sources), np.bool_)
    marked = methods.cycles(context.options.cycles)(graph, context)
    if rank_sets := problem.rank_sets:
        marked &= (graph.tails != rank_sets.first) & (graph.heads != rank_sets.last)
    reversed_edges[edges] = marked != forced
    return Acyclic(reversed_edges)


def assign_layers(problem: Problem, acyclic: Acyclic, context: Context) -> Layered:
    options = context.options
    method = options.layering or ("coffman-graham" if options.max_width else "network-simplex")
    dag = demand_dag(problem, acyclic.reversed)
    if method == "network-simplex":
        dag = with_tight_clusters(problem, dag)
    return Layered(node_layers(problem, methods.layering(method)(dag, context)))


def order_layers(problem: Problem, layered: Layered, context: Context) -> Ordered:
    encoding = encode(problem, layered.layers, context.options.layers_are_free)
    arrange = methods.ordering(context.options.ordering)
    return encoding.decode(arrange(encoding.ordering_graph, encoding.start, context))


def assign_coordinates(proper: ProperGraph, context: Context) -> Positioned:
    xs = methods.positioning(context.options.positioning)(proper, context)
    return place(proper, xs, wrap=context.options.layers_are_free)


def route_edges(
    proper: ProperGraph, positioned: Positioned, context: Context, in_place: bool = False
) -> Drawing:
    method = context.options.routing or attributes.routing(proper.problem.graph)
    routes = methods.routing(method)(proper, positioned, context)
    return finish(proper, routes.positioned or positioned, routes, context.options, in_place)


class Phases(NamedTuple):
    """The phases, some of which a stable, a bundled or a very large layout replaces."""

    remove_cycles: Callable[[Problem, Context], Acyclic] = remove_cycles
    assign_layers: Callable[[Problem, Acyclic, Context], Layered] = assign_layers
    order_layers: Callable[[Problem, Layered, Context], Ordered] = order_layers
    assign_coordinates: Callable[[ProperGraph, Context], Positioned] = assign_coordinates
    route_edges: Callable[[ProperGraph, Positioned, Context, bool], Drawing] = route_edges
