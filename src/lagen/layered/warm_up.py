"""Runs that load or compile the kernels of the default methods."""

import numpy as np

from lagen.algorithms.primal_dual import shorten
from lagen.layered import phases
from lagen.layered.context import Context
from lagen.layered.layering.demands import demand_graph
from lagen.layered.linear_segments import phases as verticals
from lagen.layered.model.problem import Problem, make_problem
from lagen.layered.model.stages import Layered, Ordered
from lagen.layered.options import LayeredOptions
from lagen.layered.ordering.model.crossings import crossings_by_level
from lagen.layered.ordering.model.encoding import encode
from lagen.layered.ordering.model.hierarchy import make_hierarchy
from lagen.layered.ordering.reinsertion.batches import descend
from lagen.layered.ordering.reinsertion.compaction import compact
from lagen.layered.ordering.reinsertion.written_order import as_written
from lagen.layered.pipeline import run
from lagen.layered.positioning import trees
from lagen.layered.subdivision import subdivide
from lagen.model.control import Control
from lagen.model.graph import Edge, Graph, Node, Subgraph


def warm_up() -> None:
    earlier, changed = run(_sample(), LayeredOptions(), Control()).to_dict(), _sample()
    changed.edges.append(Edge("b", "c"))
    run(changed, LayeredOptions(stable=True), Control(previous=earlier))
    clustered = _sample()
    clustered.subgraphs.append(Subgraph("cluster", ["a", "d"]))
    run(clustered, LayeredOptions(effort="fast"), Control())
    warm_up_late_phases()
    encoding = encode(make_problem(_sample(), LayeredOptions()), np.arange(6), layers_are_free=True)
    alone, meter = Context(LayeredOptions(threads=1)), np.zeros(1, np.int64)
    descend(encoding.ordering_graph, encoding.start, 1, 0.0, alone, meter)
    dag = demand_graph(make_problem(_sample(), LayeredOptions()))[0]
    shorten(dag.reversing(dag.tails > dag.heads), np.arange(dag.node_count), Control().stop, 100)


def warm_up_late_phases() -> None:
    """Run what a layout reaches after its sweeps and its first annealing, without those two."""
    problem, layered = (
        make_problem(_sample(), LayeredOptions()),
        Layered(np.array((0, 1, 1, 3, 3, 3))),
    )
    encoding = encode(problem, layered.layers, layers_are_free=True)
    proper = subdivide(problem, encoding.decode(encoding.start))
    for options in (
        LayeredOptions(),
        LayeredOptions(positioning="gansner"),
        LayeredOptions(positioning="brandes-koepf", routing="straight"),
    ):
        context = Context(options)
        _ = phases.route_edges(proper, phases.assign_coordinates(proper, context), context).metrics
    trees.assign_x(subdivide(*_one_edge()))
    hierarchy = make_hierarchy(encoding.ordering_graph, encoding.start)
    crossings = int(crossings_by_level(hierarchy, encoding.ordering_graph).sum())
    compact(hierarchy, encoding.ordering_graph, crossings, Context())
    as_written(encoding.ordering_graph, encoding.start)
    verticals.order_layers(problem, layered, Context())


def _one_edge() -> tuple[Problem, Ordered]:
    problem = make_problem(Graph([Node("a"), Node("b")], [Edge("a", "b")]), LayeredOptions())
    encoding = encode(problem, np.arange(2), layers_are_free=True)
    return problem, encoding.decode(encoding.start)


def _sample() -> Graph:
    names = "abcdef"
    edges = [Edge(a, b) for a in names[:3] for b in names[3:]] + [Edge("d", "a"), Edge("a", "b")]
    return Graph([Node(name) for name in names], edges)
