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
from lagen.layered.model.proper_graph import LABEL, LABEL_GAP, ProperGraph
from lagen.layered.positioning.groups import group_links, group_numbers
from lagen.layered.positioning.hop_terms import LONG_EDGE, SNAP, STIFFNESS, Pricing, hop_terms
from lagen.layered.positioning.hops import Hops, find_hops
from lagen.layered.positioning.spacing import RESOLUTION, Spacing, spaced_out, spacing_of
from lagen.layered.positioning.titles import spacing_with_titles

_TERM_SIZE = 3
# Prices for each point of distance, where an ordinary edge between two nodes has 1.
_LABEL_IN_THE_WAY, _OFF_THE_LINE, _GROUP = 1.5, 0.1, 1e4
_LIGHTEST, _HEAVIEST = 0.05, 200.0
# An edge that misses the vertical by less than this looks like a mistake, and pulls harder.
_NEARLY_UPRIGHT = 14.0
# That takes a second solve, which a graph gets if it needs at most this share of the work.
_SECOND_SOLVE = 0.25
_LABEL_CLEARANCE = 6.5
# Ties are multiples of half a unit, so rounding a little off the middle never parts two.
_ROUNDING = 0.47


def assign_x(proper: ProperGraph, work: int, slanted: bool) -> Floats | None:
    """Return the best coordinates, or None if one step of the solver would exceed ``work``.

    Unless edges may be ``slanted``, no room is made for a straight line past a label.
    """
    counts = proper.level_starts[1:] - proper.level_starts[:-1]
    # Each slot is tied to some that are about a level away, which gives a first estimate.
    if counts.dot(counts * counts) // 2 > work:
        return None
    spacing, hops, groups = spacing_of(proper), find_hops(proper), group_numbers(proper)
    weights, components = _edge_weights(proper, groups), proper.level_components()[proper.levels]
    snaps = np.zeros(len(hops.edges), np.bool_)
    pricing = Pricing(
        *(proper.kinds, components, proper.starts // proper.step, weights[hops.edges], snaps),
        centres_trees=not proper.problem.clusters,
        pulls_bends=slanted,
    )
    others = list(_other_terms(proper, hops, weights, groups, slanted))
    terms = _joined(hop_terms(hops, pricing, spacing), others)
    needed = factoring_work(first_columns(terms.variables, len(proper.levels)))
    if needed > work:
        return None
    xs = _solved(proper, components, terms, spacing, _centred_rows(proper, counts, spacing))
    ends = xs[hops.slots] + hops.offsets
    misses = abs(ends[1] - ends[0])
    if needed <= _SECOND_SOLVE * work:
        snaps |= hops.is_short & (misses < _NEARLY_UPRIGHT)
    titles_fit = True
    if proper.problem.clusters:
        spacing, titles_fit = spacing_with_titles(proper, xs)
    if titles_fit and not np.count_nonzero(misses[snaps] > 1 / RESOLUTION):
        return xs
    return _solved(
        proper, components, _joined(hop_terms(hops, pricing, spacing), others), spacing, xs
    )


def _joined(terms: Terms, others: list[Terms]) -> Terms:
    return Terms(*map(np.concatenate, zip(terms, *others, strict=True))) if others else terms


def _solved(
    proper: ProperGraph, components: Ints, terms: Terms, spacing: Spacing, start: Floats
) -> Floats:
    xs = (minimise(terms, start) if len(terms.targets) else start)[spacing.variables]
    xs -= xs[components.searchsorted(components)]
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
    given = problem.weights[problem.weights > 0]
    given.sort()
    usual = given[(len(given) - 1) // 2] if len(given) else 1
    weights: Floats = np.minimum(np.maximum(problem.weights / usual, _LIGHTEST), _HEAVIEST)
    if groups is None:
        return weights
    tails, heads = groups[problem.sources], groups[problem.targets]
    is_next = abs(proper.layers[problem.sources] - proper.layers[problem.targets]) == 1
    weights[(tails > 0) & (tails == heads) & is_next] = _HEAVIEST
    return weights


def _other_terms(
    proper: ProperGraph, hops: Hops, weights: Floats, groups: Ints | None, slanted: bool
) -> Iterator[Terms]:
    if len(hops.edges) and proper.step == 2:
        yield from _label_terms(proper, hops, slanted)
    if groups is not None:
        uppers, lowers = group_links(proper, groups)
        yield _terms(((uppers, 1), (lowers, -1)), 0, _GROUP, _GROUP)
    if flat := proper.level_edges + proper.arched_edges:
        lefts, rights = proper.flat_ends(flat)
        yield _terms(((rights, 1), (lefts, -1)), 0, weights[flat], 0, STIFFNESS)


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
    yield _terms(form, targets, _OFF_THE_LINE, _OFF_THE_LINE, 10 * STIFFNESS)
    if not slanted:
        return
    # A chain has no reason to bend, so it makes room for a label at almost any price.
    degrees = [np.bincount(slots)[slots] for slots in hops.slots]
    price = np.where(hops.is_short, 1, LONG_EDGE) * _LABEL_IN_THE_WAY
    price[hops.is_short & (np.maximum(*degrees) == 1)] *= SNAP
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


def _centred_rows(proper: ProperGraph, counts: Ints, spacing: Spacing) -> Floats:
    """Return a start that keeps all distances, given the number of slots on each level."""
    packed = (proper.extents[0] + proper.extents[1] + 2 * proper.problem.node_gap).cumsum()
    middles = np.bincount(proper.levels, packed) / np.maximum(counts, 1)
    return spaced_out(proper, packed - middles[proper.levels], spacing)
