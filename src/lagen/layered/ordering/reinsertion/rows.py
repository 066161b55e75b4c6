"""When nodes keep the layers that they were given, although other layers would save crossings.

Rows carry meaning: readers take the nodes of one layer for alike, and an edge that skips layers
for special. So the ``auto`` rule gives the layers up only to save many crossings, and then a
node stays only as far from its neighbours as the crossings that this saves are worth.
"""

import math

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.random import generator
from lagen.layered.context import Context
from lagen.layered.model.dummies import Arrangement
from lagen.layered.options import Rows
from lagen.layered.ordering.model.crossings import cycle_bound
from lagen.layered.ordering.model.hierarchy import arrangement_of
from lagen.layered.ordering.model.ordering_graph import DOWN, FREE, PINNED, UP, OrderingGraph
from lagen.layered.ordering.reinsertion.annealing import Schedule, anneal
from lagen.layered.ordering.reinsertion.search import Chain, Found, Task, scored
from lagen.layered.ordering.reinsertion.trees import is_free_tree

#: Freeing the layers must save more crossings than this.
_FEW_CROSSINGS = 2
#: The crossings for each edge that a drawing may have if its edges are all as short as they may be.
_CROSSINGS_PER_EDGE = 0.5
#: A search on fixed layers is hoped to leave this share of the sweeps' crossings. It is tried after
#: one on free layers only if it need not save more than a few.
_LEAST_SHARE_LEFT, _MOST_HOPED = 0.75, 6
#: Without stretching, a round costs half as much.
_KEPT_WORK = 0.5
#: Among this few crossings a reader sees each one, so fixed layers get a second chain.
_CLOSE = 4
#: The share of a search's work that shortening may add.
_SHORTENING_WORK = 0.25


class RowChoice:
    """A part's searches on its own layers and on free ones. One often makes the other needless."""

    def __init__(self, task: Task, rows: Rows) -> None:
        graph = task.graph
        self._task = task
        self._kept: list[Chain] = []
        self._freed: list[Chain] = []
        #: The layers stay if they allow ``_bearable`` crossings, or ``_margin`` more than others.
        self._margin: float = _FEW_CROSSINGS * graph.edge_weight**2
        self._bearable = max(
            self._margin, _bearable_crossings(graph, task.start.arrangement.levels)
        )
        if rows == "keep" or graph.freedom_range[1] < FREE:
            self._bearable = math.inf
        elif rows == "free" or is_free_tree(graph):
            self._bearable = self._margin = -math.inf

    def next_chains(self, context: Context) -> list[Chain]:
        """Return the chains that can still change the outcome, given those that have run."""
        task, crossings = self._task, self._task.start.crossings
        hoped = _LEAST_SHARE_LEFT * crossings
        if self._freed and hoped > self._bearable:
            most = _MOST_HOPED * task.graph.edge_weight**2 if task.recipe.cycle_rounds else 0
            hoped = max(hoped, crossings - most)
        is_close = crossings <= _CLOSE
        if not self._kept and self._keeps(hoped) and not (is_close and _is_optimal(task)):
            work = task.work if self._bearable == math.inf else int(_KEPT_WORK * task.work) + 1
            fixed = task._replace(graph=task.graph.on_fixed_levels(), work=work)
            tries = 2 if is_close and task.afresh and task.recipe.cycle_rounds else 1
            self._kept = [Chain(fixed, n, context) for n in range(max(task.chains, tries))]
            return self._kept
        if not self._freed and not self._keeps(self._best(self._kept).crossings):
            self._freed = [Chain(task, number, context) for number in range(task.chains)]
            return self._freed
        return []

    def result(self, context: Context) -> Arrangement:
        kept = self._best(self._kept)
        if self._keeps(kept.crossings):
            return kept.arrangement
        return _shortened(self._task, self._best(self._freed), context).arrangement

    def _keeps(self, crossings: float) -> bool:
        """Say whether the layers would stay if they allowed this many crossings."""
        freed = self._best(self._freed).crossings if self._freed else -math.inf
        return crossings <= max(self._bearable, freed + self._margin)

    def _best(self, chains: list[Chain]) -> Found:
        found = (chain.best for chain in chains)
        return min(found, key=lambda each: each.score, default=self._task.start)


def _bearable_crossings(graph: OrderingGraph, levels: Ints) -> float:
    """Return the weighted crossings up to which the layers stay, whatever others would save."""
    return _CROSSINGS_PER_EDGE * _weight_if_all_tight(graph, levels) * graph.edge_weight


@kernel
def _weight_if_all_tight(graph: OrderingGraph, levels: Ints) -> int:
    """Return the weight of the links that are edges, or 0 if one is longer than it must be."""
    weight = 0
    for link in range(len(graph.weights)):
        upper, lower = graph.ends[UP, link], graph.ends[DOWN, link]
        if not (graph.walls[upper] or graph.walls[lower]):
            if levels[lower] - levels[upper] > graph.lengths[link]:
                return 0
            weight += graph.weights[link]
    return weight


def _is_optimal(task: Task) -> bool:
    """Say whether a simple bound shows that no order of its levels beats a task's start."""
    graph, found = task.graph, task.start
    uppers, lowers = graph.ends
    is_short = (graph.spans(found.arrangement.levels) == 1) & (graph.weights > 0)
    return found.crossings <= cycle_bound(len(graph.freedom), uppers[is_short], lowers[is_short])


def _shortened(task: Task, found: Found, context: Context) -> Found:
    """Move the nodes that could be nearer to their neighbours, for as long as that pays."""
    graph, meter, stop = task.graph, np.zeros(1, np.int64), context.control.stop
    work, random = int(_SHORTENING_WORK * task.work), generator(context.options.seed)
    while meter[0] < work and not stop[0]:
        freedom = _freedom_to_come_nearer(graph, found.arrangement.levels)
        if not np.count_nonzero(freedom):
            break
        loose = graph._replace(freedom=freedom)
        schedule = Schedule(1, work, 0.0, task.recipe.length_price, everywhere=True)
        hierarchy, crossings = anneal(loose, found.arrangement, schedule, random, stop, meter)
        moved = scored(graph, arrangement_of(hierarchy, graph), crossings, task.recipe)
        if moved.score >= found.score or (found.crossings == 0 and crossings):
            break
        found = moved
    return found


@kernel
def _freedom_to_come_nearer(graph: OrderingGraph, levels: Ints) -> Ints:
    """Pin all but the free nodes that are pulled one way, with no tight link in the way."""
    pulls, tight = np.zeros(len(levels), np.int64), np.zeros((2, len(levels)), np.int64)
    for link in range(len(graph.weights)):
        upper, lower = graph.ends[UP, link], graph.ends[DOWN, link]
        pulls[upper] += graph.pulls[link]
        pulls[lower] -= graph.pulls[link]
        if levels[lower] - levels[upper] == graph.lengths[link]:
            tight[DOWN, upper] = tight[UP, lower] = 1
    freedom = np.zeros(len(levels), np.int64)
    for node, pull in enumerate(pulls):
        is_loose = pull != 0 and not tight[DOWN if pull > 0 else UP, node]
        freedom[node] = FREE if is_loose and graph.freedom[node] == FREE else PINNED
    return freedom
