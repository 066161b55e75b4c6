"""Sets of pairs of edges among which the number of crossings has one parity in every drawing.

Any drawing turns into any other by pulling edges across nodes, which changes the parity of the
edge's crossings with just that node's edges (van Kampen, 1933; Tutte, 1970). A *check* is a set of
pairs that every such move meets an even number of times. The pairs from two disjoint cycles are an
even check, and those from the opposite paths of a Kuratowski subdivision an odd one.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.planar.weighted import WeightedGraph

# How many of the smallest checks of either parity are kept, and for how many rounds of sums.
_KEPT, _MOST_ROUNDS = 400, 30


class Checks(NamedTuple):
    """The smallest come first."""

    #: For each check, which pairs it holds.
    members: Bools
    odd: Bools


def small_checks(core: WeightedGraph, pairs: Ints, go_on: Callable[[], bool]) -> Checks:
    """Return small checks that generate all others. Sums of checks are tried while they shrink."""
    on_circle = _crossing_on_a_circle(core, pairs)
    pool = basis = _basis(core, pairs)
    for _ in range(_MOST_ROUNDS):
        before = pool
        if not go_on() or np.array_equal(before, pool := _sieved(pool, on_circle)):
            break
    members = _distinct(np.concatenate([pool, basis]))
    return Checks(members, _is_odd(members, on_circle))


def _crossing_on_a_circle(core: WeightedGraph, pairs: Ints) -> Bools:
    """Return the pairs that cross in one drawing, which gives every check's parity."""
    (low, other_low), (high, other_high) = np.sort([core.tails[pairs.T], core.heads[pairs.T]], 0)
    return np.asarray(
        ((low < other_low) & (other_low < high)) ^ ((low < other_high) & (other_high < high))
    )


def _basis(core: WeightedGraph, pairs: Ints) -> Bools:
    """Find the sets of pairs whose moves cancel, by Gaussian elimination on bit sets."""
    ends = np.column_stack([core.tails[pairs[:, ::-1]], core.heads[pairs[:, ::-1]]])
    pivots: dict[int, tuple[int, int]] = {}
    checks = []
    for pair, own_moves in enumerate((np.tile(pairs, 2) * core.node_count + ends).tolist()):
        moves, summed = sum(1 << move for move in own_moves), 1 << pair
        while pivot := pivots.get(moves.bit_length()):
            moves, summed = moves ^ pivot[0], summed ^ pivot[1]
        if moves:
            pivots[moves.bit_length()] = moves, summed
        else:
            checks.append(list(summed.to_bytes(len(pairs) // 8 + 1, "little")))
    bits = np.array(checks, np.uint8).reshape(-1, len(pairs) // 8 + 1)
    return np.unpackbits(bits, axis=1, count=len(pairs), bitorder="little").astype(np.bool_)


def _sieved(pool: Bools, on_circle: Bools) -> Bools:
    """Return the smallest of the checks and of the sums of two."""
    sizes, odd, numbers = pool.sum(axis=1), _is_odd(pool, on_circle), pool.astype(np.float32)
    first, second = np.triu_indices(len(pool), 1)
    sum_sizes = sizes[first] + sizes[second] - 2 * (numbers @ numbers.T)[first, second]
    # One check is the sum of many pairs. Random labels, which add as checks do, tell equal sums.
    labels = np.random.default_rng(0).integers(2**62, size=pool.shape[1])
    labels = np.bitwise_xor.reduce(pool * labels, axis=1)
    distinct = np.unique(labels[first] ^ labels[second], return_index=True)[1]
    by_size = distinct[np.argsort(sum_sizes[distinct], kind="stable")]
    kept = []
    for parity in False, True:
        sums = by_size[(odd[first] ^ odd[second])[by_size] == parity][:_KEPT]
        both = np.concatenate([pool[odd == parity], pool[first[sums]] ^ pool[second[sums]]])
        kept.append(_distinct(both)[:_KEPT])
    return np.concatenate(kept)


def _distinct(checks: Bools) -> Bools:
    """Return each check once, the smallest first."""
    checks = checks[list({check.tobytes(): at for at, check in enumerate(checks)}.values())]
    return checks[np.argsort(checks.sum(axis=1), kind="stable")]


def _is_odd(checks: Bools, on_circle: Bools) -> Bools:
    return np.asarray(checks[:, on_circle].sum(axis=1) % 2 == 1)
