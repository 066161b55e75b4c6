"""Turning a layered problem into an ordering graph, and an arrangement of it back into a stage."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.digraph import from_zero, ranges
from lagen.layered.model.dummies import Arrangement, dummies_of, make_chains
from lagen.layered.model.problem import Problem
from lagen.layered.model.stages import Ordered
from lagen.layered.ordering.model.constraints import next_slots, without_contradictions
from lagen.layered.ordering.model.link_ends import edge_ports, edge_precedences
from lagen.layered.ordering.model.ordering_graph import (
    FREE,
    SIDEWAYS,
    UNRULED,
    UP,
    WEIGHT,
    OrderingGraph,
)
from lagen.layered.ordering.model.walls import slot_walls, with_walls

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
    #: Whether some demands on the order were dropped, since they contradict others.
    has_contradictions: bool

    @property
    def start(self) -> Arrangement:
        """The slots in the order in which they were written."""
        return Arrangement(self.levels, self.ordering_graph.written_order(self.levels))

    def decode(self, arrangement: Arrangement) -> Ordered:
        """Keep what is drawn, and close up the layers that a search has left without a node."""
        problem, graph, (levels, keys) = self.problem, self.ordering_graph, arrangement
        own, components = levels[: problem.node_count], problem.components
        kept = np.ones(levels.max() + 1, np.bool_)
        if self.layers_are_free and problem.lengths.max(initial=0) <= 1:
            kept = np.bincount(own, minlength=len(kept)) > 0
            if graph.has_precedences:
                ruled = next_slots(graph, levels)[graph.precedences > UNRULED]
                kept[make_chains(levels, *graph.ends).levels[ruled]] = True
        is_bare = len(levels) == len(own) and len(self.link_of) == len(graph.weights)
        if is_bare and kept.all() and not components.any():
            return Ordered(own - own.min(), keys[: len(own)], keys[len(own) :], np.zeros((0, 2)))
        shifts = np.zeros(len(kept))
        if components.any():
            shifts[own] = components + 1.0
            latest = np.maximum.accumulate((shifts > 0) * np.arange(len(kept)))
            shifts = shifts[latest] * _COMPONENT_STRIDE

        spans = graph.spans(levels)
        passed = ranges(levels[graph.ends[UP, self.link_of]] + 1, spans[self.link_of] - 1)
        bends = keys[dummies_of(self.link_of, len(levels), spans)] + shifts[passed]
        walls, held = self._walls(arrangement)
        walls = (walls + shifts[held, None])[kept[held]]
        layers = from_zero(kept.cumsum()[own], components)
        return Ordered(layers, keys[: len(own)] + shifts[own], bends[kept[passed]], walls)

    def _walls(self, arrangement: Arrangement) -> tuple[Floats, Ints]:
        """Return the keys of both walls on each level that a cluster still has, and that level."""
        clusters, graph, (levels, keys) = self.problem.clusters, self.ordering_graph, arrangement
        if clusters is None:
            return np.zeros((0, 2)), levels[:0]
        tops, bottoms = clusters.spans(levels[: self.problem.node_count])
        walls, at = slot_walls(graph, levels), make_chains(levels, *graph.ends).levels
        owners = abs(walls)
        slots = ((owners > 0) & (tops[owners] <= at) & (at <= bottoms[owners])).nonzero()[0]
        slots = slots[np.lexsort((-walls[slots], at[slots], owners[slots]))]
        return keys[slots].reshape(-1, 2), at[slots[::2]]


def encode(
    problem: Problem, layers: Ints, layers_are_free: bool, only_certain: bool = False
) -> Encoding:
    """Merge parallel edges into links, and add all that bears on their order.

    With ``only_certain``, just those crossings cost that every drawing of the order has, 1 each.
    """
    count, clusters = problem.node_count, problem.clusters
    levels = layers + problem.stack(layers, int(clusters is not None))[problem.components]
    edges, uppers, lowers = problem.downward(layers)
    ports = edge_ports(problem, layers, only_certain).take(edges, axis=1)
    precedences = edge_precedences(problem, layers).take(edges, axis=1)
    names = np.where(precedences.max(axis=0) == UNRULED, uppers * count + lowers, -1 - edges)
    if ports.any():
        names = np.unique((names, *ports), return_inverse=True, axis=1)[1].ravel()
    firsts, link_of = _first_of_equals(names)
    lengths = np.ones(len(firsts), np.int64)
    np.maximum.at(lengths, link_of, (problem.lengths * problem.constraining)[edges])
    pulls = np.bincount(link_of, (problem.weights * problem.constraining)[edges])

    zeros = np.zeros(count, np.int64)
    graph = OrderingGraph(
        np.array((uppers[firsts], lowers[firsts])),
        np.bincount(link_of),
        pulls.astype(np.int64),
        lengths,
        ports.take(firsts, axis=1),
        precedences.take(firsts, axis=1),
        _flats(problem, layers, only_certain),
        np.zeros((3, 0), np.int64),
        zeros + FREE,
        clusters.homes if clusters else zeros,
        zeros,
        clusters.parents if clusters else zeros[:1],
    )
    if clusters:
        weight = 1 if only_certain else graph.edge_weight
        graph.flats[WEIGHT] *= weight
        graph = graph._replace(weights=weight * graph.weights, pulls=weight**2 * graph.pulls)
        graph, levels = with_walls(graph, levels, clusters)
        graph.weights[len(firsts) :] = not only_certain
    graph = _with_ties(problem, graph) if layers_are_free else graph.on_fixed_levels()
    lawful = without_contradictions(graph, levels)
    return Encoding(problem, lawful, levels, layers_are_free, edges, link_of, lawful is not graph)


def _flats(problem: Problem, layers: Ints, only_certain: bool) -> Ints:
    """Have the flat edges point to the right.

    One with a port is not certain to arch. One that is invisible is there only to set the order.
    """
    edges = problem.flat_edges(layers)
    if not edges.size:
        return np.zeros((4, 0), np.int64)
    tails, heads = problem.sources[edges], problem.targets[edges]
    firsts, flat_of = _first_of_equals(tails * problem.node_count + heads)
    if only_certain:
        counts = ~np.isin(edges, [*problem.measures.tail_ports, *problem.measures.head_ports])
    else:
        styles = (problem.graph.edges[edge].attrs.get("style", "") for edge in edges.tolist())
        counts = np.array(["invis" not in style for style in styles])
    weights = np.bincount(flat_of, counts)
    ordered = np.bincount(flat_of, (problem.constraining * problem.weights)[edges]) > 0
    return np.array((tails[firsts], heads[firsts], weights, ordered), np.int64)


def _with_ties(problem: Problem, graph: OrderingGraph) -> OrderingGraph:
    """Tie the ends of flat edges and the nodes of a rank together, and hold the outermost ranks."""
    rank_sets, (ones, others) = problem.rank_sets, graph.flats[:2]
    if rank_sets is None and not ones.size:
        return graph
    ties, freedom = [graph.ties], graph.freedom.copy()
    if rank_sets:
        nodes, tied = np.arange(problem.node_count), rank_sets.is_tied.nonzero()[0]
        leaders = np.unique(rank_sets.sets, return_index=True)[1]
        ones = np.concatenate((ones, tied))
        others = np.concatenate((others, leaders[rank_sets.sets[tied]]))
        if rank_sets.first >= 0:
            rest = nodes[rank_sets.sets != rank_sets.first]
            ties.append(_columns(leaders[rank_sets.first], rest, rank_sets.first_distance))
        if rank_sets.last >= 0:
            rest = nodes[rank_sets.sets != rank_sets.last]
            ties.append(_columns(rest, leaders[rank_sets.last], rank_sets.last_distance))
    ties += [_columns(ones, others, 0), _columns(others, ones, 0)]
    for held in (ones, others):
        freedom[held] = np.minimum(freedom[held], SIDEWAYS)
    return graph._replace(ties=np.concatenate(ties, axis=1), freedom=freedom)


def _columns(*rows: Ints | int) -> Ints:
    return np.array(np.broadcast_arrays(*rows), np.int64)


def _first_of_equals(values: Ints) -> tuple[Ints, Ints]:
    """Return where each distinct value first appears, in order, and each value's number."""
    ascending = np.sort(values)
    if (ascending[1:] != ascending[:-1]).all():
        return np.arange(len(values)), np.arange(len(values))
    _, firsts, numbers = np.unique(values, return_index=True, return_inverse=True)
    return np.sort(firsts), firsts.argsort().argsort()[numbers]
