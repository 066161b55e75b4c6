"""Turning a layered problem into an ordering graph, and an arrangement of it back into a stage."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.digraph import from_zero, ranges
from lagen.layered.model.dummies import Arrangement, dummies_of
from lagen.layered.model.problem import Problem
from lagen.layered.model.stages import Ordered
from lagen.layered.ordering.model.constraint_nodes import ConstraintNodes, link_precedences
from lagen.layered.ordering.model.ordering_graph import FREE, SIDEWAYS, UNRULED, OrderingGraph

# Keeps the keys of different components apart, should they ever be read as one.
_COMPONENT_STRIDE = 2.0**26


class Encoding(NamedTuple):
    """An ordering graph whose first nodes are the problem's, with the components stacked."""

    problem: Problem
    ordering_graph: OrderingGraph
    levels: Ints
    layers_are_free: bool
    #: The edges between layers, and the link that stands for each.
    edges: Ints
    link_of: Ints
    #: Each cluster's topmost left wall. Its right wall and then those of lower levels follow.
    first_walls: Ints

    @property
    def start(self) -> Arrangement:
        """The slots in the order in which they were written."""
        return Arrangement(self.levels, self.ordering_graph.written_order(self.levels))

    def decode(self, arrangement: Arrangement) -> Ordered:
        """Keep what is drawn, and close up the layers that a search has left without a node."""
        problem, (levels, keys) = self.problem, arrangement
        own, components = levels[: problem.node_count], problem.components
        kept = np.ones(levels.max() + 1, np.bool_)
        if self.layers_are_free and problem.lengths.max(initial=0) <= 1:
            kept = np.bincount(own, minlength=len(kept)) > 0
        is_bare = len(levels) == len(own) and len(self.link_of) == len(self.ordering_graph.weights)
        if is_bare and kept.all() and not components.any():
            return Ordered(own - own.min(), keys[: len(own)], keys[len(own) :], np.zeros((0, 2)))
        shifts = np.zeros(len(kept))
        if components.any():
            shifts[own] = components + 1.0
            latest = np.maximum.accumulate((shifts > 0) * np.arange(len(kept)))
            shifts = shifts[latest] * _COMPONENT_STRIDE

        spans = self.ordering_graph.spans(levels)
        passed = ranges(
            levels[self.ordering_graph.ends[0, self.link_of]] + 1, spans[self.link_of] - 1
        )
        bends = keys[dummies_of(self.link_of, len(levels), spans)] + shifts[passed]
        walls = np.zeros((0, 2))
        if problem.clusters:
            tops, bottoms = (edge[1:] for edge in problem.clusters.spans(own))
            held = ranges(tops, bottoms - tops + 1)
            lefts = (self.first_walls - 2 * levels[self.first_walls]).repeat(bottoms - tops + 1)
            walls = keys.take(np.add.outer(lefts + 2 * held, (0, 1))) + shifts[held, None]
            walls = walls[kept[held]]
        layers = from_zero(kept.cumsum()[own], components)
        return Ordered(layers, keys[: len(own)] + shifts[own], bends[kept[passed]], walls)


def encode(problem: Problem, layers: Ints, layers_are_free: bool) -> Encoding:
    """Merge parallel edges into links, and add the nodes and links that express the rules."""
    count, flat_edges = problem.node_count, problem.flat_edges(layers)
    needs_constraint_nodes = bool(problem.clusters or len(flat_edges))
    levels = layers + problem.stack(layers, int(needs_constraint_nodes))[problem.components]
    edges, uppers, lowers = problem.downward(layers)
    precedences = link_precedences(problem, layers, edges)
    pairs = np.where(precedences.max(axis=0) == UNRULED, uppers * count + lowers, -1 - edges)
    firsts, link_of = _first_of_equals(pairs)
    lengths = np.ones(len(firsts), np.int64)
    np.maximum.at(lengths, link_of, (problem.lengths * problem.constraining)[edges])
    pulls = np.bincount(link_of, (problem.weights * problem.constraining)[edges])

    rank_sets = problem.rank_sets
    layers_are_free &= rank_sets is None or rank_sets.first == rank_sets.last
    freedom = np.full(count, FREE if layers_are_free else SIDEWAYS)
    if rank_sets:
        freedom[rank_sets.is_tied] = SIDEWAYS
    zeros = np.zeros(count, np.int64)
    ordering_graph = OrderingGraph(
        np.array((uppers[firsts], lowers[firsts])),
        np.bincount(link_of),
        pulls.astype(np.int64),
        lengths,
        precedences.take(firsts, axis=1),
        freedom,
        problem.clusters.homes if problem.clusters else zeros,
        zeros,
        problem.clusters.parents if problem.clusters else zeros[:1],
    )
    first_walls = zeros[:0]
    if needs_constraint_nodes:
        constraint_nodes = ConstraintNodes(problem, levels)
        first_walls = constraint_nodes.add_walls()
        constraint_nodes.add_flat_edges(flat_edges)
        freedom[problem.sources[flat_edges]] = freedom[problem.targets[flat_edges]] = SIDEWAYS
        ordering_graph, levels = constraint_nodes.joined_to(ordering_graph)
    return Encoding(problem, ordering_graph, levels, layers_are_free, edges, link_of, first_walls)


def _first_of_equals(values: Ints) -> tuple[Ints, Ints]:
    """Return where each distinct value first appears, in order, and each value's number."""
    ascending = np.sort(values)
    if (ascending[1:] != ascending[:-1]).all():
        return np.arange(len(values)), np.arange(len(values))
    _, firsts, numbers = np.unique(values, return_index=True, return_inverse=True)
    return np.sort(firsts), firsts.argsort().argsort()[numbers]
