"""What can be done for a component without a matrix of its pairs: a first bound, and sifting."""

from collections.abc import Iterator

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import kernel
from lagen.solvers.anytime import Anytime, Part
from lagen.solvers.linear_order.heuristic import REACH, best_position, move
from lagen.solvers.linear_order.preferences import positions
from lagen.solvers.one_sided.layer import FreeLayer, pair_crossings, swap_cost

_SLICE_WORK = 20_000_000


def bound_by_pairs(layer: FreeLayer, anytime: Anytime, part: Part) -> None:
    """Prove the sum of every pair's cheaper order. O(n m)."""
    total = 0
    for first, last in _slices(layer, anytime, part):
        total += _least_crossings(layer, first, last)
        part.prove(total)


def sift_once(layer: FreeLayer, anytime: Anytime, part: Part) -> bool:
    """Move every node to its best place nearby, and say whether that gained anything."""
    order, before = part.solution.copy(), part.upper
    position, change = positions(order), np.zeros_like(order)
    for first, last in _slices(layer, anytime, part):
        _sift(layer, order, position, change, first, last, anytime.options.seed % 2**32)
    part.offer(layer.crossings(order), order)
    return part.upper < before


def _slices(layer: FreeLayer, anytime: Anytime, part: Part) -> Iterator[tuple[int, int]]:
    step = max(1, _SLICE_WORK // len(layer.ends))
    for first in range(0, layer.node_count, step):
        if not anytime.wants(part):
            return
        yield first, min(first + step, layer.node_count)


@kernel
def _sift(
    layer: FreeLayer, order: Ints, position: Ints, change: Ints, first: int, last: int, seed: int
) -> None:
    np.random.seed(seed)
    for node in range(first, last):
        here = position[node]
        left, right = max(here - REACH, 0), min(here + REACH, len(order) - 1)
        for slot in range(left, right + 1):
            change[order[slot]] = swap_cost(layer, node, order[slot])
        move(order, position, node, best_position(order, here, change, left, right, 0.0))


@kernel
def _least_crossings(layer: FreeLayer, first: int, last: int) -> int:
    total = 0
    for node in range(first, last):
        for later in range(node + 1, len(layer.starts) - 1):
            total += min(pair_crossings(layer, node, later), pair_crossings(layer, later, node))
    return total
