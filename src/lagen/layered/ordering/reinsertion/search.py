"""One chain of annealed node reinsertion on one component.

Where the layering is free, the chain alternates between stretching the levels, so that nodes can
pass each other vertically, and compacting them again.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.random import generator
from lagen.layered.context import Context
from lagen.layered.model.dummies import Arrangement, stretch
from lagen.layered.ordering.model.constraints import contested_slots, keeps_constraints
from lagen.layered.ordering.model.crossings import crossings_by_level
from lagen.layered.ordering.model.hierarchy import Hierarchy, arrangement_of, make_hierarchy
from lagen.layered.ordering.model.ordering_graph import SIDEWAYS, OrderingGraph
from lagen.layered.ordering.model.walls import with_close_lids
from lagen.layered.ordering.reinsertion.annealing import Schedule, anneal
from lagen.layered.ordering.reinsertion.batches import descend
from lagen.layered.ordering.reinsertion.compaction import compact
from lagen.layered.ordering.reinsertion.trees import arrange_tree, is_free_tree
from lagen.layered.ordering.sweep import BARYCENTER, Plan, sweep

# Work is counted in gaps priced. Building a hierarchy takes about as long as this many, per slot
# and in all.
_SETUP_PER_SLOT, _SETUP = 15, 12_000
_WORK_PER_SWEPT_SLOT = 400
_MOST_CROSSINGS_COMPACTED = 30_000
# With less work than this, too few nodes would move to be worth it.
_LEAST_SHARE_OF_ROUND = 0.05
# With rounds of this much work there are too few for annealing, and threads can share each.
_LONG_ROUND = 2e7
# How much worse than the best a cycle may end, and still be the start of the next.
_SLACK = 1.0
_FEWEST_ROUNDS, _OPENING_HEAT, _COOLING = 2, 0.5, 0.7


@dataclass(frozen=True)
class Recipe:
    """How one effort searches. Heat and prices are in crossings."""

    #: The most starts of the sweeps, and the independent searches that follow them.
    starts: int
    chains: int
    #: If one round takes r, a chain gets ``least_work + work * r ** 0.68``, up to ``most_work``.
    least_work: float
    work: float
    most_work: float
    #: The rounds on the first layering, and those of each cycle after it.
    opening_rounds: int
    cycle_rounds: int
    heat: float
    #: What one level of an edge's length is worth.
    length_price: float

    def work_for(self, one_round: int) -> int:
        return int(min(self.least_work + self.work * one_round**0.68, self.most_work))

    def sweeps(self, work: int, slots: int, attempt: int = 0) -> Plan:
        starts = min(self.starts, 1 + work // (_WORK_PER_SWEPT_SLOT * slots + slots**2 // 20))
        return Plan(BARYCENTER, starts, patience=2, switches=1, attempt=attempt)


class Found(NamedTuple):
    """An arrangement, its weighted crossings, and those plus the price of its length."""

    arrangement: Arrangement
    crossings: int
    score: float


def scored(graph: OrderingGraph, arrangement: Arrangement, crossings: int, recipe: Recipe) -> Found:
    length = graph.pulled_length(arrangement.levels)
    return Found(arrangement, crossings, crossings + recipe.length_price * length)


def round_work(graph: OrderingGraph, widths: Ints) -> int:
    """Estimate the work of moving every node once."""
    return 3 * int(widths @ widths) + 40 * len(graph.weights)


class Task(NamedTuple):
    """A component to search, and the work that each of its chains may do."""

    graph: OrderingGraph
    start: Found
    recipe: Recipe
    one_round: int
    work: int
    afresh: bool
    chains: int


class Chain:
    """A search with random numbers of its own. ``best`` is never worse than the task's start."""

    def __init__(self, task: Task, number: int, context: Context) -> None:
        self.task, self.best, self.meter = task, task.start, np.zeros(1, np.int64)
        self._number, self._context = number, context
        self._random = generator(context.options.seed, number)

    def run(self) -> None:
        task, graph = self.task, self.task.graph
        if (
            task.work >= _LEAST_SHARE_OF_ROUND * task.one_round
            and not self._context.control.stop[0]
        ):
            is_alone = task.chains == 1 and task.one_round >= _LONG_ROUND
            in_batches = is_alone and graph.is_plain and graph.freedom_range[0] >= SIDEWAYS
            found = self._descend() if in_batches else self._search()
            if found.crossings <= task.start.crossings:
                self.best = min(task.start, found, key=_score)
        if self.best.crossings and is_free_tree(graph):
            tree = make_hierarchy(graph, arrange_tree(graph))
            compacted = compact(tree, graph, 0, self._context)
            # No saving in length makes up for a crossing in a tree.
            self.best = Found(compacted, 0, -1.0)

    def _descend(self) -> Found:
        graph, start, recipe, _, work, _, _ = self.task
        moved = descend(
            graph, start.arrangement, work, recipe.length_price, self._context, self.meter
        )
        crossings = crossings_by_level(make_hierarchy(graph, moved), graph)
        return scored(graph, moved, int(crossings.sum()), recipe)

    def _search(self) -> Found:
        graph, start, recipe, one_round, work, afresh, _ = self.task
        arrangement = start.arrangement
        if afresh and self._number:
            plan = recipe.sweeps(work, len(arrangement.keys), self._number)
            arrangement = sweep(graph, arrangement, plan, self._context)
        stretches = (
            graph.has_free_levels
            and start.crossings <= _MOST_CROSSINGS_COMPACTED
            and work >= one_round * (recipe.opening_rounds + 2 * _FEWEST_ROUNDS)
        )
        opening = recipe.opening_rounds + (0 if stretches else recipe.cycle_rounds)
        current = own_best = self._settle(arrangement, opening, _OPENING_HEAT)
        while own_best.crossings and recipe.cycle_rounds and not self._context.control.stop[0]:
            affordable = self._work_left // (one_round * (2 if stretches else 1))
            if affordable < _FEWEST_ROUNDS:
                break
            heat = recipe.heat * (1 - _COOLING * self.meter[0] / work)
            rounds = affordable if affordable < 1.5 * recipe.cycle_rounds else recipe.cycle_rounds
            if current.score > own_best.score + _SLACK:
                current = own_best
            if stretches:
                current = self._settle(self._stretched(current.arrangement, rounds, heat), 1, 0.0)
            else:
                current = self._settle(current.arrangement, rounds + 1, heat)
            own_best = min(own_best, current, key=_score)
        return own_best

    @property
    def _work_left(self) -> int:
        return self.task.work - int(self.meter[0])

    def _stretched(self, arrangement: Arrangement, rounds: int, heat: float) -> Arrangement:
        graph = self.task.graph
        start = stretch(arrangement, *graph.ends)
        if graph.has_clusters:
            start = with_close_lids(graph, start)
        elif not graph.has_left_and_right:
            # Compaction leans to one side, so each cycle works on the mirror image of the last.
            start = Arrangement(start.levels, -start.keys)
        hierarchy, crossings = self._anneal(start, rounds, heat, 0.5)
        self.meter[0] += _SETUP + 10 * _SETUP_PER_SLOT * crossings
        compacted = compact(hierarchy, graph, crossings, self._context)
        if not graph.has_left_and_right or keeps_constraints(graph, compacted):
            return compacted
        # The embedding does not hold what is left of what, so that may have been lost.
        if contested_slots(graph, compacted.levels).size:
            return arrangement
        return sweep(graph, compacted, Plan(), self._context)

    def _settle(self, arrangement: Arrangement, rounds: int, heat: float) -> Found:
        graph = self.task.graph
        hierarchy, crossings = self._anneal(arrangement, rounds, heat)
        return scored(graph, arrangement_of(hierarchy, graph), crossings, self.task.recipe)

    def _anneal(
        self, start: Arrangement, rounds: int, heat: float, level_height: float = 1.0
    ) -> tuple[Hierarchy, int]:
        task, stop = self.task, self._context.control.stop
        self.meter[0] += _SETUP + _SETUP_PER_SLOT * len(start.keys)
        work, price = max(self._work_left, task.work // 8), task.recipe.length_price * level_height
        schedule = Schedule(rounds, work, float(heat), price, everywhere=not heat)
        return anneal(task.graph, start, schedule, self._random, stop, self.meter)


def _score(found: Found) -> float:
    return found.score
