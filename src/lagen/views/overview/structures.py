"""Sets of units that belong together by the graph's structure. Each function labels the units."""

import numpy as np

from lagen.algorithms.arrays import Ints
from lagen.algorithms.digraph import offsets, search_depth_first, strong_components
from lagen.views.overview.units import Units

_NO_DOMINATOR = -1


def cycles(units: Units, limit: int) -> Ints:
    """Label the strong components that hold at most ``limit`` nodes."""
    labels = strong_components(units.unit_count, units.tails, units.heads)
    is_small = np.bincount(labels, units.sizes)[labels] <= limit
    return np.where(is_small, labels, np.arange(units.unit_count))


def dominated_subtrees(units: Units, limit: int) -> Ints:
    """Label the largest sets of at most ``limit`` nodes that are reached through one of them.

    A unit on a cycle that is still open counts as reached from anywhere.
    """
    count = units.unit_count
    components, finished = search_depth_first(count, units.tails, units.heads)
    is_cyclic = np.bincount(components)[components] > 1
    order, ranks = np.argsort(-finished).tolist(), finished.tolist()
    starts = offsets(np.bincount(units.heads, minlength=count)).tolist()
    predecessors = units.tails[np.argsort(units.heads, kind="stable")].tolist()
    parents = [_NO_DOMINATOR] * count
    for unit in np.array(order)[~is_cyclic[order]].tolist():
        parents[unit] = _common_dominator(
            predecessors[starts[unit] : starts[unit + 1]], parents, ranks
        )
    sizes, labels = units.sizes.tolist(), list(range(count))
    for unit in reversed(order):
        if parents[unit] != _NO_DOMINATOR:
            sizes[parents[unit]] += sizes[unit]
    for unit in order:
        if parents[unit] != _NO_DOMINATOR and sizes[parents[unit]] <= limit:
            labels[unit] = labels[parents[unit]]
    return np.array(labels)


def _common_dominator(units: list[int], parents: list[int], ranks: list[int]) -> int:
    """Climb the tree, in which parents rank higher (Cooper, Harvey and Kennedy, 2001)."""
    common = units[0] if units else _NO_DOMINATOR
    passed = {common}
    for unit in units:
        while unit not in passed:
            if _NO_DOMINATOR in (unit, common):
                return _NO_DOMINATOR
            if ranks[unit] < ranks[common]:
                passed.add(unit)
                unit = parents[unit]
            else:
                passed.add(common := parents[common])
    return common


def twins(units: Units, limit: int) -> Ints:
    """Label the units with the same predecessors and successors, in even runs of ``limit``."""
    count = units.unit_count
    tokens = np.random.default_rng(0).integers(2**63, size=(2, count), dtype=np.uint64)
    prints = units.sides.astype(np.uint64)
    np.add.at(prints, units.tails, tokens[0, units.heads])
    np.add.at(prints, units.heads, tokens[1, units.tails])
    return in_runs(np.unique(prints, return_inverse=True)[1], units.sizes, limit)


def in_runs(classes: Ints, sizes: Ints, limit: int) -> Ints:
    """Split each class, in its order, into even runs of at most about ``limit`` nodes."""
    totals = np.bincount(classes, sizes)
    lengths = totals / np.maximum(np.ceil(totals / limit), 1)
    order = np.argsort(classes, kind="stable")
    middles = sizes[order].cumsum() - sizes[order] / 2 - (totals.cumsum() - totals)[classes[order]]
    labels = np.empty_like(classes)
    labels[order] = classes[order] * len(classes) + middles // lengths[classes[order]]
    return np.where(sizes > limit / 2, -1 - np.arange(len(classes)), labels)
