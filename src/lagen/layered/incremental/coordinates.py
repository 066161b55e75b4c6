"""Coordinates that keep known nodes where they were."""

from bisect import bisect_right

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import ranges
from lagen.algorithms.network_simplex import Network, minimise
from lagen.layered.context import Context
from lagen.layered.incremental.heights import earlier_places
from lagen.layered.incremental.memory import Memory
from lagen.layered.incremental.orders import spread_xs
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.positioning.gansner import auxiliary_graph
from lagen.layered.positioning.placement import with_heights
from lagen.layered.positioning.spacing import RESOLUTION, separations, spaced_out, spacing_of
from lagen.layered.positioning.titles import with_room_for_titles

# A known node holds its place this much harder than a dummy, or than a segment pulls.
_ANCHOR = 50
_WORK = {"fast": 1_000_000, "default": 3_000_000, "best": 200_000_000}


def assign_coordinates(memory: Memory, proper: ProperGraph, context: Context) -> Positioned:
    """Make room for what is new by the least movement, then straighten around the known nodes."""
    wished = _wished_xs(memory, proper)
    held = _still_in_order(proper, np.sort(proper.node_slots[memory.is_known]), wished)
    start = spaced_out(proper, _nearest_spaced(proper, wished, held))
    xs = with_room_for_titles(proper, _straightened(proper, start, held, wished, context))
    return with_earlier_heights(memory, proper, xs)


def with_earlier_heights(memory: Memory, proper: ProperGraph, xs: Floats) -> Positioned:
    """Add y coordinates that keep the layers where they were."""
    places = earlier_places(memory, proper.problem, proper.layers)
    layer_ys = np.interp(places, np.arange(len(memory.layer_ys)), memory.layer_ys, np.nan, np.nan)
    return with_heights(proper, xs, np.zeros(1, np.int64), layer_ys)


def _wished_xs(memory: Memory, proper: ProperGraph) -> Floats:
    problem = proper.problem
    xs = spread_xs(memory.xs, memory.is_known, np.array((problem.sources, problem.targets)))
    wished = np.full(len(proper.levels), np.nan)
    wished[proper.node_slots] = xs
    dummies = proper.lowers[ranges(proper.starts[:-1], np.diff(proper.starts) - 1)]
    wished[dummies] = memory.bend_xs(problem, proper.layers, xs, proper.edges, proper.step)
    if problem.clusters:
        walls = proper.walls.nonzero()[0]
        lefts, rights = (bound[abs(proper.walls[walls])] for bound in problem.clusters.ranges(xs))
        wished[walls] = np.where(proper.walls[walls] > 0, lefts, rights)
    return wished


def _still_in_order(proper: ProperGraph, slots: Ints, wished: Floats) -> Ints:
    """Return the most of these slots that can all keep their x: a longest rising subsequence."""
    places = list(zip(proper.levels[slots].tolist(), wished[slots].tolist(), strict=True))
    run_ends: list[int] = []
    before = []
    for index, place in enumerate(places):
        length = bisect_right(run_ends, place, key=places.__getitem__)
        before.append(run_ends[length - 1] if length else -1)
        run_ends[length : length + 1] = [index]
    run = [run_ends[-1]]
    while before[run[-1]] >= 0:
        run.append(before[run[-1]])
    return slots[run[::-1]]


def _nearest_spaced(proper: ProperGraph, wished: Floats, held: Ints) -> Floats:
    """Space each level out by least squares, which is an isotonic regression.

    The held slots count most, and the wishes of the others are first brought between theirs.
    """
    packed = np.concatenate(((0.0,), separations(proper).cumsum()))
    xs, weights = wished - packed, np.ones(len(wished))
    weights[held] = _ANCHOR
    _pool_violators(xs, weights, proper.level_starts)
    least = (proper.extents[0] - packed)[proper.level_starts[proper.levels]]
    spaced: Floats = np.maximum(xs, least) + packed
    return spaced


@kernel
def _pool_violators(xs: Floats, weights: Floats, level_starts: Ints) -> None:
    """Make each level's values rise. A pool keeps its mean and weight at its first slot."""
    firsts = np.zeros(len(xs) + 1, np.int64)
    for level in range(len(level_starts) - 1):
        start, end = level_starts[level], level_starts[level + 1]
        least, most, pools = -np.inf, np.inf, 0
        for slot in range(start, end):
            least = max(least, xs[slot]) if weights[slot] > 1 else least
            xs[slot] = xs[slot] if weights[slot] > 1 else max(xs[slot], least)
        for slot in range(end - 1, start - 1, -1):
            most = min(most, xs[slot]) if weights[slot] > 1 else most
            xs[slot] = xs[slot] if weights[slot] > 1 else min(xs[slot], most)
        for slot in range(start, end):
            first = slot
            while pools and xs[firsts[pools - 1]] > xs[first]:
                pools -= 1
                left = firsts[pools]
                weights[left] += weights[first]
                xs[left] += (xs[first] - xs[left]) * weights[first] / weights[left]
                first = left
            firsts[pools] = first
            pools += 1
        firsts[pools] = end
        for pool in range(pools):
            for slot in range(firsts[pool] + 1, firsts[pool + 1]):
                xs[slot] = xs[firsts[pool]]


def _straightened(
    proper: ProperGraph, xs: Floats, held: Ints, wished: Floats, context: Context
) -> Floats:
    """Run network simplex with an extra node at x = 0 that anchors the held slots."""
    spacing = spacing_of(proper)
    network, origin = auxiliary_graph(proper, spacing), len(xs)
    pulls = np.bincount(np.concatenate(network[:2]), np.tile(network.weights, 2), origin)
    holds = _ANCHOR + 2 * pulls[held].astype(np.int64)
    places = np.rint(wished[held] * RESOLUTION).astype(np.int64)
    anchors = np.full_like(held, origin), held, places, holds, 2 * holds
    # Anything left of the origin would move the whole drawing, and costs as much.
    firsts = np.unique(proper.level_starts[:-1])
    reach = (proper.extents[0, firsts] * RESOLUTION).astype(np.int64)
    margins = np.broadcast_arrays(origin, spacing.variables[firsts], reach, 0, holds.sum())
    network = Network(
        *(np.concatenate(arcs) for arcs in zip(network, anchors, margins, strict=True))
    )
    start = np.rint(np.append(xs, 0) * RESOLUTION).astype(np.int64)
    values = minimise(
        network, start, context.control.stop, _WORK[context.options.effort], centre=True
    )
    straightened: Floats = (values[spacing.variables] - values[origin]) / RESOLUTION
    return straightened
