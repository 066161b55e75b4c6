"""The layering with the least weighted edge length (Gansner, Koutsofios, North, Vo, 1993)."""

import numpy as np

from lagen.algorithms.arrays import Ints, filled
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import (
    Digraph,
    connected_components,
    from_zero,
    group_ends,
    push_forward,
)
from lagen.algorithms.network_simplex import HARD, Network, minimise
from lagen.algorithms.primal_dual import shorten
from lagen.layered.context import Context

# Enough for the optimum on tens of thousands of nodes; beyond, time stays linear in the size.
_BASE_WORK, _WORK_PER_ARC = 30_000_000, 1_000
# From this many arcs on, the primal-dual method is tried first.
_MANY_ARCS = 20_000
_FARTHEST_BALANCING = 64


def assign_layers(dag: Digraph, context: Context) -> Ints:
    """Minimise the weighted length of the arcs, then even out the layers at no cost."""
    count = dag.node_count
    longest = push_forward(np.zeros(count, np.int64), dag.tails, dag.heads, dag.lengths)
    by_node = group_ends(dag.tails, dag.heads, count)
    layers = shortest_layers(dag, longest, context, by_node)
    layers = from_zero(layers, connected_components(count, dag.tails, dag.heads))
    _balance(dag, *by_node, layers)
    return layers


def shortest_layers(
    dag: Digraph, feasible: Ints, context: Context, by_node: tuple[Ints, Ints] | None = None
) -> Ints:
    """Shorten the arcs from a feasible layering. The result may start at any number."""
    stop, work = context.control.stop, work_for(len(dag.tails))
    # What only weightless arcs hold would drift away there; the simplex keeps it close.
    if len(dag.tails) >= _MANY_ARCS and dag.weights.all():
        feasible, is_optimal = shorten(dag, feasible, stop, work)
        if is_optimal:
            return feasible
    hard = filled(len(dag.tails), HARD)
    network = Network(dag.tails, dag.heads, dag.lengths, dag.weights, hard)
    return minimise(network, feasible, stop, work, by_node=by_node)


def work_for(arcs: int) -> int:
    """Return the most work that a layering with this many arcs may take."""
    return _BASE_WORK + _WORK_PER_ARC * arcs


@kernel
def _balance(dag: Digraph, starts: Ints, ends: Ints, layers: Ints) -> None:
    """Move each node that is pulled equally both ways to the emptiest layer open to it."""
    arcs, deepest = len(dag.tails), 0
    for layer in layers:
        deepest = max(deepest, layer)
    loads = np.zeros(deepest + 1, np.int64)
    for node in range(len(layers)):
        loads[layers[node]] += dag.widths[node]
    for node in range(len(layers)):
        pull = felt = 0
        first, last = -1, len(loads)
        for end in ends[starts[node] : starts[node + 1]]:
            arc = end if end < arcs else end - arcs
            felt += dag.weights[arc]
            if end < arcs:
                pull += dag.weights[arc]
                last = min(last, layers[dag.heads[arc]] - dag.lengths[arc])
            else:
                pull -= dag.weights[arc]
                first = max(first, layers[dag.tails[arc]] + dag.lengths[arc])
        if pull != 0 or felt == 0:
            continue
        loads[layers[node]] -= dag.widths[node]
        for layer in range(first, min(last, first + _FARTHEST_BALANCING) + 1):
            if loads[layer] < loads[layers[node]]:
                layers[node] = layer
        loads[layers[node]] += dag.widths[node]
