"""Pulling edges taut: replacing runs of corners by one straight line wherever there is room."""

from lagen.algorithms.arrays import Ints
from lagen.algorithms.compiled import fused, inner
from lagen.layered.routing.spline.control_points import (
    LEAST,
    MOST,
    ControlPoints,
    put,
    room_on_guide,
)
from lagen.layered.routing.spline.guide_lines import GuideLines, Limits
from lagen.layered.routing.spline.spans import FAR

_PASSES = 2
_SLACK = 1e-9


@inner
def take_shortcuts(
    guides: GuideLines, limits: Limits, controls: ControlPoints, firsts: Ints
) -> None:
    """Take the edges from the left and from the right in turn, so that they can make way."""
    count = 0
    for segment in limits.orders[0]:
        firsts[count] = 4 * segment
        count += guides.is_anchor[4 * segment]
    for turn in range(_PASSES):
        for index in range(count):
            start = first = firsts[count - 1 - index if turn % 2 else index]
            while start == first or not guides.is_anchor[start]:
                end = _farthest_in_sight(guides, controls, start)
                slope = (guides.xs[end] - guides.xs[start]) / (guides.ys[end] - guides.ys[start])
                for point in range(start + 1, end):
                    put(
                        guides,
                        controls,
                        point,
                        guides.xs[start] + slope * (guides.ys[point] - guides.ys[start]),
                    )
                start = end


@fused
def _farthest_in_sight(guides: GuideLines, controls: ControlPoints, start: int) -> int:
    """Narrow a funnel of slopes at each guide line and each edge of the boxes, until it closes."""
    x, y = guides.xs[start], guides.ys[start]
    low, high, farthest = -FAR, FAR, start + 1
    point = start
    while low <= high + _SLACK:
        least, most = controls.table[point, LEAST], controls.table[point, MOST]
        guide = guides.guides[point]
        # The boxes end between the first two corners of a segment, and begin between its last two.
        depth = guides.guide_ys[guide] - guides.radii[guide] - y
        if point % 2 and point > start and depth > _SLACK:
            low, high = max(low, (least - x) / depth), min(high, (most - x) / depth)
        depth = guides.guide_ys[guide] - y
        is_on_line = point > start and guides.ys[point] >= guides.guide_ys[guide]
        if depth > _SLACK and (is_on_line or point == start):
            left, right = room_on_guide(controls, point)
            if not guides.is_anchor[point] and (point % 4 == 0 or point % 4 == 3):
                left, right = max(left, least), min(right, most)
            low, high = max(low, (left - x) / depth), min(high, (right - x) / depth)
        if point > start:
            if low - _SLACK <= (guides.xs[point] - x) / (guides.ys[point] - y) <= high + _SLACK:
                farthest = point
            if controls.is_held[point]:
                break
        point += 1
    return farthest
