"""The parts of a graph that need crossings, made small by series and parallel reductions."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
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
            core = _reduce(graph, edges)
            checkpoint()
            if not embed_oriented(core.graph):
                cores.append(core)
    return cores


def unfold(
    graph: WeightedGraph, cores: Sequence[Core], drawings: Sequence[Planarization]
) -> Planarization:
    """Draw the whole graph from drawings of its cores: each crossing becomes a grid of strands."""
    crossings: list[list[int]] = [[] for _ in graph.tails]
    named = 0
    for core, drawing in zip(cores, drawings, strict=True):
        pairs = drawing.crossing_edges
        widths = np.array([len(strands) for strands in core.strands])[pairs]
        firsts = (named + np.cumsum([0, *widths.prod(axis=1)])).tolist()
        enforce("crossings", named := firsts[-1])
        grids = list(zip(pairs[:, 0].tolist(), widths.tolist(), firsts, strict=False))
        rightward = iter(drawing.rightward().tolist())
        for edge, along in enumerate(drawing.crossings_along()):
            met = [(grids[crossing], next(rightward)) for crossing in along]
            for strand, dart in enumerate(core.strands[edge]):
                names = crossings[dart >> 1]
                for (lower_edge, (rows, columns), first), from_its_right in met:
                    if edge == lower_edge:
                        line = range(first + strand * columns, first + (strand + 1) * columns)
                    else:
                        line = range(first + strand, first + rows * columns, columns)
                    names += reversed(line) if from_its_right else line
                if dart & 1:
                    names.reverse()
    return _embedded(graph, crossings)


def fold(graph: WeightedGraph, cores: Sequence[Core], whole: Planarization) -> list[Planarization]:
    """Draw each core as the first strands of its edges are drawn in the whole graph.

    The drawing may lack the graph's last edges, which then count as uncrossed.
    """
    along = whole.crossings_along() + [[] for _ in graph.tails[len(whole.tails) :]]
    leading = np.zeros(len(along), np.bool_)
    for core in cores:
        leading[core.leading_edges] = True
    kept = np.logical_and(*leading[whole.crossing_edges.T]).tolist()

    def crossings_on(dart: int) -> list[int]:
        return [crossing for crossing in along[dart >> 1] if kept[crossing]][
            :: -1 if dart & 1 else 1
        ]

    return [
        _embedded(core.graph, [crossings_on(strands[0]) for strands in core.strands])
        for core in cores
    ]


def _embedded(graph: WeightedGraph, crossings: list[list[int]]) -> Planarization:
    ends = graph.tails, graph.heads
    return Planarization.from_crossings(graph.node_count, *ends, crossings, graph.hubs)


def _reduce(graph: WeightedGraph, edges: Ints) -> Core:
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
    left = [(h, b) for t, around in bundles.items() for h, b in around.items() if b.tail == t]
    columns = np.array([(b.tail, head, b.weight) for head, b in left], np.int64).T
    reduced = WeightedGraph(graph.node_count, columns[0], columns[1], columns[2], graph.hubs)
    return Core(reduced.spanned_by(np.arange(len(left)))[0], [b.strands for _, b in left])
