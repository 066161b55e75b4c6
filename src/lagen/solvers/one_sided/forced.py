"""Finds pairs of free nodes that stand in the same order in every optimal solution.

Let u be cheaper before v, but stand after it with the nodes X in between. Either u can move in
front of v or v behind u. If some weighted mean of the two changes in cost is negative whatever X
is, one of the moves gains, so no optimal order has v before u. This covers the classic rules for
pairs without crossings and for dominated neighbourhoods, and each pair found shrinks the next X.
"""

from collections.abc import Callable

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.solvers.linear_order.preferences import FORCED, Preferences, make_preferences
from lagen.solvers.one_sided.layer import FreeLayer, swap_cost

_SLICE_WORK = 100_000_000
_PASSES = 4
_BISECTIONS = 5


def preference_digraph(
    layer: FreeLayer, go_on: Callable[[], bool]
) -> tuple[Preferences, int] | None:
    """Return the digraph of the pairs' cheaper orders, or None if stopped.

    An order that keeps the forced arcs has as many crossings as it costs in the digraph, plus the
    second result. O(n^3) time, and O(n^2) memory.
    """
    count = layer.node_count
    costs, before = np.zeros((count, count)), np.zeros((count, count), bool)
    step = max(1, _SLICE_WORK // (4 * len(layer.ends)))
    for first in range(0, count, step):
        if not go_on():
            return None
        _compare(layer, costs, before, first, min(first + step, count))
    degrees, step = layer.degrees, max(1, _SLICE_WORK // count**2)
    for _ in range(_PASSES):
        known, after = np.count_nonzero(before), before.T.copy()
        for first in range(0, count, step):
            if not go_on():
                return None
            _force(costs, degrees, before, after, first, min(first + step, count))
        if np.count_nonzero(before) - known < count // 4:
            break
    implied = _close(before)
    tails, heads = np.nonzero(np.where(before, ~implied, (costs > 0) & ~before.T))
    weights = np.where(before[tails, heads], FORCED, costs[tails, heads].astype(np.int64))
    cheapest = layer.crossings(np.arange(count)) + int(costs[np.triu(costs < 0)].sum())
    return make_preferences(count, tails, heads, weights), cheapest - int(
        costs[before & (costs < 0)].sum()
    )


def _close(before: Bools) -> Bools:
    """Close the relation transitively in place, and return the pairs that follow from others."""
    bits = np.packbits(before, axis=1)
    for node in range(len(bits)):
        bits[bits[:, node // 8] & (128 >> node % 8) > 0] |= bits[node]
    before[:] = np.unpackbits(bits, axis=1, count=len(bits))
    implied = np.array([np.bitwise_or.reduce(bits[row]) for row in before])
    return np.unpackbits(implied, axis=1, count=len(bits)).astype(bool)


@kernel
def _compare(layer: FreeLayer, costs: Floats, before: Bools, first: int, last: int) -> None:
    for u in range(first, last):
        for v in range(len(costs)):
            costs[u, v] = swap_cost(layer, u, v)
            apart = layer.ends[layer.starts[u + 1] - 1] <= layer.ends[layer.starts[v]]
            before[u, v] = apart and costs[u, v] > 0


@kernel
def _force(
    costs: Floats, degrees: Ints, before: Bools, after: Bools, first: int, last: int
) -> None:
    total = 0
    for degree in degrees:
        total += degree
    for u in range(first, last):
        for v in range(len(costs)):
            if costs[u, v] > 0 and not (before[u, v] or after[u, v]):
                share = degrees[v] / (degrees[u] + degrees[v])
                # The margin is above the worst rounding error of the sum.
                gain = costs[u, v] * (1 - 1e-9) - 1e-15 * total * (degrees[u] + degrees[v])
                if _worst_loss(costs, before, after, u, v, share) < gain:
                    before[u, v] = after[v, u] = True


@inner
def _worst_loss(costs: Floats, before: Bools, after: Bools, u: int, v: int, share: float) -> float:
    """Return what the worst X costs, bisecting for the share of u's move that makes it least."""
    low, high, loss = 0.0, 1.0, 0.0
    for _ in range(_BISECTIONS):
        loss = slope = 0.0
        for x in range(len(costs)):
            term = (1 - share) * costs[v, x] - share * costs[u, x]
            if term > 0 and not (before[u, x] or after[v, x]):
                loss += term
                slope -= costs[u, x] + costs[v, x]
        low, high = (share, high) if slope < 0 else (low, share)
        # The loss is convex, so its tangent shows when no share will do.
        if loss < costs[u, v] or loss - abs(slope) * (high - low) >= costs[u, v]:
            break
        share = (low + high) / 2
    return loss
