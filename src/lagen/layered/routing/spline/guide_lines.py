"""Polylines that avoid the nodes and cross exactly where the orders say.

Four horizontal *guide lines* lie between two levels: one through the lower half of the upper
level's boxes, two in the gap, and one through the upper half of the next boxes. Each segment has a
corner on each. On the first two guide lines the corners follow the order of the upper level, and on
the others that of the lower level, so edges can cross only in the middle of the gap, and once. The
corners start upright, and then slide as far as their neighbours on the guide line and the boxes
allow. A crossing may then move on along its two edges.
"""

from typing import NamedTuple

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Int32s, Ints
from lagen.algorithms.compiled import kernel
from lagen.layered.model.proper_graph import ProperGraph
from lagen.layered.model.stages import Positioned
from lagen.layered.routing.anchors import BOTTOM, TOP, Anchors

_TWIN_PITCH = 16.0
# A large drawing gets tight corners, which take far fewer points to trace.
_TIGHTNESS = 4e5


class GuideLines(NamedTuple):
    """Corner k of segment s is point 4s + k. An edge's first and last point are its anchors."""

    xs: Floats
    ys: Floats
    is_anchor: Bools
    #: Each point's guide line, and for each guide line its y and half the height that is its own.
    guides: Int32s
    guide_ys: Floats
    radii: Floats


class Limits(NamedTuple):
    """Arrays with two rows describe the segments' ``TOP`` ends and their ``BOTTOM`` ends."""

    slots: Ints
    #: The segments by the order of their ends.
    orders: Ints
    #: The x of the slot's centre and half its node's width, if it is one.
    centres: Floats
    half_widths: Floats
    #: From where to where the end is free to go while it is beside its level's boxes.
    spans: Floats
    #: The slope, dx over |dy|, at which the end leaves its port, or NaN if it is free.
    leads: Floats
    #: For each segment, a sideways shift that sets it apart from those parallel to it.
    biases: Floats
    #: For each point, whether an edge that it crosses may pass it on its guide line.
    is_passable: Bools


def lay_guide_lines(
    proper: ProperGraph, positioned: Positioned, anchors: Anchors, bands: Floats, tight: bool
) -> GuideLines:
    """Place the guide lines, and put all corners above or below their slots."""
    slots, count = np.array((proper.uppers, proper.lowers)), 4 * len(proper.uppers)
    xs, levels = positioned.xs[slots], proper.levels[slots]
    # The share of each gap that a guide line in it may round its corners over.
    shares = np.full(len(positioned.ys), 0.25)
    if tight:
        widest = np.ones(len(shares))
        np.maximum.at(widest, levels[TOP], abs(xs[TOP] - xs[BOTTOM]))
        shares = np.minimum(shares, max(_TIGHTNESS / len(proper.uppers), 3.0) / 2 / widest)
    guide_count = 4 * (len(shares) - 1)
    laid = GuideLines(
        np.empty(count),
        np.empty(count),
        np.zeros(count, np.bool_),
        np.empty(count, np.int32),
        np.empty(guide_count),
        np.empty(guide_count),
    )
    halves = np.maximum(bands, proper.problem.layer_gap / 8)
    _place(laid, positioned.ys.copy(), halves, shares, xs, levels)
    ends = end_points(proper)
    laid.xs[ends], laid.ys[ends] = anchors.points[:, :, 0], anchors.points[:, :, 1]
    laid.is_anchor[ends] = True
    return laid


@kernel
def _place(
    guides: GuideLines, ys: Floats, halves: Floats, shares: Floats, xs: Floats, levels: Ints
) -> None:
    # The last level of one component and the first of the next get guide lines too, but no corners.
    for level in range(len(ys) - 1):
        radius = (ys[level + 1] - ys[level] - halves[1, level] - halves[0, level + 1]) * shares[
            level
        ]
        for end in range(2):
            inside, outside, way = 4 * level + 3 * end, 4 * level + 1 + end, 1 - 2 * end
            y, half = ys[level + end], halves[1 - end, level + end]
            guides.guide_ys[inside], guides.radii[inside] = y + way * half / 2, half / 2
            guides.guide_ys[outside], guides.radii[outside] = y + way * (half + radius), radius
    for point in range(len(guides.xs)):
        # Each end takes the guide lines next to its own level, since a vertical segment spans many.
        segment, end = point // 4, point // 2 % 2
        guides.guides[point] = 4 * (levels[end, segment] - end) + point % 4
        guides.xs[point], guides.ys[point] = xs[end, segment], guides.guide_ys[guides.guides[point]]


def end_points(proper: ProperGraph) -> Ints:
    """Return the first and the last point of each edge."""
    return np.array((4 * proper.starts[:-1], 4 * proper.starts[1:] - 1))


def find_limits(
    proper: ProperGraph, positioned: Positioned, anchors: Anchors, guides: GuideLines, spans: Floats
) -> Limits:
    """Work out the order of the corners and the room they have. Takes O(S log S) for S segments."""
    slots = np.array((proper.uppers, proper.lowers))
    centres = positioned.xs[slots]
    keys = slots * len(proper.levels) + slots[::-1]
    if anchors.is_centre.all():
        orders = np.argsort(keys, kind="stable")
    else:
        leads = np.array((guides.xs[::4], guides.xs[3::4]))
        ends, indices = anchors.is_joined.nonzero()
        joined = ends, proper.starts[indices + ends] - ends
        leads[joined] = centres[joined]
        orders = np.array(
            [np.lexsort((leads[1 - e], keys[e], leads[e], slots[e])) for e in (TOP, BOTTOM)]
        )
    half_widths = np.zeros(len(proper.levels))
    half_widths[proper.node_slots] = proper.problem.sizes[:, 0] / 2
    is_plain = (anchors.is_centre[TOP] & anchors.is_centre[BOTTOM])[proper.edge_of]
    is_passable = ~guides.is_anchor
    if proper.label_slots:
        # Labels stand in the order of their slots, and so must the edges beside them.
        is_label = np.isin(slots, list(proper.label_slots.values()))
        is_passable.reshape(-1, 4)[:, ::3] &= ~is_label.T
    return Limits(
        slots,
        orders,
        centres,
        half_widths[slots],
        spans,
        _port_leads(proper, anchors),
        _twin_biases(keys[TOP], orders[TOP], is_plain),
        is_passable,
    )


def _port_leads(proper: ProperGraph, anchors: Anchors) -> Floats:
    leads = np.full((2, len(proper.uppers)), np.nan)
    for (end, index), slope in anchors.slopes.items():
        leads[end, proper.starts[index + end] - end] = slope
    return leads


def _twin_biases(keys: Ints, order: Ints, is_plain: Bools) -> Floats:
    biases = np.zeros(len(keys))
    ascending = keys[order]
    if (ascending[1:] == ascending[:-1]).any():
        order = order[is_plain[order]]
        _, firsts, counts = np.unique(keys[order], return_index=True, return_counts=True)
        middles = (firsts + (counts - 1) / 2).repeat(counts)
        biases[order] = (np.arange(len(order)) - middles) * _TWIN_PITCH
    return biases
