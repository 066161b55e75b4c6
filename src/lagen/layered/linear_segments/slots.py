"""The few dummies that stand for the verticals in a proper graph.

A vertical has a dummy at each end, one for its label, and one wherever it is the nearest to a node
or to such a dummy of another edge. That is at most three slots for each that takes room. Whatever
looks at a slot's neighbours then sees what it would see with all dummies there, and two verticals
keep their distance by way of the level on which they met.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.threads import map_on_threads
from lagen.layered.context import Context
from lagen.layered.linear_segments.items import count_crossings, make_items, places_of
from lagen.layered.linear_segments.passing import VerticalSegments, neighbours
from lagen.layered.model.dummies import Arrangement, Chains, chain_up, label_levels
from lagen.layered.model.problem import Problem
from lagen.layered.model.stages import Ordered


class SparseChains(NamedTuple):
    arrangement: Arrangement
    chains: Chains
    #: For each slot, the topmost slot of its vertical, or else itself.
    columns: Ints
    crossings: int


class _Edges(NamedTuple):
    """The edges between layers: the levels and keys of their ends, and their verticals' keys."""

    step: int
    tops: Ints
    bottoms: Ints
    end_keys: Ints
    #: -1 for an edge without a vertical.
    keys: Ints

    def is_on_vertical(self, edges: Ints, levels: Ints) -> Bools:
        return (levels >= self.tops[edges] + self.step) & (
            levels <= self.bottoms[edges] - self.step
        )

    def keys_at(self, edges: Ints, levels: Ints) -> Floats:
        """On a level for labels a link is half way, and a little more to tie with no vertical."""
        own, (upper, lower) = self.keys[edges], self.end_keys[:, edges]
        halfway = np.where(levels == self.tops[edges] + 1, upper, lower) + np.where(
            own < 0, lower, own
        )
        return np.where(self.is_on_vertical(edges, levels), own, halfway / 2 + 0.25)


def sparse_chains(
    problem: Problem, ordered: Ordered, levels: Ints, step: int, context: Context
) -> SparseChains:
    """Subdivide the edges of an upright order, given the nodes' levels before any are added."""
    places = places_of(np.concatenate((ordered.node_keys, ordered.bend_keys)))
    count, levels = len(levels), step * levels
    _, uppers, lowers = problem.downward(ordered.layers)
    keys = np.full(len(uppers), -1)
    keys[levels[lowers] - levels[uppers] > step] = places[count:]
    edges = _Edges(step, levels[uppers], levels[lowers], places[np.array((uppers, lowers))], keys)
    owners, dummy_levels = _dummies(edges, levels, places[:count], context)
    context.control.raise_if_cancelled()

    segment_counts = np.bincount(owners, minlength=len(uppers)) + 1
    is_first = ~edges.is_on_vertical(owners, dummy_levels) | (
        dummy_levels == edges.tops[owners] + step
    )
    columns = np.arange(count + len(owners))
    columns[count:] = np.maximum.accumulate(columns[count:] * is_first)
    return SparseChains(
        Arrangement(levels, np.concatenate((places[:count], edges.keys_at(owners, dummy_levels)))),
        chain_up(levels, dummy_levels, uppers, lowers, segment_counts),
        columns,
        count_crossings(make_items(problem, ordered.layers), places),
    )


def _dummies(
    edges: _Edges, node_levels: Ints, node_keys: Ints, context: Context
) -> tuple[Ints, Ints]:
    """Return each dummy's edge and level, edge by edge from the top."""
    long, stride = (edges.keys >= 0).nonzero()[0], int(node_levels.max()) + 1
    verticals = VerticalSegments(
        edges.tops[long] + edges.step, edges.bottoms[long] - edges.step, edges.keys[long]
    )
    codes = [long * stride + verticals.tops, long * stride + verticals.bottoms]
    if edges.step == 2:
        middles = label_levels(edges.tops, edges.bottoms)
        bases = np.arange(len(middles)) * stride
        codes += [bases + edges.tops + 1, bases + middles, bases + edges.bottoms - 1]
    owners, levels = np.divmod(np.concatenate(codes), stride)
    keys = np.concatenate((node_keys, edges.keys_at(owners, levels)), dtype=np.float64)
    levels = np.concatenate((node_levels, levels))

    def nearest_on(side: int) -> Ints:
        context.control.raise_if_cancelled()
        return neighbours(verticals, levels, keys, side)

    for nearest in map_on_threads(nearest_on, (-1, 1), context.options.thread_count):
        codes.append(long[nearest[nearest >= 0]] * stride + levels[nearest >= 0])
    ascending = np.sort(np.concatenate(codes))
    owners, levels = np.divmod(ascending[np.diff(ascending, prepend=-1) > 0], stride)
    return owners, levels
