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
LEAST, MOST, MARK, LENGTH = range(4)


class ControlPoints(NamedTuple):
    #: For each point, its neighbours on its guide line and the least distance from each.
    neighbours: Int32s
    pitches: Floats
    #: For each point: the span that it has, where its line meets its guide (which for an anchor is
    #: not the point itself), and the length of the line to the next point.
    table: Floats
    #: The points that no longer move once they are aimed.
    is_held: Bools


@inner
def hold(guides: GuideLines, limits: Limits, controls: ControlPoints, dummies_move: bool) -> None:
    """Hold the anchors, the corners at ports and of parallel edges, and if need be the dummies.

    No point has a neighbour yet.
    """
    for segment in range(len(limits.biases)):
        for end in range(2):
            inside, outside = 4 * segment + 3 * end, 4 * segment + 1 + end
            is_aimed = limits.biases[segment] != 0 or not math.isnan(limits.leads[end, segment])
            controls.is_held[inside] = guides.is_anchor[inside] or not dummies_move
            controls.is_held[outside] = is_aimed or not (dummies_move or guides.is_anchor[inside])
    for side in range(2):
        for point in range(len(guides.xs)):
            controls.neighbours[side, point], controls.pitches[side, point] = 0, -FAR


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
        guides.xs[outside] = table[MARK, outside] = x
        table[MARK, inside] = guides.xs[inside] + (x - guides.xs[inside]) * _share(
            guides, inside, outside
        )
        for point in range(min(inside, outside), max(inside, outside) + 1):
            table[LEAST, point], table[MOST, point] = least, most
            before = point + 4 * (order[max(place - 1, 0)] - segment)
            if place and guides.guides[before] == guides.guides[point]:
                controls.neighbours[_BEFORE, point], controls.neighbours[_AFTER, before] = (
                    before,
                    point,
                )
                pitch = PITCH if place == first else _PITCH_AT_NODE if point == outside else -FAR
                pitch = min(pitch, table[MARK, point] - table[MARK, before])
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
        controls.table[MARK, before] + controls.pitches[_BEFORE, point],
        controls.table[MARK, after] - controls.pitches[_AFTER, point],
    )


@fused
def put(guides: GuideLines, controls: ControlPoints, point: int, x: float) -> None:
    """Set a corner, and with it the mark of an anchor next to it."""
    guides.xs[point] = controls.table[MARK, point] = x
    partner = point ^ 1
    if guides.is_anchor[partner]:
        pivot = guides.xs[partner]
        controls.table[MARK, partner] = pivot + (x - pivot) * _share(guides, partner, point)


@fused
def room_to_slide(guides: GuideLines, controls: ControlPoints, point: int) -> tuple[float, float]:
    """Return where a corner keeps the order on the guides, and its line out of the boxes."""
    table, partner = controls.table, point ^ 1
    least, most = room_on_guide(controls, point)
    # Where the line to the partner passes the boxes' edge, as a share of the way from there.
    pivot, share = guides.xs[partner], guides.radii[guides.guides[point]]
    share = 1 - share / abs(guides.ys[point] - guides.ys[partner])
    if share > 1e-9:
        least = max(least, pivot + (table[LEAST, point] - pivot) / share)
        most = min(most, pivot + (table[MOST, point] - pivot) / share)
    if point % 4 == 0 or point % 4 == 3:
        least, most = max(least, table[LEAST, point]), min(most, table[MOST, point])
    share = _share(guides, partner, point) if guides.is_anchor[partner] else 0.0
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
