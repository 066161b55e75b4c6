"""Turning a layered problem into an ordering graph, and an arrangement of it back into a stage."""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.layered.model.clusters import Clusters
from lagen.layered.model.dummies import Arrangement, make_chains
from lagen.layered.model.problem import Problem
from lagen.layered.model.stages import Ordered
from lagen.layered.ordering.model.constraints import next_slots, without_contradictions
from lagen.layered.ordering.model.link_ends import edge_ports, edge_precedences
from lagen.layered.ordering.model.ordering_graph import (
    DOWN,
    FREE,
    SIDEWAYS,
    UNRULED,
    UP,
    WEIGHT,
    OrderingGraph,
    dummy_starts,
    varies,
)
from lagen.layered.ordering.model.parallel_edges import first_of_equals, merged_demands
from lagen.layered.ordering.model.walls import slot_walls, with_walls

# Keeps the keys of different components apart, should they ever be read as one.
_COMPONENT_STRIDE = 2.0**26
_NO_FLATS = np.zeros((4, 0), np.int64)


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
        layers, node_keys, bends, shifts = _closed_up(
            levels, keys, graph.ends, self.link_of, components, kept
        )
        if problem.clusters is None:
            return Ordered(layers, node_keys, bends, np.zeros((0, 2)))
        walls, held = self._walls(problem.clusters, arrangement)
        return Ordered(layers, node_keys, bends, (walls + shifts[held, None])[kept[held]])

    def _walls(self, clusters: Clusters, arrangement: Arrangement) -> tuple[Floats, Ints]:
        """Return the keys of both walls on each level that a cluster still has, and that level."""
        graph, (levels, keys) = self.ordering_graph, arrangement
        tops, bottoms = clusters.spans(levels[: self.problem.node_count])
        walls, at = slot_walls(graph, levels), make_chains(levels, *graph.ends).levels
        owners = abs(walls)
        slots = ((owners > 0) & (tops[owners] <= at) & (at <= bottoms[owners])).nonzero()[0]
        slots = slots[np.lexsort((-walls[slots], at[slots], owners[slots]))]
        return keys[slots].reshape(-1, 2), at[slots[::2]]


@kernel
def _closed_up(
    levels: Ints, keys: Floats, ends: Ints, link_of: Ints, components: Ints, kept: Bools
) -> tuple[Ints, Floats, Floats, Floats]:
    """Return the nodes' layers and keys, the bends' keys, and what is added to each level's."""
    count, is_stacked = len(components), False
    shifts, numbers = np.zeros(len(kept), np.float64), np.zeros(len(kept) + 1, np.int64)
    for component in components:
        is_stacked |= component > 0
    for node in range(count if is_stacked else 0):
        shifts[levels[node]] = (components[node] + 1) * _COMPONENT_STRIDE
    for level in range(len(kept)):
        numbers[level + 1] = numbers[level] + kept[level]
        if level and not shifts[level]:
            shifts[level] = shifts[level - 1]
    # The layers above each component's first, counted from the bottom so that 0 stands for none.
    depths = np.zeros(count, np.int64)
    for node in range(count):
        depths[components[node]] = max(depths[components[node]], len(kept) - numbers[levels[node]])
    layers, node_keys = np.zeros(count, np.int64), np.zeros(count, np.float64)
    for node in range(count):
        layers[node] = numbers[levels[node]] - len(kept) + depths[components[node]]
        node_keys[node] = keys[node] + shifts[levels[node]]
    starts, bend_count = dummy_starts(levels, ends), 0
    for link in link_of:
        bend_count += numbers[levels[ends[DOWN, link]]] - numbers[levels[ends[UP, link]] + 1]
    bends, bend_count = np.zeros(bend_count, np.float64), 0
    for link in link_of:
        for step in range(starts[link + 1] - starts[link]):
            level = levels[ends[UP, link]] + 1 + step
            if kept[level]:
                bends[bend_count] = keys[starts[link] + step] + shifts[level]
                bend_count += 1
    return layers, node_keys, bends, shifts


def encode(
    problem: Problem, layers: Ints, layers_are_free: bool, only_certain: bool = False
) -> Encoding:
    """Merge parallel edges into links, and add all that bears on their order.

    With ``only_certain``, just those crossings cost that every drawing of the order has, 1 each.
    """
    count, clusters = problem.node_count, problem.clusters
    levels = layers
    if clusters or np.count_nonzero(problem.components):
        levels = layers + problem.stack(layers, int(clusters is not None))[problem.components]
    edges, uppers, lowers = problem.downward(layers)
    ports, precedences = (
        edge_ports(problem, layers, only_certain),
        edge_precedences(problem, layers),
    )
    if varies(ports, 0) or varies(precedences, UNRULED):
        # Edges are one link only with the same ports, and never with a precedence.
        is_ruled = precedences[:, edges].max(axis=0) > UNRULED
        names = np.where(is_ruled, -1 - edges, uppers * count + lowers), *ports[:, edges]
        kinds = np.unique(names, return_inverse=True, axis=1)[1].ravel()
        firsts, link_of = first_of_equals(kinds, kinds, len(kinds))
    else:
        firsts, link_of = first_of_equals(uppers, lowers, count)
    demands = problem.weights, problem.lengths, problem.constraining
    zeros, leaders = np.zeros(count, np.int64), edges[firsts]
    graph = OrderingGraph(
        np.array((uppers[firsts], lowers[firsts])),
        *merged_demands(len(firsts), edges, link_of, *demands),
        ports.take(leaders, axis=1),
        precedences.take(leaders, axis=1),
        _NO_FLATS if len(edges) == len(problem.sources) else _flats(problem, layers, only_certain),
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
        return _NO_FLATS
    tails, heads = problem.sources[edges], problem.targets[edges]
    firsts, flat_of = first_of_equals(tails, heads, problem.node_count)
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
