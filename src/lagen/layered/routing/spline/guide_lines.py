"""Polylines that avoid the nodes and cross exactly where the orders say.

Four horizontal *guide lines* lie between two levels: one through the lower half of the upper
level's boxes, two in the gap, and one through the upper half of the next boxes. Each segment has a
corner on each. On the first two guide lines the corners follow the order of the upper level, and on
the others that of the lower level, so edges can cross only in the middle of the gap, and once. The
corners start upright, and then slide as far as their neighbours on the guide line and the boxes
allow. A crossing may then move on along its two edges.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lagen.algorithms.arrays import Bools, Floats, Int32s, Ints
from lagen.algorithms.compiled import inner, kernel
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
    widest_turn = max(_TIGHTNESS / len(proper.uppers), 3.0) / 2 if tight else math.inf
    halves = np.maximum(bands, proper.problem.layer_gap / 8)
    segments = proper.starts, proper.uppers, proper.lowers
    places = proper.levels, positioned.xs, positioned.ys
    return GuideLines(*_lay(*segments, *places, halves, anchors.points, widest_turn))


@kernel
def _lay(
    starts: Ints,
    uppers: Ints,
    lowers: Ints,
    levels: Ints,
    slot_xs: Floats,
    level_ys: Floats,
    halves: Floats,
    anchors: Floats,
    widest_turn: float,
) -> tuple[Floats, Floats, Bools, Int32s, Floats, Floats]:
    gaps, count = len(level_ys) - 1, 4 * len(uppers)
    widest = np.zeros(gaps, np.float64)
    for segment in range(len(uppers)):
        level, width = levels[uppers[segment]], slot_xs[uppers[segment]] - slot_xs[lowers[segment]]
        widest[level] = max(widest[level], abs(width))
    guide_ys, radii = np.empty(4 * gaps, np.float64), np.empty(4 * gaps, np.float64)
    # The last level of one component and the first of the next get guide lines too, but no corners.
    for level in range(gaps):
        gap = level_ys[level + 1] - level_ys[level] - halves[1, level] - halves[0, level + 1]
        radius = gap * min(0.25, widest_turn / max(widest[level], 1.0))
        for end in range(2):
            inside, outside, way = 4 * level + 3 * end, 4 * level + 1 + end, 1 - 2 * end
            y, half = level_ys[level + end], halves[1 - end, level + end]
            guide_ys[inside], radii[inside] = y + way * half / 2, half / 2
            guide_ys[outside], radii[outside] = y + way * (half + radius), radius
    xs, ys = np.empty(count, np.float64), np.empty(count, np.float64)
    is_anchor, guides = np.zeros(count, np.bool_), np.empty(count, np.int32)
    for point in range(count):
        # Each end takes the guide lines next to its own level, since a vertical segment spans many.
        end = point // 2 % 2
        slot = lowers[point // 4] if end else uppers[point // 4]
        guides[point] = 4 * (levels[slot] - end) + point % 4
        xs[point], ys[point] = slot_xs[slot], guide_ys[guides[point]]
    for edge in range(len(starts) - 1):
        for end in range(2):
            point = 4 * starts[edge + end] - end
            xs[point], ys[point] = anchors[end, edge, 0], anchors[end, edge, 1]
            is_anchor[point] = True
    return xs, ys, is_anchor, guides, guide_ys, radii


def find_limits(
    proper: ProperGraph, positioned: Positioned, anchors: Anchors, guides: GuideLines, spans: Floats
) -> Limits:
    """Work out the order of the corners and the room they have.

    The proper graph may hold only some of its segments, if guides and spans have the same.
    """
    slots, edge_of = np.array((proper.uppers, proper.lowers)), proper.edge_of
    if anchors.all_at_centres:
        orders = _orders_by_slots(slots)
    else:
        orders = _orders_at_ports(slots, positioned, anchors.is_joined[:, edge_of], guides)
    centres, half_widths, leads, biases = _describe_ends(
        *(slots, orders, edge_of, guides.is_anchor, positioned.xs),
        *(anchors.nodes, anchors.is_centre, proper.problem.sizes),
    )
    if anchors.slopes:
        given = np.full(anchors.nodes.shape, np.nan)
        given[*zip(*anchors.slopes, strict=True)] = list(anchors.slopes.values())
        np.copyto(leads, given[:, edge_of], where=_of_ends(guides.is_anchor))
    is_passable = ~guides.is_anchor
    if proper.label_slots:
        # Labels stand in the order of their slots, and so must the edges beside them.
        is_label = np.zeros(len(proper.levels), np.bool_)
        is_label[list(proper.label_slots.values())] = True
        _of_ends(is_passable)[is_label[slots]] = False
    return Limits(slots, orders, centres, half_widths, spans, leads, biases, is_passable)


def _of_ends(of_points: NDArray[Any]) -> NDArray[Any]:
    """View the values at the segments' first and last points as two rows."""
    return of_points.reshape(-1, 4).T[::3]


@kernel
def _orders_by_slots(slots: Ints) -> Ints:
    """Sort the segments by the slot at each end, and then by the other one."""
    orders = np.empty((2, slots.shape[1]), np.int64)
    least, most = slots[TOP, 0] if slots.shape[1] else 0, 0
    for segment in range(slots.shape[1]):
        least, most = min(least, slots[TOP, segment]), max(most, slots[BOTTOM, segment])
        orders[TOP, segment] = segment
    # Each stable sort by one end leaves the order by the other among its ties.
    for turn in range(3):
        end = 1 - turn % 2
        starts = np.zeros(most - least + 2, np.int64)
        for slot in slots[end]:
            starts[slot - least + 1] += 1
        for index in range(1, len(starts)):
            starts[index] += starts[index - 1]
        for segment in orders[1 - end]:
            orders[end, starts[slots[end, segment] - least]] = segment
            starts[slots[end, segment] - least] += 1
    return orders


def _orders_at_ports(
    slots: Ints, positioned: Positioned, is_joined: Bools, guides: GuideLines
) -> Ints:
    """Sort the segments at each slot by where their ends lie."""
    xs = np.where(is_joined & _of_ends(guides.is_anchor), positioned.xs[slots], _of_ends(guides.xs))
    return np.array(
        [np.lexsort((xs[1 - end], slots[1 - end], xs[end], slots[end])) for end in (TOP, BOTTOM)]
    )


@kernel
def _describe_ends(
    slots: Ints,
    orders: Ints,
    edge_of: Ints,
    is_anchor: Bools,
    xs: Floats,
    nodes: Ints,
    is_centre: Bools,
    sizes: Floats,
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the ``centres``, ``half_widths``, free ``leads`` and ``biases`` of the limits."""
    count = len(edge_of)
    table, biases = np.empty((3, 2, count), np.float64), np.zeros(count, np.float64)
    for segment in range(count):
        for end in range(2):
            half = 0.0
            if is_anchor[4 * segment + 3 * end]:
                half = sizes[nodes[end, edge_of[segment]], 0] / 2
            table[0, end, segment] = xs[slots[end, segment]]
            table[1, end, segment], table[2, end, segment] = half, math.nan
    _part_twins(slots, orders[TOP], edge_of, is_centre, np.empty(count, np.int64), biases)
    return table[0], table[1], table[2], biases


@inner
def _part_twins(
    slots: Ints, order: Ints, edge_of: Ints, is_centre: Bools, plain: Ints, biases: Floats
) -> None:
    """Set apart the segments without a port that join the same two slots."""
    count = first = 0
    for segment in order:
        plain[count] = segment
        count += int(is_centre[TOP, edge_of[segment]] and is_centre[BOTTOM, edge_of[segment]])
    for end in range(1, count + 1):
        if (
            end == count
            or slots[TOP, plain[end]] != slots[TOP, plain[first]]
            or slots[BOTTOM, plain[end]] != slots[BOTTOM, plain[first]]
        ):
            for place in range(first, end):
                biases[plain[place]] = (place - (first + end - 1) / 2) * _TWIN_PITCH
            first = end
