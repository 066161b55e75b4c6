"""Cycle removal and layering that change as little as they can."""

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.algorithms.digraph import Digraph, push_forward, strong_components
from lagen.algorithms.network_simplex import HARD, Network, minimise
from lagen.layered import phases
from lagen.layered.context import Context
from lagen.layered.incremental.heights import median_move, spare_layers, starts_at_origin
from lagen.layered.incremental.memory import Memory
from lagen.layered.layering.demands import demand_dag, demand_graph, node_layers
from lagen.layered.layering.network_simplex import work_for
from lagen.layered.model.problem import Problem
from lagen.layered.model.stages import Acyclic, Layered

# Moving a known node by one layer outweighs the length of all new edges around it.
_ANCHOR, _HEAVIEST_NEW_EDGE = 1000, 10
# Changing an old edge's span by one layer. Nodes that move together keep their routes among
# themselves, while stretched edges cross what lies between and widen its layers.
_STRETCHES = (1200, 400, 0)
# But most nodes must stay, so the next of those prices is tried if the median one would move by
# more than this share of the drawing's height.
_MOST_MOVE = 0.02


def remove_cycles(memory: Memory, problem: Problem, context: Context) -> Acyclic:
    """Of the edges on cycles, reverse those that point up the earlier layers."""
    if context.options.cycles:
        return phases.remove_cycles(problem, context)
    graph, edges, forced = demand_graph(problem)
    is_known, layers = _set_layers(memory, problem)
    # A new node goes just below its lowest known predecessor, and new nodes in written order.
    places = np.where(is_known, 2 * layers, -1)
    entering = is_known[graph.tails] & ~is_known[graph.heads]
    np.maximum.at(places, graph.heads[entering], places[graph.tails[entering]] + 1)
    places = places * graph.node_count + np.arange(graph.node_count)
    components = strong_components(graph.node_count, graph.tails, graph.heads)
    cyclic = components[graph.tails] == components[graph.heads]
    reversed_edges = np.zeros(len(problem.sources), np.bool_)
    reversed_edges[edges] = (cyclic & (places[graph.tails] > places[graph.heads])) != forced
    return Acyclic(reversed_edges)


def assign_layers(memory: Memory, problem: Problem, acyclic: Acyclic, context: Context) -> Layered:
    """Change the layers of known nodes and the spans of old edges least; keep new edges short."""
    if not context.options.layers_are_free:
        return phases.assign_layers(problem, acyclic, context)
    dag = demand_dag(problem, acyclic.reversed)
    for stretch in _STRETCHES:
        layers = _least_changed(memory, problem, dag, stretch, context)
        if median_move(memory, problem, layers) <= _MOST_MOVE or context.control.stop[0]:
            break
    return Layered(layers)


def _least_changed(
    memory: Memory, problem: Problem, dag: Digraph, stretch: int, context: Context
) -> Ints:
    is_known, layers = _set_layers(memory, problem)
    known, count = is_known.nonzero()[0], dag.node_count
    is_new = ~(is_known[dag.tails] & is_known[dag.heads])
    dag = dag._replace(weights=np.minimum(dag.weights, _HEAVIEST_NEW_EDGE) * is_new)
    feasible = push_forward(layers * is_known, dag.tails, dag.heads, dag.lengths)
    # An extra node stands for layer 0, and a soft arc from it holds each known node in place.
    anchored = dag.extended(1, np.full_like(known, count), known, _ANCHOR, layers[known])
    edges = demand_graph(problem)[1]
    # Arcs that cost nothing either way would only keep the simplex pivoting.
    old = ((memory.route_of[edges] >= 0) & (stretch > 0)).nonzero()[0]
    tails, heads = dag.tails[old], dag.heads[old]
    anchored = anchored.extended(0, tails, heads, stretch, layers[heads] - layers[tails])
    # A new layer on the side of the origin would move the whole drawing, and costs as much.
    everyone, origin = np.arange(count), np.full(count, count)
    spare = spare_layers(memory, problem)
    if starts_at_origin(problem):
        anchored = anchored.extended(0, origin, everyone, 0, -spare)
    else:
        anchored = anchored.extended(0, everyone, origin, 0, 1 - len(memory.layer_ys) - spare)
    penalties = np.repeat(
        (HARD, 2 * _ANCHOR, 2 * stretch, _ANCHOR * len(known) + stretch * len(old)),
        (len(dag.tails), len(known), len(old), count),
    )
    network = Network(anchored.tails, anchored.heads, anchored.lengths, anchored.weights, penalties)
    values = minimise(
        network, np.append(feasible, 0), context.control.stop, work_for(len(penalties))
    )
    return node_layers(problem, values[:count])


def _set_layers(memory: Memory, problem: Problem) -> tuple[Bools, Ints]:
    """Return which rank sets have a known node, and that node's layer."""
    if problem.rank_sets is None:
        return memory.is_known, memory.layers
    sets = problem.rank_sets.sets
    layers = np.full(sets.max() + 1, -1)
    layers[sets[memory.is_known]] = memory.layers[memory.is_known]
    return layers >= 0, layers
