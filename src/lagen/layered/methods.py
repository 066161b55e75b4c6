"""The methods of each phase, by name. Each lives in its phase's folder and is imported on use."""

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.layered.context import Context
from lagen.layered.options import (
    CyclesMethod,
    LayeringMethod,
    OrderingMethod,
    PositioningMethod,
    RoutingMethod,
)

if TYPE_CHECKING:
    from lagen.algorithms.digraph import Digraph
    from lagen.layered.model.dummies import Arrangement
    from lagen.layered.model.proper_graph import ProperGraph
    from lagen.layered.model.stages import Positioned
    from lagen.layered.ordering.model.ordering_graph import OrderingGraph
    from lagen.layered.routing.routes import Routes

#: ``reversed_arcs`` marks arcs whose reversal leaves no cycle.
Cycles: TypeAlias = Callable[["Digraph", Context], Bools]
#: ``assign_layers`` gives the nodes of a DAG layers so that each arc spans its least length.
Layering: TypeAlias = Callable[["Digraph", Context], Ints]
#: ``arrange`` orders each level, within the ordering graph's rules. Only free nodes change level.
Ordering: TypeAlias = Callable[["OrderingGraph", "Arrangement", Context], "Arrangement"]
#: ``assign_x`` gives each slot an x that keeps the proper graph's spacing.
Positioning: TypeAlias = Callable[["ProperGraph", Context], Floats]
#: ``route`` draws every edge from outline to outline, and places the edges' labels.
Routing: TypeAlias = Callable[["ProperGraph", "Positioned", Context], "Routes"]


def cycles(name: CyclesMethod | None) -> Cycles:
    match name:
        case None:
            from lagen.layered.cycles.automatic import reversed_arcs
        case "eades-lin-smyth":
            from lagen.layered.cycles.eades_lin_smyth import reversed_arcs
        case "greedy":
            from lagen.layered.cycles.greedy import reversed_arcs
        case "berger-shor":
            from lagen.layered.cycles.berger_shor import reversed_arcs
        case "exact":
            from lagen.layered.cycles.exact import reversed_arcs
        case "breadth-first":
            from lagen.layered.cycles.breadth_first import reversed_arcs
        case "colouring":
            from lagen.layered.cycles.colouring import reversed_arcs
    return reversed_arcs


def layering(name: LayeringMethod | None) -> Layering:
    match name:
        case "network-simplex" | None:
            from lagen.layered.layering.network_simplex import assign_layers
        case "longest-path":
            from lagen.layered.layering.longest_path import assign_layers
        case "shortest-longest-edge":
            from lagen.layered.layering.shortest_longest_edge import assign_layers
        case "list-scheduling":
            from lagen.layered.layering.list_scheduling import assign_layers
        case "coffman-graham":
            from lagen.layered.layering.coffman_graham import assign_layers
    return assign_layers


def ordering(name: OrderingMethod | None) -> Ordering:
    arrange: Ordering
    match name:
        case "reinsertion" | None:
            from lagen.layered.ordering.reinsertion.method import arrange
        case "barycenter":
            from lagen.layered.ordering.barycenter import arrange
        case "median":
            from lagen.layered.ordering.median import arrange
        case "greedy-switch":
            from lagen.layered.ordering.greedy_switch import arrange
        case "sifting":
            from lagen.layered.ordering.sifting import arrange
        case "exact-sweep":
            from lagen.layered.ordering.exact_sweep import arrange
        case "exact":
            from lagen.layered.ordering.exact.method import arrange
    return arrange


def positioning(name: PositioningMethod | None) -> Positioning:
    match name:
        case None:
            from lagen.layered.positioning.automatic import assign_x
        case "gansner":
            from lagen.layered.positioning.gansner import assign_x
        case "brandes-koepf":
            from lagen.layered.positioning.brandes_koepf import assign_x
        case "priority":
            from lagen.layered.positioning.priority import assign_x
        case "quadratic":
            from lagen.layered.positioning.quadratic import assign_x
    return assign_x


def routing(name: RoutingMethod) -> Routing:
    route: Routing
    match name:
        case "spline":
            from lagen.layered.routing.spline.method import route
        case "polyline":
            from lagen.layered.routing.polyline import route
        case "straight":
            from lagen.layered.routing.straight import route
        case "orthogonal":
            from lagen.layered.routing.orthogonal import route
    return route
