"""Layers for edges that end at a cluster: the whole cluster lies beyond the edge's other end.

``with_tight_clusters`` gives each cluster a top and a bottom node. A *tier arc* leads from the
bottom of an edge's upper end to the top of its lower end.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.algorithms.digraph import Digraph, push_forward, strong_components
from lagen.layered.context import Context
from lagen.layered.layering.demands import (
    demand_dag,
    demand_graph,
    node_layers,
    with_tight_clusters,
)
from lagen.layered.layering.network_simplex import shortest_layers
from lagen.layered.model.problem import Problem
from lagen.layered.model.stages import Acyclic, Layered, Ordered


def acyclic_in_tiers(
    remove_cycles: Callable[[Problem, Context], Acyclic], problem: Problem, context: Context
) -> Acyclic:
    """Remove the cycles, then turn each edge at a cluster the way that parts its tiers."""
    acyclic = remove_cycles(problem, context)
    if context.options.cycles:
        return acyclic
    edges, constraining = _tier_edges(problem), problem.constraining.copy()
    edges = np.concatenate((edges, _rivals(problem, edges)))
    constraining[edges] = False
    plain = demand_dag(replace(problem, constraining=constraining), acyclic.reversed)
    dag, turned = with_tight_clusters(problem, plain), acyclic.reversed.copy()
    choices = [
        _arcs(problem, edges, np.full(len(edges), is_turned), plain.node_count, whole)
        for whole in (True, False)
        for is_turned in (False, True)
    ]
    is_free = _on_no_cycle(dag, choices[0])
    turned[edges[is_free]] = False
    dag = _with(dag, choices[0][:, is_free])
    for place in (~is_free).nonzero()[0].tolist():
        fits = (at for at, arcs in enumerate(choices) if _on_no_cycle(dag, arcs[:, [place]])[0])
        choice = next(fits)
        turned[edges[place]] = choice % 2
        dag = _with(dag, choices[choice][:, [place]])
    return Acyclic(turned)


def layered_in_tiers(
    assign_layers: Callable[[Problem, Acyclic, Context], Layered],
    problem: Problem,
    acyclic: Acyclic,
    context: Context,
) -> Layered:
    """Assign layers, then part the tiers. Where other edges tie two of them, they overlap."""
    layered, options = assign_layers(problem, acyclic, context), context.options
    if options.max_width or options.layering not in (None, "network-simplex"):
        return layered
    plain, edges = demand_dag(problem, acyclic.reversed), _tier_edges(problem)
    dag = with_tight_clusters(problem, plain)
    arcs = _arcs(problem, edges, acyclic.reversed[edges], plain.node_count, True)
    is_free = _on_no_cycle(dag, arcs)
    dag = _with(dag, arcs[:, is_free])
    for place in (~is_free).nonzero()[0].tolist():
        dag = _with(dag, arcs[:, [place]]) if _on_no_cycle(dag, arcs[:, [place]])[0] else dag

    assert problem.clusters
    own = np.zeros(plain.node_count, np.int64)
    own[_sets(problem)] = layered.layers
    rims = np.column_stack(problem.clusters.ranges(layered.layers))[1:].ravel()
    wished = np.concatenate((own, rims))
    layers = push_forward(wished, dag.tails, dag.heads, dag.lengths)
    if (layers != wished).any() and not options.stable:
        layers = shortest_layers(dag, layers, context)
    return Layered(node_layers(problem, layers))


def ordered_in_tiers(
    order_layers: Callable[[Problem, Layered, Context], Ordered],
    problem: Problem,
    layered: Layered,
    context: Context,
) -> Ordered:
    """Order the layers with every node held on its own."""
    options = replace(context.options, rows="keep")
    return order_layers(problem, layered, replace(context, options=options))


def _sets(problem: Problem) -> Ints:
    return problem.rank_sets.sets if problem.rank_sets else np.arange(problem.node_count)


def _tier_edges(problem: Problem) -> Ints:
    """Return the edges that ask for tiers, first those between two clusters."""
    assert problem.cluster_ends is not None
    counts, sets = np.count_nonzero(problem.cluster_ends, axis=0), _sets(problem)
    asks = problem.constraining & (problem.lengths > 0)
    asks &= sets[problem.sources] != sets[problem.targets]
    return np.concatenate([(asks & (counts == count)).nonzero()[0] for count in (2, 1)])


def _rivals(problem: Problem, edges: Ints) -> Ints:
    """Return the plain edges that meet one of these on a cycle, and may be turned in its place."""
    graph, arcs, _ = demand_graph(problem)
    cycles = strong_components(graph.node_count, graph.tails, graph.heads)
    assert problem.cluster_ends is not None
    is_cyclic = cycles[graph.tails] == cycles[graph.heads]
    ends = np.array((graph.tails, graph.heads))
    meets = np.isin(ends, ends[:, is_cyclic & np.isin(arcs, edges)]).any(axis=0)
    rivals: Ints = arcs[is_cyclic & meets & ~problem.cluster_ends[:, arcs].any(axis=0)]
    return rivals


def _arcs(problem: Problem, edges: Ints, turned: Bools, first_top: int, whole: bool) -> Ints:
    """Return rows of tails, heads and lengths: tier arcs if ``whole``, and else between nodes."""
    assert problem.cluster_ends is not None
    nodes = _sets(problem)[np.array((problem.sources[edges], problem.targets[edges]))]
    clusters = problem.cluster_ends[:, edges] * whole
    nodes, clusters = (np.where(turned, ends[::-1], ends) for ends in (nodes, clusters))
    rims = first_top + 2 * (clusters - 1) + np.array([[1], [0]])
    return np.vstack((np.where(clusters > 0, rims, nodes), problem.lengths[edges]))


def _with(dag: Digraph, arcs: Ints) -> Digraph:
    return dag.extended(0, arcs[0], arcs[1], 0, arcs[2])


def _on_no_cycle(dag: Digraph, arcs: Ints) -> Bools:
    joined = _with(dag, arcs)
    components = strong_components(joined.node_count, joined.tails, joined.heads)
    is_free: Bools = components[arcs[0]] != components[arcs[1]]
    return is_free
