"""An edge's energy of bending and of length, and the steps of its corners that lower it."""

import numpy as np

from lagen.algorithms.compiled import fused, inner
from lagen.layered.routing.spline.control_points import (
    PER_LENGTH,
    ControlPoints,
    room_to_slide,
    slide,
)
from lagen.layered.routing.spline.guide_lines import GuideLines

#: An edge's pull against its stiffness: bends spread over about 70 points.
_PULL = 1 / 70.0**2
#: The numbers of corners that bow together.
_WIDEST_BOW, _NARROWEST_BOW = 32, 8
_LEAST_BOW = 1e-3


@fused
def measure(guides: GuideLines, controls: ControlPoints, point: int) -> None:
    """Note the length of the line from a point to the next."""
    dx, dy = guides.xs[point + 1] - guides.xs[point], guides.ys[point + 1] - guides.ys[point]
    controls.table[point, PER_LENGTH] = 1 / np.sqrt(dx * dx + dy * dy)


@fused
def _turn(guides: GuideLines, controls: ControlPoints, point: int) -> tuple[float, float]:
    """Return the sine of the edge's turn to the right at a corner, and its stiffness there."""
    xs, ys = guides.xs, guides.ys
    above, below = controls.table[point - 1, PER_LENGTH], controls.table[point, PER_LENGTH]
    cross = (xs[point + 1] - xs[point]) * (ys[point] - ys[point - 1])
    cross -= (xs[point] - xs[point - 1]) * (ys[point + 1] - ys[point])
    return cross * above * below, max(above, below)


@fused
def corner_step(guides: GuideLines, controls: ControlPoints, point: int) -> float:
    """Return a Gauss-Newton step for one corner on the edge's energy of bending and of length."""
    xs, ys = guides.xs, guides.ys
    above, below = controls.table[point - 1, PER_LENGTH], controls.table[point, PER_LENGTH]
    upper_cosine = (ys[point] - ys[point - 1]) * above
    lower_cosine = (ys[point + 1] - ys[point]) * below
    # How fast the lines above and below turn as the corner moves right.
    upper, lower = upper_cosine * above, lower_cosine * below
    slope = _PULL * ((xs[point] - xs[point - 1]) * above - (xs[point + 1] - xs[point]) * below)
    curvature = _PULL / 2 * (upper + lower) * (upper_cosine + lower_cosine)
    for offset in range(-1, 2):
        if offset == 0 or not guides.is_anchor[point + offset]:
            rate = upper if offset < 0 else lower if offset > 0 else -upper - lower
            turn, stiffness = _turn(guides, controls, point + offset)
            slope += stiffness * rate * turn
            curvature += stiffness * rate * rate
    # No step is longer than a quarter of the shorter line.
    return float(-slope / max(curvature, 4 * max(above, below) * abs(slope)))


@inner
def bow_runs(guides: GuideLines, controls: ControlPoints) -> None:
    """Move whole stretches of free corners, since one by one they are slow to lose a wave."""
    first = 0
    while first < len(guides.xs) - 1:
        last, width = first + 1, _WIDEST_BOW
        while not controls.is_held[last]:
            last += 1
        while width >= _NARROWEST_BOW:
            stride = width // 4
            if last - first >= 3 * stride:
                for middle in range(first + stride, last - stride + 1, stride):
                    start, end = max(first, middle - 2 * stride), min(last, middle + 2 * stride)
                    _bow(guides, controls, (start, end, start == first, end == last))
            width //= 2
        first = last


@fused
def _bump(guides: GuideLines, stretch: tuple[int, int, bool, bool], point: int) -> float:
    """Return an inner point's share in a bow, which sets in smoothly except at a held corner."""
    start, end, is_first, is_last = stretch
    t = (guides.ys[point] - guides.ys[start]) * (1 / (guides.ys[end] - guides.ys[start]))
    return float((t if is_first else t * t) * (1 - t if is_last else (1 - t) * (1 - t)))


@fused
def _bow(guides: GuideLines, controls: ControlPoints, stretch: tuple[int, int, bool, bool]) -> None:
    """Take a Gauss-Newton step for a stretch's bump, as far as all of its corners have room."""
    xs, ys = guides.xs, guides.ys
    start, end = stretch[:2]
    slope = curvature = upper = share = 0.0
    for point in range(start, end + 1):
        following, lower = _bump(guides, stretch, point + 1) if point + 1 < end else 0.0, 0.0
        if point < end:
            shear = (following - share) * controls.table[point, PER_LENGTH]
            tilt = shear * (ys[point + 1] - ys[point])
            lower = tilt * controls.table[point, PER_LENGTH]
            slope += _PULL * shear * (xs[point + 1] - xs[point])
            curvature += _PULL * lower * tilt
        if not guides.is_anchor[point]:
            turn, stiffness = _turn(guides, controls, point)
            slope += stiffness * (lower - upper) * turn
            curvature += stiffness * (lower - upper) * (lower - upper)
        upper, share = lower, following
    step, way = abs(slope / curvature), -1.0 if slope > 0 else 1.0
    for point in range(start + 1, end):
        if not step > _LEAST_BOW:
            return
        least, most = room_to_slide(guides, controls, point)
        room = xs[point] - least if slope > 0 else most - xs[point]
        share = _bump(guides, stretch, point)
        if share > 0 and room < step * share:
            step = room / share
    if step > _LEAST_BOW:
        for point in range(start + 1, end):
            slide(guides, controls, point, xs[point] + way * step * _bump(guides, stretch, point))
        for point in range(start, end):
            measure(guides, controls, point)
