"""A lower bound by branch and bound: the cheapest set of crossings that meets all parity checks.

That is the independent odd crossing number. It needs no orders along edges, and its search does
not suffer from symmetry as the LP does, so it settles small cores on which the LP stalls.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Ints
from lagen.algorithms.compiled import inner, kernel
from lagen.exact.crossing_number.parity_checks import Checks

_SLICE_STEPS = 5000
_BALANCING_ROUNDS, _WEIGHT_SCALE = 100, 10_000
# Even checks are violated only by chance, and with their full weight they blur the bound.
_EVEN_SHARE = 0.1
_ANY_PAIR = -1
_SEARCHING, _FOUND, _EXHAUSTED = range(3)


class _Code(NamedTuple):
    """Check ``c`` holds ``pairs[pair_starts[c]:pair_starts[c + 1]]``, and likewise for a pair."""

    pair_starts: Ints
    pairs: Ints
    check_starts: Ints
    checks: Ints
    costs: Ints
    #: Any weights of the checks give a valid bound.
    weights: Ints


class _Tree(NamedTuple):
    """The path to the present subproblem. All but the last two arrays have a row for each depth."""

    violated: Bools
    #: For each pair, the weight of the violated checks that hold it. Last comes that of them all.
    gains: Ints
    budgets: Ints
    #: The check over whose pairs it branches, and the pair that it has chosen.
    branching: Ints
    chosen: Ints
    #: For each pair, 0 if it is free, or one more than the depth at which it was tried.
    tried: Ints
    depth: Ints


class ParitySearch:
    """Raises ``lower`` one by one, until a set of that cost meets all checks."""

    def __init__(self, checks: Checks, costs: Ints, lower: int) -> None:
        members, self._odd = checks
        weights = _balanced_weights(checks, costs)
        self._code = _Code(*_listed(members), *_listed(members.T), costs, weights)
        self._gains = np.append(weights[self._odd] @ members[self._odd], weights[self._odd].sum())
        self.lower = lower
        #: The pairs of a cheapest set, once it is found.
        self.found: Ints | None = None
        self._tree = self._root()

    def advance(self, steps: int, go_on: Callable[[], bool]) -> None:
        """Search for that many steps, or until ``lower`` rises or a set is found."""
        for _ in range(0, steps, _SLICE_STEPS):
            if not go_on():
                return
            status = _search(self._code, self._tree, _SLICE_STEPS)
            if status == _FOUND:
                self.found = self._tree.chosen[: self._tree.depth[0]]
                return
            if status == _EXHAUSTED:
                self.lower += 1
                self._tree = self._root()
                return

    def _root(self) -> _Tree:
        depths = self.lower // int(self._code.costs.min()) + 1
        return _Tree(
            np.tile(self._odd, (depths, 1)),
            np.tile(self._gains, (depths, 1)),
            np.full(depths, self.lower),
            np.full(depths, self._odd.argmax()),
            np.zeros(depths, np.int64),
            np.zeros(len(self._code.costs), np.int64),
            np.zeros(1, np.int64),
        )


def _listed(matrix: Bools) -> tuple[Ints, Ints]:
    rows, columns = np.nonzero(matrix)
    return np.searchsorted(rows, np.arange(len(matrix) + 1)), columns.copy()


def _balanced_weights(checks: Checks, costs: Ints) -> Ints:
    """Return positive weights that load all pairs about equally, relative to their costs."""
    shares = checks.members / costs
    weights = np.ones(len(shares))
    for _ in range(_BALANCING_ROUNDS):
        loads = weights @ shares
        weights /= (shares @ (loads / loads.max()) ** 4) ** 0.1
        weights /= weights.max()
    return np.asarray(1 + _WEIGHT_SCALE * weights * np.where(checks.odd, 1, _EVEN_SHARE), np.int64)


@kernel
def _search(code: _Code, tree: _Tree, steps: int) -> int:
    # Every set within the budget that extends the chosen pairs by a tried one has been refuted.
    for _ in range(steps):
        depth = tree.depth[0]
        if tree.gains[depth, -1] == 0:
            return _FOUND
        pair = _next_pair(code, tree, depth)
        if pair >= 0:
            _descend(code, tree, depth, pair)
            continue
        if depth == 0:
            return _EXHAUSTED
        for pair in range(len(tree.tried)):
            if tree.tried[pair] > depth:
                tree.tried[pair] = 0
        tree.depth[0] -= 1
    return _SEARCHING


@inner
def _next_pair(code: _Code, tree: _Tree, depth: int) -> int:
    """Return the next pair to try, or -1 if no set of free pairs can meet all violated checks.

    Such a set has a pair in each of them, and a pair that gains at least its share of the whole
    weight. The search branches over whichever of these two lists is shorter.
    """
    gains, budget, check = tree.gains[depth], tree.budgets[depth], tree.branching[depth]
    best, ample = -1, 0
    for pair in range(len(code.costs)):
        if gains[pair] * budget >= gains[-1] * code.costs[pair] and _is_free(
            code, tree, budget, pair
        ):
            best = _better(code, gains, best, pair)
            ample += 1
    if check == _ANY_PAIR:
        return best
    best_in_check, free = -1, 0
    for entry in range(code.pair_starts[check], code.pair_starts[check + 1]):
        if _is_free(code, tree, budget, code.pairs[entry]):
            best_in_check = _better(code, gains, best_in_check, code.pairs[entry])
            free += 1
    if ample < free:
        tree.branching[depth] = _ANY_PAIR
        return best
    return best_in_check


@inner
def _is_free(code: _Code, tree: _Tree, budget: int, pair: int) -> bool:
    return bool(tree.tried[pair] == 0 and code.costs[pair] <= budget)


@inner
def _better(code: _Code, gains: Ints, best: int, pair: int) -> int:
    if best < 0 or gains[pair] * code.costs[best] > gains[best] * code.costs[pair]:
        return pair
    return best


@inner
def _descend(code: _Code, tree: _Tree, depth: int, pair: int) -> None:
    violated, gains = tree.violated[depth + 1], tree.gains[depth + 1]
    for check in range(len(violated)):
        violated[check] = tree.violated[depth, check]
    for other in range(len(gains)):
        gains[other] = tree.gains[depth, other]
    for slot in range(code.check_starts[pair], code.check_starts[pair + 1]):
        check = code.checks[slot]
        change = -code.weights[check] if violated[check] else code.weights[check]
        violated[check] = not violated[check]
        gains[-1] += change
        for entry in range(code.pair_starts[check], code.pair_starts[check + 1]):
            gains[code.pairs[entry]] += change
    smallest = 0
    while smallest + 1 < len(violated) and not violated[smallest]:
        smallest += 1
    tree.tried[pair], tree.chosen[depth], tree.depth[0] = depth + 1, pair, depth + 1
    tree.budgets[depth + 1] = tree.budgets[depth] - code.costs[pair]
    tree.branching[depth + 1] = smallest
