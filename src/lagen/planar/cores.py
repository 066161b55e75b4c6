"""The parts of a graph that need crossings, made small by series and parallel reductions."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.digraph import offsets, ranges
from lagen.model.limits import enforce
from lagen.planar.blocks import find_blocks
from lagen.planar.planarization import Planarization
from lagen.planar.skeletons import embed_oriented
from lagen.planar.weighted import UNCROSSABLE, WeightedGraph

_FEWEST_EDGES = 9  # Of a graph that is not planar.


class Core(NamedTuple):
    """A simple block that is not planar, and in which every node has three or more edges."""

    graph: WeightedGraph
    #: Each edge stands for a series-parallel part of the whole graph. These are the darts of that
    #: part's cheapest cut, from left to right: to cross the edge is to cross them.
    strands: list[list[int]]

    @property
    def leading_edges(self) -> Ints:
        """For each edge, the edge of the whole graph that is its first strand."""
        return np.array([strands[0] >> 1 for strands in self.strands], np.int64)


class _Bundle(NamedTuple):
    tail: int
    weight: int
    strands: list[int]

    def leaving(self, node: int) -> list[int]:
        return self.strands if node == self.tail else [d ^ 1 for d in reversed(self.strands)]


def find_cores(graph: WeightedGraph, checkpoint: Callable[[], None]) -> list[Core]:
    """Return the reduced blocks that have no planar embedding."""
    cores = []
    for edges in find_blocks(graph.node_count, graph.tails, graph.heads).edge_lists():
        checkpoint()
        if len(edges) >= _FEWEST_EDGES:
            core = _reduce(graph, edges, checkpoint)
            checkpoint()
            if not embed_oriented(core.graph):
                cores.append(core)
    return cores


def unfold(
    graph: WeightedGraph, cores: Sequence[Core], drawings: Sequence[Planarization]
) -> Planarization:
    """Draw the whole graph from drawings of its cores: each crossing becomes a grid of strands."""
    darts, names, named = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)], 0
    for core, drawing in zip(cores, drawings, strict=True):
        widths, pairs = np.array([*map(len, core.strands)]), drawing.crossing_edges
        firsts = named + offsets(widths[pairs].prod(axis=1))
        enforce("crossings", named := int(firsts[-1]))
        # One entry for each strand and each crossing along its edge.
        strand_edges, counts = np.arange(len(widths)).repeat(widths), np.diff(drawing.starts)
        strands = np.arange(len(strand_edges)).repeat(counts[strand_edges])
        entries = ranges(drawing.starts[strand_edges], counts[strand_edges])
        crossings, edges = drawing.along[entries], strand_edges[strands]
        places, columns = strands - offsets(widths)[edges], widths[pairs[crossings, 1]]
        # It runs along a row of that crossing's grid or down a column, one way or the other.
        is_row = edges == pairs[crossings, 0]
        lengths = widths[pairs[crossings, is_row.astype(np.int64)]]
        steps = np.where(is_row, 1, columns)
        begins = firsts[crossings] + places * np.where(is_row, columns, 1)
        is_backward = drawing.rightward()[entries]
        begins += is_backward * (lengths - 1) * steps
        taken = ranges(np.zeros_like(lengths), lengths)
        steps = np.where(is_backward, -steps, steps)
        names.append(begins.repeat(lengths) + taken * steps.repeat(lengths))
        darts.append(np.fromiter(chain(*core.strands), np.int64)[strands].repeat(lengths))
    return _embedded(graph, np.concatenate(darts), np.concatenate(names))


def fold(graph: WeightedGraph, cores: Sequence[Core], whole: Planarization) -> list[Planarization]:
    """Draw each core as the first strands of its edges are drawn in the whole graph.

    The drawing may lack the graph's last edges, which then count as uncrossed.
    """
    leading, counts = np.zeros(len(graph.tails), np.bool_), np.zeros(len(graph.tails), np.int64)
    for core in cores:
        leading[core.leading_edges] = True
    counts[: len(whole.tails)] = np.diff(whole.starts)
    kept, starts = np.logical_and(*leading[whole.crossing_edges.T]), offsets(counts)
    drawings = []
    for core in cores:
        edges, ways = np.divmod(np.array([strands[0] for strands in core.strands]), 2)
        names = whole.along[ranges(starts[edges], counts[edges])]
        darts = (2 * np.arange(len(edges)) + ways).repeat(counts[edges])
        drawings.append(_embedded(core.graph, darts[kept[names]], names[kept[names]]))
    return drawings


def _embedded(graph: WeightedGraph, darts: Ints, names: Ints) -> Planarization:
    """Embed a graph, given crossings with their darts, in the order in which each meets them."""
    order = np.lexsort((np.arange(len(darts)) * (1 - 2 * (darts & 1)), darts >> 1))
    starts = offsets(np.bincount(darts >> 1, minlength=len(graph.tails)))
    ends = graph.tails, graph.heads
    return Planarization.from_names(graph.node_count, *ends, names[order], starts, graph.hubs)


def _reduce(graph: WeightedGraph, edges: Ints, checkpoint: Callable[[], None]) -> Core:
    """Merge a block's parallel edges and smooth its nodes of degree two, until none is left."""
    bundles: dict[int, dict[int, _Bundle]] = {}

    def join(head: int, bundle: _Bundle) -> None:
        tail = bundle.tail
        if beside := bundles.setdefault(tail, {}).get(head):
            beside.strands.extend(bundle.leaving(beside.tail))
            bundle = beside._replace(weight=min(beside.weight + bundle.weight, UNCROSSABLE))
        bundles[tail][head] = bundles.setdefault(head, {})[tail] = bundle

    rows = np.column_stack([edges, graph.tails[edges], graph.heads[edges], graph.weights[edges]])
    for edge, tail, head, weight in rows.tolist():
        join(head, _Bundle(tail, weight, [2 * edge]))
    checkpoint()
    pending = list(bundles)
    while pending:
        node = pending.pop()
        if len(bundles.get(node, ())) == 2:
            (tail, cheaper), (head, _) = sorted(
                bundles.pop(node).items(), key=lambda b: b[1].weight
            )
            del bundles[tail][node], bundles[head][node]
            join(head, _Bundle(tail, cheaper.weight, cheaper.leaving(tail)))
            pending += tail, head
    checkpoint()
    left = [(h, b) for t, around in bundles.items() for h, b in around.items() if b.tail == t]
    columns = np.array([(b.tail, head, b.weight) for head, b in left], np.int64).T
    reduced = WeightedGraph(graph.node_count, columns[0], columns[1], columns[2], graph.hubs)
    return Core(reduced.spanned_by(np.arange(len(left)))[0], [b.strands for _, b in left])
