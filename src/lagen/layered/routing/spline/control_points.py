"""The control points of the edges, each with the room that it has to slide on its guide line."""

import math
from typing import NamedTuple

from lagen.algorithms.arrays import Bools, Floats, Int32s
from lagen.algorithms.compiled import fused, inner
from lagen.layered.routing.spline.guide_lines import GuideLines, Limits
from lagen.layered.routing.spline.spans import FAR

_PITCH_AT_NODE, PITCH = 9.0, 12.0
_BESIDE_NODE = 8.0
_BEFORE, _AFTER = 0, 1
LEAST, MOST, MARK, PER_LENGTH, _PER_DEPTH, _SHARE, COLUMNS = range(7)


class ControlPoints(NamedTuple):
    #: For each point, its neighbours on its guide line and the least distance from each.
    neighbours: Int32s
    pitches: Floats
    #: For each point: the span that it has, where its line meets its guide (which for an anchor is
    #: not the point itself), and one over the length of the line to the next point. Then, as shares
    #: of the way from its partner: one over where the boxes end, and where an anchor's mark lies.
    table: Floats
    #: The points that no longer move once they are aimed.
    is_held: Bools


@inner
def prepare(
    guides: GuideLines, limits: Limits, controls: ControlPoints, dummies_move: bool
) -> None:
    """Hold the anchors, the corners at ports and of parallel edges, and if need be the dummies.

    No point has a neighbour yet.
    """
    for segment in range(len(limits.biases)):
        for end in range(2):
            inside, outside = 4 * segment + 3 * end, 4 * segment + 1 + end
            is_aimed = limits.biases[segment] != 0 or not math.isnan(limits.leads[end, segment])
            controls.is_held[inside] = guides.is_anchor[inside] or not dummies_move
            controls.is_held[outside] = is_aimed or not (dummies_move or guides.is_anchor[inside])
    for point in range(len(guides.xs)):
        for side in range(2):
            controls.neighbours[side, point], controls.pitches[side, point] = 0, -FAR
        partner = point ^ 1
        depth = 1 - guides.radii[guides.guides[point]] / abs(guides.ys[point] - guides.ys[partner])
        controls.table[point, _PER_DEPTH] = 1 / depth if depth > 1e-9 else 0.0
        is_lead = guides.is_anchor[partner]
        controls.table[point, _SHARE] = _share(guides, partner, point) if is_lead else 0.0


@inner
def start_upright(guides: GuideLines, limits: Limits, controls: ControlPoints, end: int) -> None:
    """Spread each node's corners over its width, and tell all corners their bounds."""
    order, slots, table = limits.orders[end], limits.slots[end], controls.table
    first = last = 0
    for place in range(len(order)):
        segment = order[place]
        if place == last:
            first = place
            while last < len(order) and slots[order[last]] == slots[segment]:
                last += 1
        inside = 4 * segment + 3 * end
        outside = inside + 1 - 2 * end
        centre, half = limits.centres[end, segment], limits.half_widths[end, segment]
        least, most = limits.spans[end, segment, 0], limits.spans[end, segment, 1]
        x = guides.xs[inside]
        if x > centre + half + 1:
            least = min(x, centre + half + _BESIDE_NODE)
        elif x < centre - half - 1:
            most = max(x, centre - half - _BESIDE_NODE)
        else:
            left, right = max(least, centre - half), min(most, centre + half)
            x = left + (right - left) * (place - first + 0.5) / (last - first)
        guides.xs[outside] = table[outside, MARK] = x
        table[inside, MARK] = guides.xs[inside] + (x - guides.xs[inside]) * table[outside, _SHARE]
        for point in range(min(inside, outside), max(inside, outside) + 1):
            before = point + 4 * (order[max(place - 1, 0)] - segment)
            table[point, LEAST], table[point, MOST] = least, most
            if place and guides.guides[before] == guides.guides[point]:
                controls.neighbours[_BEFORE, point], controls.neighbours[_AFTER, before] = (
                    before,
                    point,
                )
                pitch = PITCH if place == first else _PITCH_AT_NODE if point == outside else -FAR
                pitch = min(pitch, table[point, MARK] - table[before, MARK])
                controls.pitches[_BEFORE, point] = controls.pitches[_AFTER, before] = pitch


@fused
def _share(guides: GuideLines, inside: int, outside: int) -> float:
    """Return how far along the line from a point inside a level to the next its guide line lies."""
    rise = guides.guide_ys[guides.guides[inside]] - guides.ys[inside]
    return float(max(0.0, rise / (guides.ys[outside] - guides.ys[inside])))


@fused
def room_on_guide(controls: ControlPoints, point: int) -> tuple[float, float]:
    """Return from where to where a point's mark may go without nearing its neighbours'."""
    before, after = controls.neighbours[_BEFORE, point], controls.neighbours[_AFTER, point]
    return (
        controls.table[before, MARK] + controls.pitches[_BEFORE, point],
        controls.table[after, MARK] - controls.pitches[_AFTER, point],
    )


@fused
def put(guides: GuideLines, controls: ControlPoints, point: int, x: float) -> None:
    """Set a corner, and with it the mark of an anchor next to it."""
    guides.xs[point] = controls.table[point, MARK] = x
    partner = point ^ 1
    if guides.is_anchor[partner]:
        pivot = guides.xs[partner]
        controls.table[partner, MARK] = pivot + (x - pivot) * controls.table[point, _SHARE]


@fused
def room_to_slide(guides: GuideLines, controls: ControlPoints, point: int) -> tuple[float, float]:
    """Return where a corner keeps the order on the guides, and its line out of the boxes."""
    table, partner = controls.table, point ^ 1
    least, most = room_on_guide(controls, point)
    pivot, per_depth = guides.xs[partner], table[point, _PER_DEPTH]
    if per_depth:
        least = max(least, pivot + (table[point, LEAST] - pivot) * per_depth)
        most = min(most, pivot + (table[point, MOST] - pivot) * per_depth)
    if point % 4 == 0 or point % 4 == 3:
        least, most = max(least, table[point, LEAST]), min(most, table[point, MOST])
    share = table[point, _SHARE]
    if share > 0:
        low, high = room_on_guide(controls, partner)
        least, most = (
            max(least, pivot + (low - pivot) / share),
            min(most, pivot + (high - pivot) / share),
        )
    return least, most


@fused
def slide(guides: GuideLines, controls: ControlPoints, point: int, x: float) -> None:
    """Move a corner towards x, as far as it has room."""
    least, most = room_to_slide(guides, controls, point)
    if least <= most:
        put(guides, controls, point, min(max(x, least), most))
