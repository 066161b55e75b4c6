"""Ordering that starts from the earlier positions."""

import math

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.fenwick import count_inversions
from lagen.layered import phases
from lagen.layered.context import Context
from lagen.layered.incremental.memory import Memory
from lagen.layered.incremental.repair import Repair
from lagen.layered.model.dummies import Arrangement, dummies_of, sort_slots
from lagen.layered.model.problem import Problem
from lagen.layered.model.stages import Layered, Ordered
from lagen.layered.ordering.model.encoding import Encoding, encode
from lagen.layered.ordering.model.hierarchy import Hierarchy, make_hierarchy
from lagen.layered.ordering.model.ordering_graph import (
    FREE,
    PINNED,
    REROUTED,
    SIDEWAYS,
    UP,
    OrderingGraph,
)
from lagen.layered.ordering.reinsertion.method import RECIPES, improve
from lagen.layered.ordering.reinsertion.search import round_work
from lagen.layered.ordering.reinsertion.written_order import oriented, with_siblings_as_written
from lagen.layered.ordering.sweep import Plan, sweep_hierarchy

_SPREADING_ROUNDS = 50
_TOLERATED_GROWTH, _TOLERATED_EXTRA, _LEAST_ORDER_KEPT = 1.01, 1, 0.96
# The share of a fresh search's work that a small change gets, and what each further share of the
# graph that has changed adds to it. So little work takes only a few milliseconds, and is not cut.
_LEAST_SHARE, _SHARE_PER_CHANGE, _LITTLE_WORK = 0.15, 2.0, 500_000
# The shares of that work: for each rerouting, for what the change touches, and for each round on
# the other nodes.
_REROUTING, _TOUCHED, _OTHERS = 0.3, 0.25, 0.25
# What another node must save to move, round by round, in crossings of an average edge.
_INERTIAS = (0.5, 0.25, 0.25)
# If crossings are still this factor too many, the touched nodes that had no turn get more rounds.
_HARMFUL_GROWTH, _MORE_ROUNDS = 1.08, 2
_CAREFUL_INERTIAS = (4.0, 2.0, 1.0, 1.0, 0.5, 0.5, 0.25, 0.25)


def order_layers(
    memory: Memory,
    problem: Problem,
    layered: Layered,
    context: Context,
    wished: float = math.inf,
    least_share: float = _LEAST_SHARE,
) -> Ordered:
    """Keep the known nodes in order, and search for places for those that the change touches.

    A few more move if the crossings have grown, or are more than ``wished``. The search gets
    ``least_share`` of a fresh one's work, and more for a larger change.
    """
    if context.options.ordering:
        return phases.order_layers(problem, layered, context)
    encoding = _encoded(memory, problem, layered, context)
    graph = encoding.ordering_graph
    hierarchy = _as_remembered(memory, encoding, layered.layers, context)
    freedom = np.minimum(graph.freedom, _freedom(memory, encoding, layered.layers))
    fresh_work = RECIPES[context.options.effort].work_for(round_work(graph, hierarchy.widths))
    work = max((least_share + _SHARE_PER_CHANGE * memory.change) * fresh_work, _LITTLE_WORK)
    is_new = np.zeros(len(freedom), np.bool_)
    is_new[: problem.node_count] = ~memory.is_known
    if is_thorough := work >= fresh_work:
        found = improve(graph._replace(freedom=freedom), hierarchy, context)
        repair = Repair(graph, make_hierarchy(graph, found), context)
    else:
        repair = Repair(graph, hierarchy, context)
        repair.reroute(_disturbed(memory, encoding, layered.layers), _REROUTING * work)
        repair.move(freedom, _TOUCHED * work, urgent=is_new)
    before = memory.fields.get("metrics", {}).get("crossings", math.inf)
    tolerated = _TOLERATED_EXTRA + min(_TOLERATED_GROWTH * before, wished)
    if graph.has_clusters:
        # Known nodes stay in order, since a cluster that changes its shape moves all around it.
        for _ in range(0 if is_thorough else len(_INERTIAS)):
            repair.move(freedom, _OTHERS * work)
            repair.reroute(np.ones(len(graph.weights), np.bool_), _REROUTING * work)
    else:
        inertias = _CAREFUL_INERTIAS if is_thorough else _INERTIAS
        _win_back_crossings(memory, graph, repair, freedom, tolerated, inertias, _OTHERS * work)
    arrangement = with_siblings_as_written(graph, repair.arrangement, is_new)
    return encoding._replace(layers_are_free=False).decode(arrangement)


def search_on(memory: Memory, problem: Problem, layered: Layered, context: Context) -> Ordered:
    """Search freely from the earlier drawing, and keep its left on the left."""
    if context.options.ordering not in (None, "reinsertion"):
        return phases.order_layers(problem, layered, context)
    encoding = encode(problem, layered.layers, context.options.layers_are_free)
    graph, count = encoding.ordering_graph, problem.node_count
    found = improve(graph, _as_remembered(memory, encoding, layered.layers, context), context)
    votes = orientation_votes(memory, found.levels[:count], found.keys[:count])
    return encoding.decode(oriented(graph, found, np.arange(count), votes))


def orientation_votes(memory: Memory, levels: Ints, keys: Floats) -> Floats:
    """Give each node a number that is positive if it is on the same side of its level as before."""
    known, votes = memory.is_known.nonzero()[0], np.zeros(len(levels))
    _, now, widths = sort_slots(levels[known], keys[known])
    before, middles = (
        sort_slots(levels[known], memory.xs[known])[1],
        (widths[levels[known]] - 1) / 2,
    )
    votes[known] = (now - middles) * (before - middles)
    return votes


def _encoded(memory: Memory, problem: Problem, layered: Layered, context: Context) -> Encoding:
    """A new leaf stays next to its parent's layer, unless the rows are free."""
    options = context.options
    encoding = encode(problem, layered.layers, options.layers_are_free and options.rows != "keep")
    graph = encoding.ordering_graph
    if options.rows == "auto":
        is_leaf = np.bincount(graph.ends.ravel(), minlength=len(graph.freedom)) == 1
        graph.freedom[(is_leaf[: problem.node_count] & ~memory.is_known).nonzero()] = SIDEWAYS
    return encoding


def _win_back_crossings(
    memory: Memory,
    graph: OrderingGraph,
    repair: Repair,
    touched: Ints,
    tolerated: float,
    inertias: tuple[float, ...],
    work: float,
) -> None:
    """While there are too many crossings, let the nodes move that save the most."""

    def keeps_order(arrangement: Arrangement) -> bool:
        return order_kept(memory, *arrangement) >= _LEAST_ORDER_KEPT

    for inertia in inertias:
        if repair.crossings <= tolerated:
            return
        least_gain = max(inertia * repair.crossings / len(graph.weights), 0.5)
        repair.move(graph.freedom, work, least_gain, accepts=keeps_order)
    every_link = np.ones(len(graph.weights), np.bool_)
    if repair.crossings > tolerated:
        repair.reroute(every_link, work)
    for _ in range(_MORE_ROUNDS):
        if repair.crossings > _HARMFUL_GROWTH * tolerated and not repair.has_tried(touched):
            repair.move(touched, 2 * work)
            repair.reroute(every_link, work)


def _disturbed(memory: Memory, encoding: Encoding, layers: Ints) -> Bools:
    """Mark the links that have no route, or whose ends have left their layers."""
    is_disturbed = np.ones(len(encoding.ordering_graph.weights), np.bool_)
    problem = encoding.problem
    if not problem.clusters:
        is_pushed = _is_pushed(memory, layers)
        is_lost = is_pushed[problem.sources] | is_pushed[problem.targets] | (memory.route_of < 0)
        is_disturbed[encoding.link_of] = is_lost[encoding.edges]
    return is_disturbed


def _is_pushed(memory: Memory, layers: Ints) -> Bools:
    moves = layers - memory.layers
    is_pushed: Bools = ~memory.is_known | (moves != int(np.median(moves[memory.is_known])))
    return is_pushed


def order_kept(memory: Memory, levels: Ints, keys: Floats | Ints) -> float:
    """Return the share of the pairs on one layer, then and now, that are still in order."""
    known = memory.is_known.nonzero()[0]
    levels = levels[known]
    groups = np.unique(memory.layers[known] * (levels.max() + 1) + levels, return_inverse=True)[1]
    places_then = np.lexsort((memory.xs[known], groups)).argsort()
    sequence = places_then[np.lexsort((keys[known], groups))]
    sizes = np.bincount(groups)
    return 1 - count_inversions(sequence, np.ones_like(sequence)) / max(
        int(sizes @ (sizes - 1)) / 2, 1
    )


def spread_xs(xs: Floats, is_known: Bools, ends: Ints) -> Floats:
    """Put each unknown node at the mean of its nearest placed neighbours, or right of all."""
    xs, placed = np.where(is_known, xs, 0.0), is_known.copy()
    ones, others = ends.ravel(), ends[::-1].ravel()
    for _ in range(_SPREADING_ROUNDS):
        reaching = placed[ones] & ~placed[others]
        if not reaching.any():
            break
        counts = np.bincount(others[reaching], minlength=len(xs))
        xs += np.bincount(others[reaching], xs[ones[reaching]], len(xs)) / np.maximum(counts, 1)
        placed |= counts > 0
    return np.where(placed, xs, xs[placed].max() + 1)


def _as_remembered(memory: Memory, encoding: Encoding, layers: Ints, context: Context) -> Hierarchy:
    problem, graph, levels = encoding.problem, encoding.ordering_graph, encoding.levels
    count = problem.node_count
    xs, is_known = np.zeros(len(levels)), np.zeros(len(levels), np.bool_)
    xs[:count], is_known[:count] = memory.xs, memory.is_known
    xs[:count] = spread_xs(
        xs[:count], memory.is_known, np.array((problem.sources, problem.targets))
    )
    is_known[:count] = True
    if problem.clusters:
        walls = graph.walls.nonzero()[0]
        lefts, rights = problem.clusters.ranges(xs[:count])
        xs[walls] = np.where(graph.walls > 0, lefts[graph.homes], rights[graph.homes])[walls]
        is_known[walls] = True
    xs = spread_xs(xs, is_known, graph.ends)
    keys = np.concatenate((xs, xs[graph.ends[UP]].repeat(graph.spans(levels) - 1)))
    bends = memory.bend_xs(problem, layers, xs, encoding.edges)
    keys[dummies_of(encoding.link_of, len(levels), graph.spans(levels))] = bends
    hierarchy = make_hierarchy(graph, Arrangement(levels, keys))
    sweep_hierarchy(hierarchy, graph, Plan(), context)
    return hierarchy


def _freedom(memory: Memory, encoding: Encoding, layers: Ints) -> Ints:
    """Free what the change touches: new nodes, pushed nodes, and one end of each new edge."""
    problem, ends = encoding.problem, encoding.ordering_graph.ends
    is_free, is_new = _is_pushed(memory, layers), memory.route_of < 0
    uppers, lowers = ends[:, encoding.link_of[is_new[encoding.edges]]]
    degrees, between_known = np.bincount(ends.ravel()), ~(is_free[uppers] | is_free[lowers])
    is_free[np.where(degrees[uppers] < degrees[lowers], uppers, lowers)[between_known]] = True
    freedom = np.full(len(encoding.levels), SIDEWAYS)
    freedom[: problem.node_count] = np.where(
        is_free, FREE, REROUTED if problem.clusters else PINNED
    )
    return freedom
