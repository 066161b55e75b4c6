"""The default ordering: barycenter sweeps, then annealed node reinsertion across layers."""

from concurrent.futures import ThreadPoolExecutor, wait

from lagen.layered.context import Context
from lagen.layered.model.dummies import Arrangement
from lagen.layered.ordering.model.crossings import crossings_by_level
from lagen.layered.ordering.model.hierarchy import Hierarchy, arrangement_of, make_hierarchy
from lagen.layered.ordering.model.ordering_graph import OrderingGraph
from lagen.layered.ordering.reinsertion.parts import crossed_parts, rejoin
from lagen.layered.ordering.reinsertion.rows import RowChoice
from lagen.layered.ordering.reinsertion.search import Chain, Recipe, Task, round_work, scored
from lagen.layered.ordering.reinsertion.written_order import as_written
from lagen.layered.ordering.sweep import swept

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
        least_work=4e4,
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
# A search of this much work, about a fifth of a second, reports its progress.
_LONG_WORK, _REPORT_SECONDS = 3e7, 0.1
# With less work, threads would mostly wait for each other's Python.
_SHARED_WORK = 5e6
_PROGRESS_FROM, _PROGRESS_TO = 0.1, 0.8


def arrange(graph: OrderingGraph, start: Arrangement, context: Context) -> Arrangement:
    """Sweep all components together, then search each that still has crossings."""
    recipe, hierarchy = RECIPES[context.options.effort], make_hierarchy(graph, start)
    work = recipe.work_for(round_work(graph, hierarchy.widths))
    hierarchy = swept(hierarchy, graph, recipe.sweeps(work, len(start.keys)), context)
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
        is_free = part.graph.has_free_levels and context.options.rows != "keep"
        chains = recipe.chains
        if afresh and recipe.cycle_rounds and not (is_free and part.graph.is_plain):
            chains = max(chains, min(_MORE_CHAINS, int(_WORK_OF_MORE_CHAINS * share / work)))
        start = scored(part.graph, part.arrangement, part.crossings, recipe)
        tasks.append(Task(part.graph, start, recipe, one_round, work, afresh, chains))
    choices = [RowChoice(task, context.options.rows) for task in tasks]
    for is_first in (True, False):
        _run([chain for each in choices for chain in each.next_chains(context)], context, is_first)
    improved = [
        part._replace(arrangement=choice.result(context))
        for part, choice in zip(parts, choices, strict=True)
    ]
    return rejoin(graph, whole, improved)


def _run(chains: list[Chain], context: Context, reports: bool) -> None:
    """Run the chains. They share nothing, so the number of threads cannot change what they find."""
    control, work = context.control, sum(chain.task.work for chain in chains)
    if work < _LONG_WORK and (work < _SHARED_WORK or len(chains) <= 1):
        for chain in chains:
            chain.run()
        return
    with ThreadPoolExecutor(context.options.thread_count) as pool:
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
