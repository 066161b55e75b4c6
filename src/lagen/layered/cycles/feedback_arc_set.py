"""The minimum weighted feedback arc set, solved apart on each strongly connected component."""

from typing import Any

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.algorithms.digraph import Digraph, group_by, push_forward, strong_components
from lagen.layered.context import Context
from lagen.layered.cycles import eades_lin_smyth
from lagen.model.control import Control
from lagen.solvers.anytime import Anytime, Part, fingerprint
from lagen.solvers.linear_order.preferences import Preferences, make_preferences, positions
from lagen.solvers.linear_order.solver import OrderSearch, solve_all
from lagen.solvers.options import ExactOptions

_ARC_BYTES = 200


def solve_feedback_arcs(
    graph: Digraph, options: ExactOptions, control: Control, fixed_cost: int = 0
) -> tuple[Bools, dict[str, Any]]:
    """Mark the lightest arcs found whose reversal leaves no cycle, and return their bounds."""
    components = strong_components(graph.node_count, graph.tails, graph.heads)
    cyclic = np.flatnonzero(components[graph.tails] == components[graph.heads])
    labels, owners = np.unique(components[graph.tails[cyclic]], return_inverse=True)
    starts, listed = group_by(owners, len(labels))
    depths = _greedy_depths(graph)
    pieces = [_Component(graph, arcs, depths) for arcs in np.split(cyclic[listed], starts[1:])[:-1]]
    with Anytime(control, options, [piece.part for piece in pieces], fixed_cost) as anytime:
        searches = [
            OrderSearch(piece.preferences, piece.offset, anytime, piece.part)
            for piece in pieces
            if anytime.wants(piece.part)
            and anytime.fits(0, extra_bytes=_ARC_BYTES * len(piece.arcs))
        ]
        solve_all(searches)
    backward = np.zeros(len(graph.tails), bool)
    for piece in pieces:
        backward[piece.arcs] = piece.backward(piece.part.solution)
    return backward, anytime.bounds()


class _Component:
    """A strongly connected component, on its own node numbers."""

    def __init__(self, graph: Digraph, arcs: Ints, depths: Ints) -> None:
        self.arcs, weights = arcs, graph.weights[arcs]
        self._weights = weights
        nodes, ends = np.unique([graph.tails[arcs], graph.heads[arcs]], return_inverse=True)
        self.tails, self.heads = ends.reshape(2, -1)
        self.preferences = _net_arcs(len(nodes), self.tails, self.heads, weights)
        #: Of two opposite arcs, the weight of the lighter one is lost in any order.
        self.offset = int(weights.sum() - self.preferences.weights.sum()) // 2
        order = np.argsort(depths[nodes], kind="stable")
        cost = self.offset + self.preferences.cost(order)
        key = fingerprint(self.tails, self.heads, weights)
        self.part = Part(key, cost, order, self.offset, self._recount)

    def backward(self, order: Ints) -> Bools:
        """Mark the arcs that point back in an order of the nodes."""
        position = positions(order)
        return np.greater(position[self.tails], position[self.heads])

    def _recount(self, order: Ints) -> int:
        return int(self._weights[self.backward(order)].sum())


def _net_arcs(count: int, tails: Ints, heads: Ints, weights: Ints) -> Preferences:
    """Leave one arc between two nodes, weighing what its direction has over the other."""
    names = np.minimum(tails, heads) * count + np.maximum(tails, heads)
    names, pair = np.unique(names, return_inverse=True)
    net = np.bincount(pair, np.where(tails < heads, weights, -weights)).astype(np.int64)
    low, high, net = names[net != 0] // count, names[net != 0] % count, net[net != 0]
    return make_preferences(
        count, np.where(net > 0, low, high), np.where(net > 0, high, low), np.abs(net)
    )


def _greedy_depths(graph: Digraph) -> Ints:
    dag = graph.reversing(eades_lin_smyth.reversed_arcs(graph, Context()))
    ones = np.ones_like(dag.tails)
    return push_forward(np.zeros(graph.node_count, np.int64), dag.tails, dag.heads, ones)
