"""Coordinates for diagrams: parents midway between their children, and straight chains.

Like Gansner's, the objective is the weighted width of the edges. It also prices each fan's
distance from being symmetric, and each label that would bend an edge. A slight price on the squared
widths makes the optimum unique, so a symmetric graph gets a symmetric drawing.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from lagen.algorithms.arrays import Floats, Ints
from lagen.algorithms.envelope import factoring_work, first_columns
from lagen.algorithms.interior_point import Terms, minimise
from lagen.layered.model.proper_graph import LABEL, LABEL_GAP, NODE, ProperGraph
from lagen.layered.positioning.groups import group_links, group_numbers
from lagen.layered.positioning.hops import Hops, find_fans, find_hops, tree_slots
from lagen.layered.positioning.spacing import RESOLUTION, Spacing, spaced_out, spacing_of
from lagen.layered.positioning.titles import spacing_with_titles

_TERM_SIZE = 3
_FEW_LAYERS = 3
# Prices for each point of distance, where an ordinary edge between two nodes has 1.
#: A hop's, by how many of its ends are nodes: long edges run straight and bend at their ends.
_WIDTH = np.array([5.0, 0.8, 1.0])
_SHARED_FAN, _EXCLUSIVE_FAN, _CHAIN = 0.3, 2.5, 2.2
_LONG_EDGE, _BEND = 0.4, 1.0
_LABEL_IN_THE_WAY, _OFF_THE_LINE = 1.5, 0.1
_ROW, _CLUSTER = 0.02, 0.4
_TREE, _GROUP, _CONSTRAINT = 2e3, 1e4, 1e6
_STIFFNESS = 1e-3
_LIGHTEST, _HEAVIEST = 0.05, 200.0
# An edge that misses the vertical by less than this looks like a mistake, and pulls harder.
_NEARLY_UPRIGHT, _SNAP = 14.0, 4.0
# That takes a second solve, which a graph gets if it needs at most this share of the work.
_SECOND_SOLVE = 0.25
_LABEL_CLEARANCE = 6.5
# Ties are multiples of half a unit, so rounding a little off the middle never parts two.
_ROUNDING = 0.47


def assign_x(proper: ProperGraph, work: int, slanted: bool) -> Floats | None:
    """Return the best coordinates, or None if one step of the solver would exceed ``work``.

    Unless edges may be ``slanted``, no room is made for a straight line past a label.
    """
    counts = np.diff(proper.level_starts)
    # Each slot is tied to some that are about a level away, which gives a first estimate.
    if (counts**3).sum() // 2 > work:
        return None
    spacing, hops = spacing_of(proper), find_hops(proper)
    groups = group_numbers(proper)
    weights = _edge_weights(proper, groups)
    widths = _width_terms(proper, hops, weights)
    parts = [widths, *_other_terms(proper, hops, weights, groups, slanted)]
    parts = [part._replace(variables=spacing.variables[part.variables]) for part in parts]
    terms = _joined([*parts, _spacing_terms(spacing)])
    needed = factoring_work(first_columns(terms.variables, len(proper.levels)))
    if needed > work:
        return None
    xs = _solved(proper, terms, spacing, _centred_rows(proper, spacing))
    misses = abs(widths.residuals(xs))
    near = hops.is_short & (misses < _NEARLY_UPRIGHT) & (needed <= _SECOND_SOLVE * work)
    spacing, titles_fit = spacing_with_titles(proper, xs)
    if titles_fit and not (misses[near] * RESOLUTION > 1).any():
        return xs
    prices = widths.above * np.where(near, _SNAP, 1)
    parts[0] = widths._replace(above=prices, below=prices)
    return _solved(proper, _joined([*parts, _spacing_terms(spacing)]), spacing, xs)


def _joined(parts: list[Terms]) -> Terms:
    return Terms(*(np.concatenate(field) for field in zip(*parts, strict=True)))


def _solved(proper: ProperGraph, terms: Terms, spacing: Spacing, start: Floats) -> Floats:
    xs = (minimise(terms, start) if len(terms.targets) else start)[spacing.variables]
    components = proper.level_components()[proper.levels]
    xs -= xs[np.searchsorted(components, components)]
    return spaced_out(proper, np.floor(xs * RESOLUTION + _ROUNDING) / RESOLUTION, spacing)


def _terms(
    form: Sequence[tuple[Ints, ArrayLike]],
    targets: ArrayLike,
    above: ArrayLike,
    below: ArrayLike,
    stiffness: ArrayLike = 0.0,
) -> Terms:
    """Make terms from the variables of a linear form and their factors."""
    count = len(form[0][0])
    variables, factors = np.empty((count, _TERM_SIZE), np.int64), np.zeros((count, _TERM_SIZE))
    variables[:] = form[0][0][:, None]
    for place, (slots, factor) in enumerate(form):
        variables[:, place], factors[:, place] = slots, factor
    rest = np.empty((4, count))
    rest[0], rest[1], rest[2], rest[3] = targets, above, below, stiffness
    return Terms(variables, factors, *rest)


def _edge_weights(proper: ProperGraph, groups: Ints | None) -> Floats:
    """Return the weights in proportion to the usual one. Edges within a group are heaviest."""
    problem = proper.problem
    given = np.sort(problem.weights[problem.weights > 0])
    usual = given[(len(given) - 1) // 2] if len(given) else 1
    weights: Floats = np.clip(problem.weights / usual, _LIGHTEST, _HEAVIEST)
    if groups is None:
        return weights
    tails, heads = groups[problem.sources], groups[problem.targets]
    is_next = abs(proper.layers[problem.sources] - proper.layers[problem.targets]) == 1
    weights[(tails > 0) & (tails == heads) & is_next] = _HEAVIEST
    return weights


def _width_terms(proper: ProperGraph, hops: Hops, weights: Floats) -> Terms:
    prices = weights[hops.edges] * _WIDTH[(proper.kinds[hops.slots] == NODE).sum(axis=0)]
    form = (hops.slots[1], 1), (hops.slots[0], -1)
    return _terms(form, hops.offsets[0] - hops.offsets[1], prices, prices, _STIFFNESS)


def _other_terms(
    proper: ProperGraph, hops: Hops, weights: Floats, groups: Ints | None, slanted: bool
) -> Iterator[Terms]:
    if len(hops.edges):
        yield from (_fan_terms(proper, hops, weights, end) for end in (0, 1))
        if slanted:
            yield _bend_terms(proper, hops, weights)
        if proper.step == 2:
            yield from _label_terms(proper, hops, slanted)
    if groups is not None:
        uppers, lowers = group_links(proper, groups)
        yield _terms(((uppers, 1), (lowers, -1)), 0, _GROUP, _GROUP)
    if flat := proper.level_edges + proper.arched_edges:
        lefts, rights = proper.flat_ends(flat)
        yield _terms(((rights, 1), (lefts, -1)), 0, weights[flat], 0, _STIFFNESS)


def _fan_terms(proper: ProperGraph, hops: Hops, weights: Floats, end: int) -> Terms:
    """Centre each node on its heaviest hops; outside trees, on those to nodes if it has any."""
    hubs, tips = hops.slots[end], hops.slots[1 - end]
    in_tree = tree_slots(proper, hops, end)[hubs]
    ranks = np.where(hops.is_short | in_tree, 1, _LONG_EDGE * (proper.kinds[hubs] == NODE))
    ranks = ranks * weights[hops.edges] * ~hops.in_lane
    fans = find_fans(hops, ranks, end)
    first, last = fans.outer
    prices = np.where(tips[first] == tips[last], _CHAIN, _EXCLUSIVE_FAN)
    prices = np.where(fans.is_exclusive, prices, _SHARED_FAN) * ranks[first]
    if not proper.problem.clusters:
        prices[in_tree[first]] = _TREE
    targets = (hops.offsets[1 - end] - hops.offsets[end])[fans.outer].mean(axis=0)
    form = (hubs[first], 1), (tips[first], -0.5), (tips[last], -0.5)
    return _terms(form, targets, prices, prices)


def _bend_terms(proper: ProperGraph, hops: Hops, weights: Floats) -> Terms:
    """Pull the dummies of heavy or fairly short edges onto the line between their ends."""
    starts, indices = proper.starts // proper.step, proper.edge_of[:: proper.step]
    counts, places = np.diff(starts)[indices], np.arange(len(indices)) - starts[indices]
    bends = ((places > 0) & ((counts <= _FEW_LAYERS) | (weights[hops.edges] > 1))).nonzero()[0]
    firsts, lasts = starts[indices[bends]], starts[indices[bends] + 1] - 1
    share = places[bends] / counts[bends]
    form = [
        (hops.slots[0, bends], np.ones(len(bends))),
        (hops.slots[0, firsts], share - 1),
        (hops.slots[1, lasts], -share),
    ]
    targets = (1 - share) * hops.offsets[0, firsts] + share * hops.offsets[1, lasts]
    prices = _BEND * weights[hops.edges[bends]]
    return _terms(form, targets, prices, prices)


def _label_terms(proper: ProperGraph, hops: Hops, slanted: bool) -> Iterator[Terms]:
    """Put each hop's middle slot on its line, and keep that line clear of the labels beside it."""
    middles, (uppers, lowers) = proper.lowers[::2], hops.slots
    halves = np.zeros(len(proper.level_starts) - 1)
    np.maximum.at(halves, proper.levels, proper.half_heights)
    above, beside, below = (halves[proper.levels[slots]] for slots in (uppers, middles, lowers))
    gap = proper.problem.layer_gap / 2
    height = above + below + 2 * (gap + beside)

    def right_of_line(slots: Ints, depth: Floats) -> tuple[list[tuple[Ints, Floats]], Floats]:
        share = depth / height
        form = [(slots, np.ones(len(slots))), (uppers, share - 1), (lowers, -share)]
        return form, (1 - share) * hops.offsets[0] + share * hops.offsets[1]

    form, targets = right_of_line(middles, above + gap + beside)
    yield _terms(form, targets, _OFF_THE_LINE, _OFF_THE_LINE, 10 * _STIFFNESS)
    if not slanted:
        return
    # A chain has no reason to bend, so it makes room for a label at almost any price.
    degrees = [np.bincount(slots)[slots] for slots in hops.slots]
    price = np.where(hops.is_short, 1, _LONG_EDGE) * _LABEL_IN_THE_WAY
    price[hops.is_short & (np.maximum(*degrees) == 1)] *= _SNAP
    for side in (-1, 1):
        # The label on this side is the hop's own, or else may be that of the next slot.
        is_own = proper.extents[int(side > 0), middles] > 0
        slots = np.where(is_own, middles, (middles + side) % len(proper.levels))
        clearance = np.where(is_own, 0, proper.extents[int(side < 0), slots] + _LABEL_CLEARANCE)
        chosen = (proper.kinds[slots] == LABEL) & (proper.levels[slots] == proper.levels[middles])
        for depth in (above + gap - LABEL_GAP, above + gap + 2 * beside + LABEL_GAP):
            form, targets = right_of_line(slots, depth)
            terms = _terms(form, targets + side * clearance, price * (side < 0), price * (side > 0))
            yield Terms._make(field[chosen] for field in terms)


def _spacing_terms(spacing: Spacing) -> Terms:
    pulls = np.full(len(spacing.lefts), _ROW)
    pulls[len(pulls) - spacing.cluster_count :] = _CLUSTER
    form = (spacing.rights, 1), (spacing.lefts, -1)
    return _terms(form, spacing.distances / RESOLUTION, pulls, _CONSTRAINT, _STIFFNESS / 100)


def _centred_rows(proper: ProperGraph, spacing: Spacing) -> Floats:
    """Return a start that keeps all distances."""
    packed = (proper.extents.sum(axis=0) + 2 * proper.problem.node_gap).cumsum()
    sizes = np.maximum(np.diff(proper.level_starts), 1)
    middles = np.bincount(proper.levels, packed) / sizes
    return spaced_out(proper, packed - middles[proper.levels], spacing)
