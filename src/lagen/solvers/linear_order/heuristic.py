"""Good orders: rounding of fractional solutions, annealed sifting and recombination."""

from collections.abc import Callable

import numpy as np

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.algorithms.heap import Heap, empty_heap, lower_key, pop_least
from lagen.solvers.linear_order.preferences import FORCED, Preferences, positions

_SLICE_WORK = 20_000_000
_SETTLING_SWEEPS = 4
#: How far a node may move at once.
REACH = 2000


def rounded(graph: Preferences, reversal: Floats, like: Ints) -> Ints:
    """Return an order that reverses about those free arcs whose ``reversal`` is near 1.

    The next node is always the one that the least is still kept in front of, and among equals the
    first in ``like``. If the arcs at 0 form no cycle and all others are at 1, none at 0 turns back.
    """
    held = np.ones(len(graph.tails))
    held[: len(reversal)] = np.round(1 - reversal, 2)
    keys = np.linspace(0, 1e-3, len(like))[positions(like)]
    keys += np.bincount(graph.heads, held, len(like))
    waiting = np.bincount(graph.heads[len(reversal) :], minlength=len(like))
    order = np.empty_like(like)
    _peel(graph, held, keys, waiting, empty_heap(len(like)), order)
    return order


def annealed(
    graph: Preferences, order: Ints, heat: float, sweeps: int, seed: int, go_on: Callable[[], bool]
) -> Ints:
    """Sift every node ``sweeps`` times, under noise that falls from ``heat`` to nothing."""
    order = order.copy()
    position, change = positions(order), np.zeros(len(order), np.int64)
    heats = np.concatenate([np.linspace(heat, heat / 8, sweeps), np.zeros(_SETTLING_SWEEPS)])
    moves, step = len(heats) * len(order), max(1, _SLICE_WORK // min(len(order), 2 * REACH))
    for first in range(0, moves, step):
        if not go_on():
            break
        last, state = min(first + step, moves), (seed * 7919 + first) % 2**32
        _sift(graph, order, position, change, heats, first, last, state)
    return order


def recombined(graph: Preferences, first: Ints, second: Ints) -> Ints:
    """Cut two orders wherever they have the same nodes behind them, and take the cheaper pieces."""
    ends = np.maximum.accumulate(positions(second)[first]) == np.arange(len(first))
    piece = np.cumsum(ends) - ends
    piece_of_arc = piece[positions(first)[graph.tails]]
    saving = graph.weights * (graph.backward(first).astype(int) - graph.backward(second))
    cheaper = np.bincount(piece_of_arc, saving, len(first)) >= 0
    return np.where(cheaper[piece], second, first)


@inner
def move(order: Ints, position: Ints, node: int, target: int) -> None:
    """Move a node to a position, shifting those in between."""
    step = 1 if target > position[node] else -1
    for slot in range(position[node], target, step):
        order[slot] = order[slot + step]
        position[order[slot]] = slot
    order[target], position[node] = node, target


@inner
def best_position(order: Ints, here: int, change: Ints, left: int, right: int, heat: float) -> int:
    """Return the cheapest position, under noise, from ``left`` to ``right`` for the node ``here``.

    ``change[v]`` is the cost of passing ``v`` to the right, and its negative to the left. The
    slight noise at no heat lets nodes drift across ties.
    """
    noise = max(heat, 1e-3)
    best, least = here, noise * np.log(np.random.random())
    for step, end in ((1, right), (-1, left)):
        cost = 0
        for slot in range(here + step, end + step, step):
            passing = step * change[order[slot]]
            if passing == FORCED:
                break
            cost += passing
            if cost - least < 6 * noise:
                noisy = cost + noise * np.log(np.random.random())
                if noisy < least:
                    best, least = slot, noisy
    return best


@kernel
def _sift(
    graph: Preferences,
    order: Ints,
    position: Ints,
    change: Ints,
    heats: Floats,
    first: int,
    last: int,
    seed: int,
) -> None:
    np.random.seed(seed)
    for count in range(first, last):
        node = count % len(order)
        left = right = here = position[node]
        for entry in range(graph.starts[node], graph.starts[node + 1]):
            other, weight = graph.neighbours[entry], graph.weights[graph.incident[entry]]
            change[other] = weight if entry < graph.middles[node] else -weight
            left, right = min(left, position[other]), max(right, position[other])
        left, right = max(left, here - REACH), min(right, here + REACH)
        heat = heats[count // len(order)]
        move(order, position, node, best_position(order, here, change, left, right, heat))
        for entry in range(graph.starts[node], graph.starts[node + 1]):
            change[graph.neighbours[entry]] = 0


@kernel
def _peel(
    graph: Preferences, held: Floats, keys: Floats, waiting: Ints, heap: Heap, order: Ints
) -> None:
    # A node is in the heap from when no forced arc makes it wait until it is placed.
    for node in range(len(order)):
        if waiting[node] == 0:
            lower_key(heap, node, keys[node])
    for slot in range(len(order)):
        node = order[slot] = pop_least(heap)
        waiting[node] = -1
        for entry in range(graph.starts[node], graph.middles[node]):
            arc, head = graph.incident[entry], graph.neighbours[entry]
            keys[head] -= held[arc]
            waiting[head] -= graph.weights[arc] == FORCED
            if waiting[head] == 0:
                lower_key(heap, head, keys[head])
