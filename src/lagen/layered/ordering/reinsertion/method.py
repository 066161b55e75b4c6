"""The default ordering: barycenter sweeps, then annealed node reinsertion across layers."""

import math
from concurrent.futures import ThreadPoolExecutor, wait

from lagen.layered.context import Context
from lagen.layered.model.dummies import Arrangement
from lagen.layered.options import Rows
from lagen.layered.ordering.model.crossings import crossings_by_level
from lagen.layered.ordering.model.hierarchy import Hierarchy, arrangement_of, make_hierarchy
from lagen.layered.ordering.model.ordering_graph import FREE, OrderingGraph
from lagen.layered.ordering.reinsertion.parts import crossed_parts, rejoin
from lagen.layered.ordering.reinsertion.rows import (
    bearable_crossings,
    is_optimal,
    least_saving,
    shortened,
)
from lagen.layered.ordering.reinsertion.search import Chain, Found, Recipe, Task, round_work, scored
from lagen.layered.ordering.reinsertion.trees import is_free_tree
from lagen.layered.ordering.reinsertion.written_order import as_written
from lagen.layered.ordering.sweep import sweep_hierarchy

RECIPES = {
    "fast": Recipe(
        starts=2,
        chains=1,
        least_work=2e4,
        work=70,
        most_work=4e7,
        opening_rounds=1,
        cycle_rounds=0,
        heat=0.0,
        length_price=0.1,
    ),
    "default": Recipe(
        starts=8,
        chains=1,
        least_work=7e4,
        work=320,
        most_work=2e8,
        opening_rounds=2,
        cycle_rounds=5,
        heat=3.0,
        length_price=0.1,
    ),
    "best": Recipe(
        starts=20,
        chains=4,
        least_work=1.5e6,
        work=5500,
        most_work=6e8,
        opening_rounds=10,
        cycle_rounds=8,
        heat=3.0,
        length_price=0.03,
    ),
}
# Where rules or fixed layers hem the moves in, much depends on the start: small graphs get more.
_MORE_CHAINS, _WORK_OF_MORE_CHAINS = 12, 8e6
# A search on fixed layers is not expected to leave less than this share of the sweeps' crossings.
_LEAST_SHARE_LEFT = 0.75
# Without stretching, a round costs half as much.
_KEPT_WORK = 0.5
# Among this few crossings a reader sees each one, so fixed layers get a second chain.
_CLOSE = 4
# A search of this much work, about a fifth of a second, reports its progress.
_LONG_WORK, _REPORT_SECONDS = 3e7, 0.1
_PROGRESS_FROM, _PROGRESS_TO = 0.1, 0.8


def arrange(graph: OrderingGraph, start: Arrangement, context: Context) -> Arrangement:
    """Sweep all components together, then search each that still has crossings."""
    recipe, hierarchy = RECIPES[context.options.effort], make_hierarchy(graph, start)
    work = recipe.work_for(round_work(graph, hierarchy.widths))
    sweep_hierarchy(hierarchy, graph, recipe.sweeps(work, len(start.keys)), context)
    return as_written(graph, improve(graph, hierarchy, context, afresh=True))


def improve(
    graph: OrderingGraph, hierarchy: Hierarchy, context: Context, afresh: bool = False
) -> Arrangement:
    """Search on from an order that keeps the rules. The result is no worse.

    With ``afresh``, every chain but the first starts from sweeps of its own.
    """
    recipe, whole = RECIPES[context.options.effort], arrangement_of(hierarchy, graph)
    crossings = crossings_by_level(hierarchy, graph)
    if not crossings.any():
        return whole
    parts = crossed_parts(graph, whole, crossings)
    slots = sum(len(part.arrangement.keys) for part in parts)
    tasks = []
    for part in parts:
        share = len(part.arrangement.keys) / slots
        one_round = round_work(part.graph, hierarchy.widths[part.top : part.top + part.height])
        work = max(1, min(recipe.work_for(one_round), int(recipe.most_work * share)))
        chains, is_free = (
            recipe.chains,
            part.graph.has_free_levels and context.options.rows != "keep",
        )
        if afresh and recipe.cycle_rounds and not (is_free and part.graph.is_plain):
            chains = max(chains, min(_MORE_CHAINS, int(_WORK_OF_MORE_CHAINS * share / work)))
        start = scored(part.graph, part.arrangement, part.crossings, recipe)
        tasks.append(Task(part.graph, start, recipe, one_round, work, afresh, chains))
    contests = [_Contest(task, context.options.rows) for task in tasks]
    for is_first in (True, False):
        _run([chain for each in contests for chain in each.next_chains(context)], context, is_first)
    improved = [
        part._replace(arrangement=contest.result(context))
        for part, contest in zip(parts, contests, strict=True)
    ]
    return rejoin(graph, whole, improved)


class _Contest:
    """A part's searches on its own layers and on free ones. One often makes the other needless."""

    def __init__(self, task: Task, rows: Rows) -> None:
        graph = task.graph
        self._task, self._margin = task, least_saving(graph)
        self._kept: list[Chain] = []
        self._freed: list[Chain] = []
        #: The layers stay if they allow this few crossings.
        self._bearable: float = bearable_crossings(graph, task.start.arrangement.levels)
        if rows == "keep" or not (graph.freedom == FREE).any():
            self._bearable = math.inf
        elif rows == "free" or is_free_tree(graph):
            self._bearable = self._margin = -1

    def next_chains(self, context: Context) -> list[Chain]:
        """Return the chains that can still change the outcome, given those that have run."""
        task = self._task
        if not self._kept and self._keeps(_LEAST_SHARE_LEFT * task.start.crossings):
            is_close = task.start.crossings <= _CLOSE
            if not (is_close and is_optimal(task.graph, task.start)):
                work = task.work if math.isinf(self._bearable) else int(_KEPT_WORK * task.work) + 1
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
        return shortened(self._task, self._best(self._freed), context).arrangement

    def _keeps(self, crossings: float) -> bool:
        """Say whether the layers would stay if they allowed this many crossings."""
        if self._freed and self._margin >= 0:
            return crossings <= max(
                self._bearable, self._best(self._freed).crossings + self._margin
            )
        return crossings <= self._bearable

    def _best(self, chains: list[Chain]) -> Found:
        found = (chain.best for chain in chains)
        return min(found, key=lambda each: each.score, default=self._task.start)


def _run(chains: list[Chain], context: Context, reports: bool) -> None:
    """Run the chains. They share nothing, so the number of threads cannot change what they find."""
    control, work = context.control, sum(chain.task.work for chain in chains)
    if work < _LONG_WORK and (context.options.threads == 1 or len(chains) <= 1):
        for chain in chains:
            chain.run()
        return
    with ThreadPoolExecutor(context.options.threads) as pool:
        futures = [pool.submit(chain.run) for chain in chains]
        try:
            while wait(futures, _REPORT_SECONDS).not_done:
                done = min(1.0, sum(int(chain.meter[0]) for chain in chains) / work)
                share = done * (_PROGRESS_TO - _PROGRESS_FROM)
                control.progress(
                    "reducing crossings", _PROGRESS_FROM + share if reports else _PROGRESS_TO
                )
        except BaseException:
            control.stop[0] = 1
            raise
        for future in futures:
            future.result()
